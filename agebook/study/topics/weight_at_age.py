"""A study's mean weights at age, in the population and in each period's landings."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from agebook.checks.groups import GrowthDiffers
from agebook.checks.passing import TOLERANCES, Link
from agebook.checks.weight import check_weighed_range
from agebook.files.source import Section, entry
from agebook.study.schema import PlusGroup
from agebook.study.topic import Run, Topic, stack
from agebook.study.topics.growth import Growth
from agebook.study.topics.length_at_age import LengthAtAge
from agebook.study.topics.weight import Weight
from support.display import number
from support.growth.result import GrowthFit
from support.weight import WeightFit

_TOLERANCE = TOLERANCES["weight_at_age"]


class Settings(Section):
    """Mean weight at age."""

    oldest: PlusGroup | None = entry(None, "The population's last age. Default: the oldest fish.")


@dataclass(frozen=True, eq=False)
class WeightAtAge(Topic):
    """Apart from the length-weight line, which owes nothing to the ages or to their doubts."""

    name = key = "weight_at_age"
    title = "Weight at age"
    section = Settings, entry(Settings(), "Mean weight at age. Needs a weight column.")
    needs = "a file of aged fish under ages, with a weight column"
    assumes = "Fish of one length weigh the same at every age, in the sea and in the catch."

    unit: str | None
    commonest: int  # age
    by: str | None

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        fish, line = run.fish, run.use(Weight, Link(tolerance=_TOLERANCE))
        if not (fish and line):
            return None
        from_length = Link(gain=abs(line.fit.params["b"]), tolerance=_TOLERANCE)
        growth = run.use(Growth, from_length)
        assert growth
        counts = np.bincount(fish.aged["calendar_age"].to_numpy(int))
        oldest = settings.oldest or len(counts) - 1
        tables = {"weight_at_age": _of_population(line.fit, growth.fit, oldest, growth.mid_year)}
        by, pairs = _pairs(growth, line)
        if pairs:
            each = {
                label: _of_population(own_line, curve, oldest, growth.mid_year)
                for label, (curve, own_line) in pairs.items()
            }
            tables["weight_at_age_by_group"] = stack(each, "group")
        if landed := run.use(LengthAtAge, from_length._replace(ignores=(GrowthDiffers,))):
            tables["weight_of_landings"] = _of_landings(line.fit, landed.tables["length_at_age"])
        check_weighed_range(line.fit, fish.aged["length"], fish.unit)
        commonest = min(int(counts.argmax()), oldest)
        return cls(tables=tables, unit=line.unit, commonest=commonest, by=by)

    def headline(self) -> str:
        def values(table: pd.DataFrame) -> str:
            weights = table.set_index("age")["mean_weight"]
            young, old = (number(weights[age], 3) for age in (self.commonest, weights.index[-1]))
            return f"{young} at age {self.commonest} and {old} at age {weights.index[-1]}"

        said = values(self.tables["weight_at_age"])
        if self.by:
            groups = self.tables["weight_at_age_by_group"].groupby("group", sort=False)
            said = "; and ".join(f"{values(own)} for {self.by} {label}" for label, own in groups)
        unit = self.unit or "the unit of the file"
        return f"The population's mean weight at mid-year, in {unit}, is {said}."


def _pairs(
    growth: Growth, line: Weight
) -> tuple[str | None, dict[Any, tuple[GrowthFit, WeightFit]]]:
    """The column of groups, and each group's curve and line: its own, or else the pooled one."""
    curves = growth.curves()
    if not curves:
        growth.doubt_pooled()
        return line.by, {label: (growth.fit, own) for label, own in line.groups.items()}
    lines = line.groups if line.by == growth.settings.by else {}
    if not lines:
        line.doubt_pooled()
    pairs = {label: (curve, lines.get(label, line.fit)) for label, curve in curves.items()}
    return growth.settings.by, pairs


def _of_population(line: WeightFit, curve: GrowthFit, oldest: int, mid_year: float) -> pd.DataFrame:
    ages = pd.RangeIndex(oldest + 1, name="age")
    lengths = curve.bands(ages + mid_year)[["mean", "sd"]].set_axis(ages).reset_index()
    return _with_weights(line, lengths, lognormal=curve.variance == "lognormal")


def _of_landings(line: WeightFit, length_at_age: pd.DataFrame) -> pd.DataFrame:
    filled = length_at_age.assign(mean=length_at_age["filled_mean"], sd=length_at_age["filled_sd"])
    kept = ["period", "age", "plus_group", "n", "mean", "sd", "mean_source"]
    return _with_weights(line, filled[kept], lognormal=False)


def _with_weights(line: WeightFit, lengths: pd.DataFrame, lognormal: bool) -> pd.DataFrame:
    """A table of the `mean` and `sd` of length, with the mean weight of such fish."""
    mean = lengths["mean"]
    return lengths.assign(
        mean_weight=line.mean_weight(mean, lengths["sd"], lognormal),
        weight_at_mean=line.predict(mean.where(mean > 0)),
        note=np.where(mean.between(*line.span), "", "beyond the weighed fish"),
    )
