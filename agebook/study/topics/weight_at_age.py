"""A study's mean weights at age, in the population and in each period's landings."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from agebook.files.source import Section, entry
from agebook.study.schema import PlusGroup
from agebook.study.topic import Run, Topic
from agebook.study.topics.growth import Growth
from agebook.study.topics.length_at_age import LengthAtAge
from agebook.study.topics.weight import Weight
from support.display import number
from support.errors import warn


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
        if not ((fish := run.fish) and (line := run.use(Weight)) and (growth := run.use(Growth))):
            return None
        fit = line.fit

        def weighed(lengths: pd.DataFrame, lognormal: bool = False) -> pd.DataFrame:
            return lengths.assign(
                mean_weight=fit.mean_weight(lengths["mean"], lengths["sd"], lognormal),
                weight_at_mean=fit.predict(lengths["mean"].where(lengths["mean"] > 0)),
                note=np.where(lengths["mean"].between(*fit.span), "", "beyond the weighed fish"),
            )

        counts = np.bincount(fish.aged["calendar_age"].to_numpy(int))
        ages = pd.RangeIndex((settings.oldest or len(counts) - 1) + 1, name="age")
        lengths = growth.fit.bands(ages + growth.mid_year)[["mean", "sd"]].set_axis(ages)
        stock = weighed(lengths.reset_index(), growth.fit.variance == "lognormal")
        tables = {"weight_at_age": stock}
        if landed := run.use(LengthAtAge):
            table = landed.tables["length_at_age"]
            table = table.assign(mean=table["filled_mean"], sd=table["filled_sd"])
            kept = ["period", "age", "plus_group", "n", "mean", "sd", "mean_source"]
            tables["weight_of_landings"] = weighed(table[kept])
        if (beyond := 1 - fish.aged["length"].between(*fit.span).mean()) > 0.1:
            warn(
                f"The line is extrapolated for {beyond:.0%} of the aged fish, "
                "since the weighed ones "
                f"are only {fit.span[0]:g} to {fit.span[1]:g} {fish.unit} long.",
                "Weigh fish of all sizes.",
                kind="extrapolated",
                weight="caution",
            )
        return cls(tables, line.unit, min(int(counts.argmax()), ages[-1]))

    def headline(self) -> str:
        weights = self.tables["weight_at_age"]["mean_weight"]
        young, old = (number(weights[age], 3) for age in (self.commonest, weights.index[-1]))
        return (
            f"The population's mean weight at mid-year, in {self.unit or 'the unit of the file'}, "
            f"is {young} at age {self.commonest} and {old} at age {weights.index[-1]}."
        )
