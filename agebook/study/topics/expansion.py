"""A study's weights from the measured fish to their trips' catches, and to the landings."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

import support
from agebook.checks.expansion import check_cap
from agebook.checks.passing import Link
from agebook.files.read import AMOUNT, Table
from agebook.files.source import Section, entry
from agebook.files.values import fold
from agebook.kinds import Fault, Note
from agebook.study import landings, privacy
from agebook.study.fish import Fish
from agebook.study.groupings import Grouping
from agebook.study.schema import Names, RowSource, Selection, one_of
from agebook.study.topic import FishUsed, Run, Topic
from agebook.study.topics.weight import Weight
from agebook.units import CATCH_UNITS, GRAMS, fish_in, grams_in
from support import capacity, columns
from support.columns import Array
from support.display import number
from support.errors import InputError, collected, listed, nearest, warn
from support.expansion import weights
from support.expansion.checks import UnsampledLandings
from support.keys.bootstrap import Cells, resample

#: For results that describe the sampled strata, and need not add up to all the landings.
OF_SAMPLED_STRATA = Link(ignores=(UnsampledLandings,))
Unit = Annotated[str, one_of("unit", CATCH_UNITS)]


class LengthWeight(Section):
    """Mean weight = a × length^b, with length in the study's unit."""

    a: float = entry(..., "The coefficient.", gt=0)
    b: float = entry(..., "The exponent.", gt=0)
    unit: Annotated[str, one_of("unit", GRAMS)] = entry(..., "Of weight: g, kg, lb or oz.")


class Settings(Selection):
    """Expansion. With where or unless, only the selected fish are samples of the landings."""

    trip_catch: str | None = entry(
        None, "The header, in the fish's file, of the trip's whole catch of this species."
    )
    trip_catch_unit: Unit | None = entry(None, "fish, kg, lb or tonnes. Default: fish.")
    landings: RowSource | None = entry(
        None, "A file with a row for each stratum: its labels, and landings."
    )
    landings_unit: Unit | None = entry(
        None, "fish, thousands of fish, kg, lb or tonnes. Default: fish."
    )
    by: Names = entry(
        [], "The strata. Default: the landings' columns that the fish have too, or else key.by."
    )
    length_weight: LengthWeight | None = entry(
        None, "For a catch in weight. Default: the line that the study fits."
    )
    cap: float | None = entry(
        None, "The largest share of a stratum that one trip may have, as 0.25.", gt=0, le=1
    )

    @model_validator(mode="after")
    def _has_a_stage(self) -> Self:
        if not (self.trip_catch or self.landings):
            raise ValueError("Give trip_catch, landings, or both")
        if not self.landings and (self.where or self.unless or self.landings_unit):
            raise ValueError("where, unless and landings_unit describe landings. Add that file")
        if self.trip_catch_unit and not self.trip_catch:
            raise ValueError("trip_catch_unit needs trip_catch")
        return self


