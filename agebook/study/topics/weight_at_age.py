"""A study's mean weights at age, in the population and in each period's landings."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from agebook.checks.weight import check_weighed_range
from agebook.files.source import Section, entry
from agebook.study.schema import PlusGroup
from agebook.study.topic import Run, Topic
from agebook.study.topics.growth import Growth
from agebook.study.topics.length_at_age import LengthAtAge
from agebook.study.topics.weight import Weight
from support.display import number
from support.growth.result import GrowthFit
from support.weight import WeightFit


class Settings(Section):
    """Mean weight at age."""

    oldest: PlusGroup | None = entry(None, "The population's last age. Default: the oldest fish.")


@dataclass(frozen=True, eq=False)
class WeightAtAge(Topic):
    """Apart from the length-weight line, which owes nothing to the ages or to their doubts."""

    name = key = "weight_at_age"
    title = "Weight at age"
    section = Settings, entry(Settings(), "Mean weight at age. Needs a weight column.")
    needs = "a weight column under ages"
    assumes = (
        "Fish of one length weigh the same at every age, in the sea and in the landings. "
        "The population's lengths are those of the pooled curve, even if groups have their own."
    )

    unit: str | None
    commonest: int  # age

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        fish, line = run.fish, run.use(Weight)
        growth = run.use(Growth) if line else None
        if not (fish and line and growth):
            return None
        counts = np.bincount(fish.aged["calendar_age"].to_numpy(int))
        oldest = settings.oldest or len(counts) - 1
        tables = {"weight_at_age": _of_population(line.fit, growth.fit, oldest, growth.mid_year)}
        if landed := run.use(LengthAtAge):
            tables["weight_of_landings"] = _of_landings(line.fit, landed.tables["length_at_age"])
        check_weighed_range(line.fit, fish.aged["length"], fish.unit)
        return cls(tables=tables, unit=line.unit, commonest=min(int(counts.argmax()), oldest))

    def headline(self) -> str:
        weights = self.tables["weight_at_age"]["mean_weight"]
        young, old = (number(weights[age], 3) for age in (self.commonest, weights.index[-1]))
        return (
            f"The population's mean weight at mid-year, in {self.unit or 'the unit of the file'}, "
            f"is {young} at age {self.commonest} and {old} at age {weights.index[-1]}."
        )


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
