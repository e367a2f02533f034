"""The study's fish by year, fleet and sex, in the model's bins."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from agebook.export.blocks import Blocks
from agebook.export.fleets import month_of_capture
from agebook.export.length_bins import recording_step
from agebook.export.sample_sizes import RULES, SAMPLE, correlations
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
from support.size_limits import LIMITS


@dataclass(frozen=True, eq=False)
class Samples:
    """Fish with the `SAMPLE` columns, `sex` (0 unknown, 1 female, 2 male), `trip`, `length`,
    `month`, their size limits, and the `weight` of any expansion.

    `length_bin` and `age_bin` count from 0. An aged fish `stands_for` so many measured ones.
    """

    fleets: list[Fleet]
    measured: pd.DataFrame
    aged: pd.DataFrame

    @cached_property
    def every_fish(self) -> pd.DataFrame:
        """The measured fish, and the aged ones of any fleet that has no others."""
        others = self.aged[~self.aged["fleet"].isin(self.measured["fleet"])]
        return pd.concat([self.measured, others]) if len(others) else self.measured

    @classmethod
    def of(cls, out: Blocks, scales: Scales, sexes: Sexes | None) -> Self | None:
        """The samples, after a block that accounts for the fish. None if no fish has a year."""
        fish, settings = scales.fish, out.results.study.export
        out.block("The fish in the compositions")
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
        aged["stands_for"] = _through_key(out, aged, measured, key or fish.bin_width(None))
        if "expansion" in out.results.topics:
            out.note(
                out.results["expansion"].headline(),
                "Lengths, marginal ages and mean sizes are expanded. Conditional ages are not.",
            )
        else:
            out.tell(
                "Each measured fish counts once, whatever its trip caught or its stratum landed.",
                "For the composition of the whole catch, add expand to the study.",
            )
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
    fish = frame.reindex(columns=["length", *LIMITS]).assign(month=month_of_capture(table))
    fish = fish.assign(fleet=member.argmax(axis=0), year=year, sex=0, weight=1.0)
    if sexes and (what == "aged" or sexes.by in frame):
        table.need([sexes.by])
        for code, labels in enumerate([sexes.female, sexes.male], 1):
            fish.loc[rules.selected(frame, Selection(where={sexes.by: [*labels]}))[0], "sex"] = code
    place = np.searchsorted(scales.length_bins, scales.length(fish["length"]) + 1e-6, "right")
    fish = fish.assign(length_bin=(place - 1).clip(0))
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
    if "expansion" in out.results.topics and len(fish):
        weighed = out.results["expansion"].weigh(fish, SAMPLE, aged=what == "aged")
        fish = fish.loc[weighed.index].assign(weight=weighed["_weight"])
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


def _through_key(
    out: Blocks, aged: pd.DataFrame, measured: pd.DataFrame, width: columns.Width
) -> pd.Series:
    """The measured fish that each aged fish stands for, by the key of its own fleet and year."""
    weight, thin = pd.Series(1.0, aged.index), []
    measured_in = dict(iter(measured.groupby(SAMPLE)))
    for sample, own in aged.groupby(SAMPLE):
        bins = columns.length_bins(own["length"].to_numpy(), width)
        classes, place = np.unique(bins, return_inverse=True)
        others = measured_in.get(sample, own)
        theirs = columns.length_bins(others["length"].to_numpy(), width)
        middles = columns.bin_places(classes, width)
        nearest = np.searchsorted(
            (middles[1:] + middles[:-1]) / 2, columns.bin_places(theirs, width)
        )
        in_class = np.bincount(nearest, others["weight"], len(classes))
        raising = np.maximum(in_class / np.bincount(place, own["weight"]), 1)
        weight[own.index] = own["weight"] * raising[place]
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
    return out.passes(DATA, "design_effects", "expansion", also=chosen)


def describe_sizes(
    out: Blocks, fleets: list[Fleet], fish: pd.DataFrame, value: str, name: str
) -> None:
    """Give the rule for the sample sizes of a `value`, and any correlation that it rests on."""
    rule = out.results.study.export.sample_size
    out.note(f"A row's sample size is, for its fish, {RULES[rule].format(value=name)}.")
    if rule != "effective":
        return
    clustered = fish.duplicated([*SAMPLE, "trip"]).groupby(fish["fleet"]).transform("any")
    for place, rho, df in correlations(fish[clustered], value).itertuples():
        text = f"{fleets[place].title} has a correlation of {name} within trips of {rho:.3f}"
        if not df:
            out.tell(
                f"{fleets[place].title} has no year with two trips, so the correlation of "
                f"{name} within trips is unknown, and each trip counts as one fish."
            )
        elif df + 1 < FEW_TRIPS:
            out.tell(
                f"{text}, from so few trips that its sample sizes can be out by a factor of two.",
                "To count trips instead, use",
                {"export.sample_size": "trips"},
            )
        else:
            out.note(f"{text}.")


def by_sex(fish: pd.DataFrame, column: str) -> pd.DataFrame:
    """The fish, with whether their sample is `joint`, and the share of each that is `male`.

    A sample is never split by whether its fish were sexed, since that often depends on their size.
    If most were, the rest are shared out by the sex ratio in their bin of the `column`. If not,
    the sexes are combined.
    """
    sexed = fish["weight"] * (fish["sex"] > 0)

    def total(values: pd.Series, by: list[str]) -> pd.Series:
        return values.groupby([fish[name] for name in by]).transform("sum")

    joint = total(sexed, SAMPLE) > total(fish["weight"], SAMPLE) / 2
    in_bin = [*SAMPLE, column]
    ratio = total(sexed * (fish["sex"] == 2), in_bin) / total(sexed, in_bin)
    male = (fish["sex"] == 2).astype(float).where(fish["sex"] > 0, ratio.fillna(0.5))
    return fish.assign(joint=joint, male=male * joint)


def tally(
    fish: pd.DataFrame, rows: list[str], column: str, size: int, value: pd.Series | float = 1
) -> pd.DataFrame:
    """The sum of `value` in each row and bin."""
    sums = fish.assign(value=value).groupby([*rows, column])["value"].sum()
    return sums.unstack(column, fill_value=0).reindex(columns=range(size), fill_value=0)
