"""A study's length-weight line."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Self

import pandas as pd

import support
from agebook.checks.weight import check_line, check_unit
from agebook.files.read import Number
from agebook.files.source import entry
from agebook.kinds import Fault
from agebook.study.fish import Fish
from agebook.study.schema import Selection, Study, one_of
from agebook.study.topic import Run, Topic
from agebook.units import GRAMS
from support.display import number
from support.errors import InputError, listed
from support.weight import WeightFit


class Settings(Selection):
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
    needs = "a weight column under ages"
    assumes = (
        "All weights are of one kind, whole or gutted, and one line serves every season and year."
    )

    fit: WeightFit
    unit: str | None  # of weight, if the study states it
    length_unit: str
    middle: float  # the median length of the weighed fish

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        fish = run.fish
        weight = _weights(run.study, fish, settings) if fish else None
        if not fish or weight is None:
            return None
        fish.ages.need([*settings.where, *settings.unless])
        rows = fish.select(fish.ages, settings).assign(_weight=weight)
        cluster = "trip" if "trip" in rows else None
        fit = support.fit_weight(rows, "length", "_weight", cluster, settings.screen)
        middle = float(fit.data["x"].median())
        check_unit(fit, middle, fish.unit, settings.unit)
        check_line(fit, fish.lengths.frame["length"], fish.unit)

        line = fit.table()
        line.loc["sd_log", "estimate"], line.loc["a_mean", "estimate"] = fit.sd, fit.a_mean
        units = {"length_unit": fish.unit, "weight_unit": settings.unit or "not stated"}
        return cls(
            tables={"weight": line.reset_index().assign(n=fit.nobs, **units)},
            row_lists={"weight_slips": fish.ages.trace(fit.slips)},
            fit=fit,
            unit=settings.unit,
            length_unit=fish.unit,
            middle=middle,
        )

    def headline(self) -> str:
        fit, unit = self.fit, self.unit or "in the file's unit"
        return (
            f"From {fit.nobs:,} fish, mean weight is W = aLᵇ, with a = {fit.a_mean:.4g} "
            f"and b = {number(fit.params['b'], 4)} (SE {number(fit.bse['b'], 2)}). "
            f"A fish of {number(self.middle, 3)} "
            f"{self.length_unit} weighs {number(float(fit.predict(self.middle)), 3)} {unit}."
        )

    def details(self) -> Iterator[str]:
        slips = self.row_lists["weight_slips"]
        if len(slips):
            yield f"Likely slips in length or weight: row {listed(slips['row'], 30)}"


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
