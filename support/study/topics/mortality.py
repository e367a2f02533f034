"""A study's total mortality, from the catch curves of its key."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
import pandas as pd

import support
from support import columns
from support.display import number
from support.files.source import Section, entry
from support.mortality import METHODS
from support.study.schema import Age, one_of
from support.study.topic import Run, Topic
from support.study.topics.key import Key


class Settings(Section):
    """Catch curves, for each stratum of the key."""

    method: Annotated[str, one_of("method", METHODS)] = entry(
        "regression", f"The one in the summary: {', '.join(METHODS)}."
    )
    first_age: Age | None = entry(None, "Default: the age of peak catch.")
    last_age: Age | None = entry(None, "Default: the last age before the plus group.")


@dataclass(frozen=True, eq=False)
class Mortality(Topic):
    """Z by stratum and method."""

    name = key = "mortality"
    title = "Total mortality"
    section = Settings, entry(Settings(), "Catch curves.")
    needs = "an age-length key"

    method: str
    by: list[str]

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        if not (key := run.use(Key)):
            return None
        ages, by = key.tables["age_composition"], key.settings.by
        # A stratum's ages are known no better than from its measured fish, or those of its key.
        measured = ages.groupby(columns.strata(ages, by)[0])["number"].transform("sum")
        aged = pd.Series(len(key.aged), ages.index)
        if by and key.settings.separate:
            aged = ages.join(key.aged.groupby(by).size().rename("_n"), on=by)["_n"].fillna(aged)
        span = settings.model_dump(include={"first_age", "last_age"})
        worth = ages.assign(_n=np.minimum(measured, aged))
        table = support.catch_curves(worth, by, key.fit.plus_group, sample_size="_n", **span)
        return cls({"mortality": table}, settings.method, by)

    def headline(self) -> str:
        table = self.tables["mortality"]
        rows = table[table["method"] == self.method].dropna(subset="z")
        if rows.empty:
            return "There are too few ages past the peak for a catch curve."
        vague = int((rows["z"] < 2 * rows["se"]).sum())
        if len(rows) > 1:
            low, high = number(rows["z"].min(), 3), number(rows["z"].max(), 3)
            text = f"Z runs from {low} to {high} per year over {len(rows)} strata ({self.method})."
            return f"{text} In {vague} of them it is too uncertain to use." if vague else text
        row = rows.iloc[0]
        text = (
            f"Z = {number(row['z'], 3)} per year (SE {number(row['se'], 2)}; {self.method}, "
            f"ages {row['first_age']} to {row['last_age']}, {columns.stratum_name(row[self.by])})."
        )
        return f"{text} It is too uncertain to use." if vague else text