@dataclass(frozen=True, eq=False)
class Expansion(Topic):
    """The number of fish that each sampled one stands for, and the expanded lengths."""

    name, key = "expansion", "expand"
    title = "Expansion"
    section = Settings | None, entry(None, "Expand the samples to trips' catches and to landings.")
    needs = "expand, with each trip's catch or a file of landings"
    assumes = (
        "Within a stratum every trip had the same chance of being sampled, "
        "and within a trip every fish did. The landings and the trips' catches are exact."
    )
    essential = True

    settings: Settings
    fit: weights.Expansion
    by: list[str]

    @classmethod
    def compute(cls, run: Run, settings: Settings | None) -> Self | None:
        fish = run.measured if settings else None
        if not (settings and fish):
            return None
        if "by" in settings.model_fields_set or not settings.landings:
            fish.lengths.need(settings.by)
        by = [name for name in columns.names(settings.by) if name in fish.lengths.frame]
        totals = _landings(run, fish, settings, by)
        measured = _rows(run, fish, fish.lengths, settings, by)
        aged = None
        if fish.ages is not fish.lengths:
            aged = _labelled_by_trip(_rows(run, fish, fish.ages, settings, by), measured, by)
        _need_trip_catch(fish, settings, measured, aged)

        # Fish that are no sample of the landings go in strata of their own, which have none.
        strata = by
        if totals is not None and (settings.where or settings.unless):
            strata = [*by, "selected"]
            others = measured.loc[~measured["selected"], strata].drop_duplicates()
            totals = pd.concat([totals.assign(selected=True), others.assign(landings=0.0)])
        expand = partial(
            support.expand,
            measured,
            "_catch" if settings.trip_catch else None,
            totals,
            strata,
            cluster="trip" if "trip" in measured else None,
            weight_in_catch="_in_catch" if "_in_catch" in measured else None,
            weight_in_landings="_in_landings" if "_in_landings" in measured else None,
            aged=aged,
        )
        fit = expand(cap=settings.cap)
        if settings.cap:
            with collected():  # all that it could say has been said
                uncapped = expand()
            check_cap(fit, uncapped, measured["length"], strata)

        unit = settings.landings_unit or "fish"
        table = fit.table.assign(unit=unit if totals is not None else "fish")
        table[["landings", "sampled_catch"]] /= fish_in(unit)
        result = cls(tables={"expansion": table}, settings=settings, fit=fit, by=by)
        result.tables["length_composition"] = result._length_composition(run, fish)
        return result

    def weigh(self, rows: pd.DataFrame, within: list[str], aged: bool = False) -> pd.DataFrame:
        """Some measured or `aged` fish, with their weights in the column `_weight`.

        A fish with no landings is on another scale than the rest. So it is kept only in a group
        of the columns `within` that has no landings at all.
        """
        own = (self.fit.aged if aged else self.fit.fish).loc[rows.index]
        group = columns.strata(rows, within)[0]
        landed = own["landed"].to_numpy()
        left_out = ~landed & (np.bincount(group, landed) > 0)[group]
        if left_out.any():
            warn(
                f"Of {len(rows):,} {'aged' if aged else 'measured'} fish, {left_out.sum():,} have "
                "no landings to stand for, and are left out where others have.",
                kind=Note.NOT_EXPANDED,
                facts={"fish": int(left_out.sum())},
            )
        return rows.assign(_weight=own["weight"], _landed=landed)[~left_out]

    def unexplained(self, groupings: list[Grouping], by_strata: bool) -> list[Grouping]:
        """The groupings that a result is still screened by: not the trips' catch, which the
        weights allow for, nor the strata if it is expanded `by_strata`. Years always are."""
        return [
            grouping
            for grouping in groupings
            if fold(grouping.column) != fold(self.settings.trip_catch or "")
            and not (by_strata and grouping.key in self.by and grouping.form != "year")
        ]

    def _length_composition(self, run: Run, fish: Fish) -> pd.DataFrame:
        """The expanded fish by length class, for the fish, strata and classes of the key."""
        key = run.study.key
        by, width = columns.names(key.by), key.classes(fish)
        fish.lengths.need(by)
        with collected():  # the key speaks for its selection
            rows = self.weigh(fish.select(fish.lengths, key), by)
        stratum, strata = columns.strata(rows, by)
        bins = columns.length_bins(rows["length"].to_numpy(), width)
        classes = np.arange(bins.min(), bins.max() + 1)
        shape = len(strata), len(classes)
        cells = Cells(stratum, bins - classes[0], shape, rows["_weight"].to_numpy())
        room = capacity.LIMITS["cells in one table"] // (len(strata) * len(classes))
        replicates, seed = min(key.replicates, room), run.study.seed
        samples, resampler = self.fit.fish["sample"][rows.index].to_numpy(), self.fit.resampler
        draws = resample([cells], [samples], np.asarray, replicates, seed, None, resampler)
        trips = cells.effective_trips(resampler.trip[samples])[:-1]
        draws[:, trips <= 1 + columns.SLACK] = np.nan  # one trip shows no sampling error
        labels = strata.iloc[np.arange(shape[0]).repeat(shape[1])].reset_index(drop=True)
        return labels.assign(
            length=np.tile(columns.bin_edges(classes, width), shape[0]),
            n=cells.unweighted().table().ravel(),
            number=cells.table().ravel(),
            proportion=_shares(cells.table()).ravel(),
            se=pd.DataFrame(_shares(draws).reshape(len(draws), -1)).std(),
        )

    def fish_used(self) -> FishUsed:
        fish = self.fit.fish
        return FishUsed(int(fish["landed"].sum()) or len(fish), "Measured fish")

    def headline(self) -> str:
        table, fish = self.fit.table, self.fit.fish
        if not self.settings.landings:
            return (
                f"The {len(fish):,} measured fish were expanded to the catches of their trips, "
                f"{number(fish['weight'].sum(), decimals=0)} fish in all."
            )
        landed = fish[fish["landed"]]
        covered = table.loc[table["measured"] > 0, "landings"].sum() / table["landings"].sum()
        through = "their trips' catches and then to " if self.settings.trip_catch else ""
        return (
            f"In all, {len(landed):,} measured fish were expanded to {through}landings of "
            f"{number(landed['weight'].sum(), decimals=0)} fish. "
            f"The sampled strata hold {covered:.1%} of the landings."
        )


