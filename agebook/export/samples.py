"""The study's fish by year, fleet and sex, in the model's bins, and what each sample is worth."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

import support
from agebook.export.blocks import Blocks
from agebook.export.length_bins import recording_step
from agebook.export.scales import Scales
from agebook.export.settings import Fleet, Sexes
from agebook.files.read import Table
from agebook.kinds import Fault
from agebook.study import rules
from agebook.study.schema import Selection
from agebook.study.topic import DATA
from support import columns
from support.clusters import FEW_TRIPS
from support.errors import InputError, collected, listed

#: The columns that tell one sample from another. `fleet` is a place in `Samples.fleets`.
SAMPLE = ["fleet", "year", "sexed"]
TRIPS_RULE = (
    "It is never more than the fish. A sample of fewer "
    f"than {FEW_TRIPS} trips cannot show its design effect, so there each trip counts as one fish."
)


@dataclass(frozen=True, eq=False)
class Samples:
    """Fish with the `SAMPLE` columns, `sex` (0 unknown, 1 female, 2 male), `trip` and `length`.

    `length_bin` and `age_bin` count from 0. An aged fish `stands_for` so many measured ones.
    """

    fleets: list[Fleet]
    measured: pd.DataFrame
    aged: pd.DataFrame

    @classmethod
    def of(cls, out: Blocks, scales: Scales, sexes: Sexes | None) -> Self | None:
        """The samples, after a block that accounts for the fish. None if no fish has a year."""
        fish, settings = scales.fish, out.results.study.export
        out.block("Compositions")
        fleets = settings.fleets or [Fleet(number=1)]
        with collected() as notices:
            measured = _placed(out, scales, fleets, sexes, fish.lengths, "measured")
            aged = _placed(out, scales, fleets, sexes, fish.ages, "aged")
        for notice in notices:
            out.pass_on(notice)
        if measured.empty and aged.empty:
            if settings.year is None:
                remedy = "Map a year or date column or, for fish of one year, state it with"
                out.leave_out("No fish of a fleet has a year.", remedy, {"export.year": "<year>"})
            return None
        bins = scales.age_bins
        aged["age_bin"] = scales.age[aged.index].clip(bins[0], bins[-1]).astype(int) - bins[0]
        key = out.results.topics.get("key") and out.results["key"].fit.bin_width
        aged["stands_for"] = _expansion(out, aged, measured, key or fish.bin_width(None))
        out.note("Each fish counts once: samples are not expanded to the catch of a trip or area.")
        if weights := out.results.study.growth.weights:
            out.tell(
                f"The compositions take each row as one fish, whatever '{weights}' holds.",
                "If it counts fish, remove growth.weights, and map count under columns.",
            )
        _check_recording(out, scales)
        trips = pd.concat([part.groupby(SAMPLE)["trip"].nunique() for part in (measured, aged)])
        if few := int((trips < 3).sum()):
            out.tell(
                f"Fewer than three trips lie behind {few:,} of the {len(trips):,} samples.",
                "Check your rules on confidentiality before you publish these files.",
            )
        return cls(fleets, measured, aged)


def _placed(
    out: Blocks, scales: Scales, fleets: list[Fleet], sexes: Sexes | None, table: Table, what: str
) -> pd.DataFrame:
    """The fish of one file that have a fleet and a year."""
    frame = table.frame
    table.need(name for fleet in fleets for name in (*fleet.where, *fleet.unless))
    member = np.array([rules.selected(frame, fleet)[0] for fleet in fleets])
    twice = member.sum(axis=0) > 1
    if twice.any():
        numbers = [fleets[i].number for i in np.flatnonzero(member[:, twice].any(axis=1))]
        raise InputError(
            "export.fleets: "
            f"{twice.sum():,} fish of {table.name} are in more than one fleet ({listed(numbers)}).",
            "Give each fleet a where that no other shares.",
            kind=Fault.FLEETS_OVERLAP,
        )
    year = frame.reindex(columns=["year"])["year"].astype(float)
    stated = out.results.study.export.year
    if stated and year.isna().all():
        year[:] = stated
    fish = frame[["length"]].assign(fleet=member.argmax(axis=0), year=year, sex=0)
    if sexes and (what == "aged" or sexes.by in frame):
        table.need([sexes.by])
        for code, labels in enumerate([sexes.female, sexes.male], 1):
            fish.loc[rules.selected(frame, Selection(where={sexes.by: [*labels]}))[0], "sex"] = code
    place = np.searchsorted(scales.length_bins, scales.length(fish["length"]) + 1e-6, "right")
    fish = fish.assign(sexed=fish["sex"] > 0, length_bin=(place - 1).clip(0))
    wanted = frame["calendar_age"].notna() if what == "aged" else pd.Series(True, frame.index)
    faults = {"in no fleet": wanted & ~member.any(axis=0)}
    faults["with no year"] = wanted & member.any(axis=0) & year.isna()
    fish = fish[wanted & member.any(axis=0) & year.notna()].astype({"year": int})
    account = f"The compositions hold {len(fish):,} of the {wanted.sum():,} {what} fish."
    lost = ", ".join(f"{rows.sum():,} {why}" for why, rows in faults.items() if rows.any())
    if lost:
        out.tell(f"{account} Left out: {lost}.")
    else:
        out.note(account)
    trip = frame.reindex(columns=["trip"]).loc[fish.index, "trip"]
    if lone := trip.isna().sum():
        out.tell(
            f"There is no trip id for {lone:,} of the {len(fish):,} {what} fish, "
            "so each counts as a trip. "
            "If they were caught together, the sample sizes are too large.",
            "" if "trip" in frame else "Map a trip column.",
        )
    with collected():
        return fish.assign(trip=columns.cluster_codes(trip))


def _expansion(
    out: Blocks, aged: pd.DataFrame, measured: pd.DataFrame, width: columns.Width
) -> pd.Series:
    """The measured fish that each aged fish stands for, by the key of its own fleet and year."""
    weight, thin = pd.Series(1.0, aged.index), []
    lengths = dict(iter(measured.groupby(["fleet", "year"])["length"]))
    for sample, own in aged.groupby(["fleet", "year"])["length"]:
        bins = columns.length_bins(own.to_numpy(), width)
        classes, place, n = np.unique(bins, return_inverse=True, return_counts=True)
        theirs = columns.length_bins(lengths.get(sample, own).to_numpy(), width)
        middles = columns.bin_places(classes, width)
        nearest = np.searchsorted(
            (middles[1:] + middles[:-1]) / 2, columns.bin_places(theirs, width)
        )
        weight[own.index] = np.maximum(np.bincount(nearest, minlength=len(n)) / n, 1)[place]
        if np.isin(theirs, classes).mean() < 0.9:
            thin.append(sample[1])
    if thin:
        out.tell(
            "Over a tenth of a fleet's measured fish are in length classes with no otolith "
            f"in {listed(sorted(set(thin)))}. They take the ages of the nearest class."
        )
    return weight


def _check_recording(out: Blocks, scales: Scales) -> None:
    """Say if the bins cut across the steps in which coarse lengths were recorded."""
    step, edges = recording_step(scales.fish), scales.length_bins
    width, half = np.diff(edges).min(), 0 if scales.fish.rounded else 0.5
    if step < width / 5 or np.allclose(edges / step - half, (edges / step - half).round()):
        return
    start, width = (max(1, round(length / step)) * step for length in (edges[0], width))
    out.tell(
        "Lengths were recorded "
        f"in steps of {step:g} cm{', taken to be rounded to the nearest' if half else ''}. "
        f"The bins cut across those steps, which moves fish by up to {step / 2:g} cm.",
        "Line them up with",
        {"export.length_bins": {"from": f"{start - half * step:g} cm", "width": f"{width:g} cm"}},
    )


def may_export(out: Blocks, what: str) -> bool:
    """Write the doubts about the "length" or "age" compositions, and say if they may go in."""
    if what == "age":
        return out.passes(DATA, "design_effects", "key")
    chosen = [doubt for doubt in out.findings("key") if doubt.kind == "flat_lengths"]
    return out.passes(DATA, "design_effects", also=chosen)


def tally(
    fish: pd.DataFrame, rows: list[str], column: str, size: int, value: pd.Series | float = 1
) -> pd.DataFrame:
    """The sum of `value` in each row and bin."""
    sums = fish.assign(value=value).groupby([*rows, column])["value"].sum()
    return sums.unstack(column, fill_value=0).reindex(columns=range(size), fill_value=0)


def sizes(
    fish: pd.DataFrame, rows: list[str], value: str, given: str | None = None
) -> pd.DataFrame:
    """For each row: its `fish`, its `trips`, and `n`, the independent fish that they are worth.

    That comes from each sample's design effect for the mean of `value`. If the rows hold another
    column `given`, it is the design effect of what that column leaves unexplained.
    """
    values = fish[value].astype(float)
    if given:
        values -= values.groupby([fish[name] for name in [*SAMPLE, "sex", given]]).transform("mean")
    sample = fish.groupby(SAMPLE).ngroup()
    with collected():  # the comments give the rule for few trips
        positive = fish.assign(length=values - values.min() + 1, sample=sample)
        effects = support.design_effect(positive, by="sample")
    deff = effects["deff"].fillna(1).clip(lower=1).where(effects["trips"] >= FEW_TRIPS)
    table = fish.assign(deff=sample.map(deff)).groupby(rows)
    table = table.agg(fish=("trip", "size"), trips=("trip", "nunique"), deff=("deff", "first"))
    return table.assign(n=(table["fish"] / table["deff"]).fillna(table["trips"]).round(3))
