"""A study's length-weight line."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
import pandas as pd

import support
from agebook.files.read import Number
from agebook.files.source import entry
from agebook.kinds import Fault, Note
from agebook.study.fish import Fish
from agebook.study.schema import Selection, Study, one_of
from agebook.study.topic import Run, Topic
from agebook.units import GRAMS, convert_length
from support.display import number
from support.errors import InputError, listed, warn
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
        if not (fish := run.fish):
            return None
        if (weight := _weights(run.study, fish, settings)) is None:
            return None
        fish.ages.need([*settings.where, *settings.unless])
        rows = fish.select(fish.ages, settings).assign(_weight=weight)
        cluster = "trip" if "trip" in rows else None
        fit = support.fit_weight(rows, "length", "_weight", cluster, settings.screen)
        middle = float(fit.data["x"].median())
        cube = convert_length(middle, fish.unit, "mm") ** 3
        _check_unit(float(fit.predict(middle)) / cube, settings.unit)
        _check_line(fit, fish.lengths.frame["length"], fish.unit)
        line = fit.table()
        line.loc["sd_log", "estimate"], line.loc["a_mean", "estimate"] = fit.sd, fit.a_mean
        units = {"length_unit": fish.unit, "weight_unit": settings.unit or "not stated"}
        tables = {"weight": line.reset_index().assign(n=fit.nobs, **units)}
        lists = {"weight_slips": fish.ages.trace(fit.slips)}
        return cls(tables, fit, settings.unit, fish.unit, middle, row_lists=lists)

    def headline(self) -> str:
        fit, unit = self.fit, self.unit or "in the file's unit"
        return (
            f"From {fit.nobs:,} fish, mean weight is W = aLᵇ, with a = {fit.a_mean:.4g} "
            f"and b = {number(fit.params['b'], 4)} (SE {number(fit.bse['b'], 2)}). "
            f"A fish of {number(self.middle, 3)} "
            f"{self.length_unit} weighs {number(float(fit.predict(self.middle)), 3)} {unit}."
        )

    def details(self) -> Iterator[str]:
        if len(slips := self.row_lists["weight_slips"]):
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


def _check_unit(per_cubic_mm: float, unit: str | None) -> None:
    """Fulton's condition factor runs from about 0.1 in eels to about 4 in the roundest fish."""
    condition = {name: 1e5 * grams * per_cubic_mm for name, grams in GRAMS.items()}
    likely = "g" if condition["g"] > 0.03 else "kg"
    if unit is None:
        warn(
            "The unit of weight is not stated.",
            "State it: g, kg, lb or oz. For fish of these lengths it may be",
            kind=Note.NO_WEIGHT_UNIT,
            settings={"unit": likely},
        )
    elif unit not in (plausible := [name for name in GRAMS if 0.05 < condition[name] < 10]):
        warn(
            f"In {unit}, these fish have a condition factor of {condition[unit]:.2g}, "
            "where that of real fish lies between about 0.1 and 4.",
            "Check length_unit. If it is right, state the file's unit of weight, such as"
            if likely in plausible
            else "Check length_unit, and that the column holds the weights of single fish.",
            kind="odd_weight_unit",
            weight="do_not_use",
            settings={"unit": likely} if likely in plausible else {},
        )


def _check_line(fit: WeightFit, measured: pd.Series, unit: str) -> None:
    length, weight = fit.data["x"].to_numpy(), fit.data["y"].to_numpy()
    if not 2 < (b := fit.params["b"]) < 4:
        warn(
            f"Weight rises as length to the power {b:.2f}, where in fish it is close to 3.",
            "Check that the column holds the weights of single fish, all in one unit.",
            kind="odd_exponent",
            weight="do_not_use",
        )
    elif fit.sd > 0.35:
        warn(
            "Fish of one length differ in weight far more "
            f"than is usual (SD of ln W {fit.sd:.2f}), "
            f"and that raises every mean weight by {np.expm1(fit.sd**2 / 2):.0%}.",
            "Look for mixed units or coarse rounding.",
            kind="wide_scatter",
            weight="caution",
        )
    ends = np.array([[1, 1], np.log(measured.quantile([0.05, 0.95]))])
    reach = 1.96 * np.sqrt((ends * (fit.cov_params().to_numpy() @ ends)).sum(axis=0).max())
    if reach > 0.1:
        warn(
            "At the small or the large end of the measured fish, "
            f"mean weight is known only to within {reach:.0%}.",
            "Weigh more fish, over a wider range of lengths.",
            kind="imprecise",
            weight="caution",
        )
    ratio = pd.Series(weight / fit.predict(length))
    tenth = np.searchsorted(np.quantile(length, np.arange(1, 10) / 10), length)
    miss = (ratio.groupby(tenth).mean() - 1)[lambda m: m.abs() > 4 * ratio.groupby(tenth).sem()]
    if miss.abs().max() > 0.08:
        worst = miss.abs().idxmax()
        warn(
            f"Fish of about {number(np.median(length[tenth == worst]), 3)} {unit} weigh "
            f"{abs(miss[worst]):.0%} {'more' if miss[worst] > 0 else 'less'} than the line gives.",
            "Fit the fish that matter to the assessment, with weight.where.",
            kind="lack_of_fit",
            weight="caution",
        )
