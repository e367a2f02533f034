"""A study's length-weight line."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Self

import pandas as pd

import support
from agebook.checks import scores
from agebook.checks.groups import WEIGHT
from agebook.checks.weight import check_line, check_unit
from agebook.files.read import Number
from agebook.files.source import entry
from agebook.files.table import rows_by_file
from agebook.kinds import Fault
from agebook.study.by_group import Grouped, fit_each, unless_grouped
from agebook.study.fish import Fish
from agebook.study.schema import Study, one_of
from agebook.study.topic import FishUsed, Run, Topic, stack
from agebook.units import GRAMS
from support import columns
from support.display import number
from support.errors import InputError
from support.weight import WeightFit


class Settings(Grouped):
    """The length-weight line."""

    column: str | None = entry(None, "The header. Default: the column called weight.")
    unit: Annotated[str, one_of("unit", GRAMS)] | None = entry(
        None, "g, kg, lb or oz. Default: not stated, and weights stay in the file's unit."
    )
    screen: bool = entry(False, "Set aside fish that look like recording errors.")


@dataclass(frozen=True, eq=False)
class Weight(Topic):
    """The line, in the study's unit of length and the file's unit of weight."""

    name = key = "weight"
    title = "Weight"
    section = Settings, entry(Settings(), "The length-weight line. Needs a weight column.")
    needs = "a weight column under ages or, with no ages, under lengths"
    assumes = (
        "All weights are of one kind, whole or gutted. "
        "Gutted weights among whole ones can be found only if some column tells them apart."
    )

    fit: WeightFit
    unit: str | None  # of weight, if the study states it
    length_unit: str
    middle: float  # the median length of the weighed fish
    by: str | None
    groups: dict[Any, WeightFit]

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        fish = run.measured
        weight = _weights(run.study, fish, settings) if fish else None
        if not fish or weight is None:
            return None
        fish.ages.need([*settings.where, *settings.unless])
        rows = fish.select(fish.ages, settings).assign(_weight=weight)
        by = settings.grouped_by(run.study)
        fish.ages.need(columns.names(by))

        def fit_line(part: pd.DataFrame, measured: pd.Series) -> WeightFit:
            cluster = "trip" if "trip" in part else None
            line = support.fit_weight(part, "length", "_weight", cluster, settings.screen)
            check_line(line, measured, fish.unit)
            return line

        groups = {}
        if by:
            weighed = rows["_weight"].notna()
            groups = fit_each(rows, by, weighed, lambda part: fit_line(part, part["length"]))
        with unless_grouped(groups):
            fit = fit_line(rows, fish.lengths.frame["length"])
        middle = float(fit.data["x"].median())
        header = settings.column or fish.source.mapped.get("weight", "weight")
        check_unit(fit, middle, fish.unit, settings.unit, header)
        by = by if groups else None
        groupings = run.groupings(fish.ages).found
        screening = WEIGHT.screen([scores.of_weight(fit, rows)], groupings, rows[columns.names(by)])

        units = {"length_unit": fish.unit, "weight_unit": settings.unit or "not stated"}
        tables = {"weight": _table(fit).assign(**units)}
        if groups:
            each = {label: _table(line).assign(**units) for label, line in groups.items()}
            tables["weight_by_group"] = stack(each, "group")
        return cls(
            tables=tables,
            row_lists={"weight_slips": fish.ages.trace(fit.slips)},
            screening=screening,
            fit=fit,
            unit=settings.unit,
            length_unit=fish.unit,
            middle=middle,
            by=by,
            groups=groups,
        )

    def fish_used(self) -> FishUsed:
        return FishUsed(self.fit.nobs, "Fish with a length and a weight")

    def headline(self) -> str:
        def values(fit: WeightFit) -> str:
            weight = number(float(fit.predict(self.middle)), 3)
            return (
                f"{fit.nobs:,} fish, mean weight is W = aLᵇ, with a = {fit.a_mean:.4g} "
                f"and b = {number(fit.params['b'], 4)} (SE {number(fit.bse['b'], 2)}). "
                f"A fish of {number(self.middle, 3)} {self.length_unit} weighs {weight} {unit}."
            )

        unit = self.unit or "in the file's unit"
        each = [f"For {self.by} {label}, from {values(fit)}" for label, fit in self.groups.items()]
        return " ".join(each) or f"From {values(self.fit)}"

    def details(self) -> Iterator[str]:
        slips = self.row_lists["weight_slips"]
        if len(slips):
            yield f"Likely recording errors in length or weight: {rows_by_file(slips)}"


def _table(fit: WeightFit) -> pd.DataFrame:
    line = fit.table()
    line.loc["sd_log", "estimate"], line.loc["a_mean", "estimate"] = fit.sd, fit.a_mean
    return line.reset_index().assign(n=fit.nobs)


def _weights(study: Study, fish: Fish, settings: Settings) -> pd.Series | None:
    """The fishes' weights. A column that the study uses in another way keeps that meaning."""
    taken = study.growth.weights == "weight" or "weight" in fish.ages.frame
    asked = Weight.key in study.model_fields_set
    if taken and not settings.column:
        if not asked:
            return None
        raise InputError(
            "The study already uses the column called weight in another way.",
            "Name the column of the fishes' own weights with",
            kind=Fault.COLUMN_TAKEN,
            settings={"column": "<its header>"},
        )
    weight = fish.column("weight", Number(positive=True), settings.column)
    if weight is None and asked:
        raise fish.ages.layout.absent("weight", settings.column or "weight")
    return weight