def _shares(numbers: Array) -> Array:
    with np.errstate(invalid="ignore"):  # a replicate may draw no fish from a stratum
        return numbers / numbers.sum(axis=-1, keepdims=True)


def _landings(run: Run, fish: Fish, settings: Settings, by: list[str]) -> pd.DataFrame | None:
    """A row for each stratum, in fish or in the stated unit of weight."""
    source = settings.landings
    if not source:
        return None
    table = landings.read_landings(source, run.folder, by)
    run.account(table, "the landings")
    if not settings.landings_unit:
        units = [header for header in table.headers if header.casefold() in ("unit", "units")]
        landings.refuse_hidden_unit([*source.headers("landings"), *units], "landings_unit")
    if by != settings.by:  # so the strata were not known when the fish were read
        privacy.check_strata(fish.lengths, [settings.model_copy(update={"by": by})])
    totals = landings.totals(table, by, fish.lengths.frame)
    return totals.assign(landings=totals["landings"] * fish_in(settings.landings_unit or "fish"))


def _rows(run: Run, fish: Fish, table: Table, settings: Settings, by: list[str]) -> pd.DataFrame:
    """The fish of one file, with the columns that their expansion needs."""
    rows = table.frame.filter([*by, "length", "trip"])
    if settings.where or settings.unless:
        chosen = fish.select(table, settings)
        rows = rows.assign(selected=rows.index.isin(chosen.index))
    if settings.trip_catch and (found := table.values("trip_catch", AMOUNT, settings.trip_catch)):
        catch = found["trip_catch"] * fish_in(settings.trip_catch_unit or "fish")
        rows = rows.assign(_catch=catch)
    units = {"_in_catch": settings.trip_catch_unit, "_in_landings": settings.landings_unit}
    for name, unit in units.items():
        if unit and (grams := grams_in(unit)):
            rows = rows.assign(**{name: _grams(run, settings, rows["length"]) / grams})
    return rows


def _grams(run: Run, settings: Settings, length: pd.Series) -> Array:
    """The mean weight of fish of each length."""
    if stated := settings.length_weight:
        return stated.a * length.to_numpy() ** stated.b * GRAMS[stated.unit]
    line = run.use(Weight)
    if not (line and line.unit):
        raise InputError(
            "A catch in weight needs the weight of a fish of each length.",
            "Map a weight column and state weight.unit, or give a line with",
            kind=Fault.NO_WEIGHT_LINE,
            settings={"length_weight": {"a": "<a>", "b": "<b>", "unit": "g"}},
        )
    return line.fit.predict(length) * GRAMS[line.unit]


def _labelled_by_trip(aged: pd.DataFrame, measured: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The aged fish, with any label that their file lacks taken from their trip's other fish."""
    aged = aged.reindex(columns=aged.columns.union(["trip"], sort=False))
    for name in (name for name in by if name not in aged):
        of_trip = (
            measured.groupby("trip")[name].first() if "trip" in measured else measured[name][:0]
        )
        aged[name] = of_trip.reindex(aged["trip"]).array
    return aged


def _need_trip_catch(
    fish: Fish, settings: Settings, measured: pd.DataFrame, aged: pd.DataFrame | None
) -> None:
    """Either file may have the trips' catches, but the measured fish must have their ids."""
    if not settings.trip_catch:
        return
    if "_catch" not in measured and (aged is None or "_catch" not in aged):
        raise InputError(
            f"{fish.lengths.name} has no column '{settings.trip_catch}'."
            f"{nearest(settings.trip_catch, fish.lengths.headers)}",
            f"Correct expand.trip_catch. The columns are: {listed(fish.lengths.headers, 40)}.",
            kind=Fault.NO_COLUMN,
        )
    fish.lengths.need(["trip"])
    _refuse_varying_catch(fish.lengths, measured, settings.trip_catch)
    if not settings.trip_catch_unit:
        landings.refuse_hidden_unit([settings.trip_catch], "trip_catch_unit")


def _refuse_varying_catch(table: Table, rows: pd.DataFrame, header: str) -> None:
    """The method refuses this too, but cannot name the file's rows."""
    catch = rows.reindex(columns=["_catch"])["_catch"].replace(0, np.nan)
    differs = catch.groupby(rows["trip"]).transform("nunique") > 1
    if differs.any():
        raise InputError(
            f"{table.name}: '{header}' differs among the fish of one trip, "
            "so it is not the trip's whole catch.",
            "If it is the catch of one category within a trip, add that category to the id, "
            f"as in {table.key}.columns.trip: [trip, category].",
            kind=Fault.CATCH_VARIES,
            private=f"See {table.locate(rows.index[differs])}.",
        )
