"""The screen: compare a pooled result with each group that any column of the file defines."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from agebook.checks.contrasts import Contrast, Scores, contrasts, refined
from agebook.study.groupings import Grouping
from support.checks import Threshold
from support.columns import Array

LEVEL = Threshold(
    0.01,
    "The p-value, by trip, times the number of groups and parts that were tested for the result "
    "(Bonferroni). Year is counted apart from the other columns, since a change over time is "
    "the likeliest difference and the hardest to show.",
)
#: A column is about as clear as another if its log p-value is at least this share of the other's.
ABOUT_AS_CLEAR = 0.8

#: A column's contrasts, each after the name of its part.
Named = list[tuple[str, Contrast]]


class Finding(NamedTuple):
    """One column's contrasts, and the one that speaks for it."""

    grouping: Grouping
    contrasts: list[Contrast]
    worst: Contrast  # the largest that is real or, if none is, the least likely by chance
    part: str  # where in the result that is
    p: float  # of `worst`, allowing for the number of tests

    def matters(self, tolerance: float) -> bool:
        """Whether it is both real and large."""
        return self.p < LEVEL and abs(self.worst.effect) > tolerance


class Screened(NamedTuple):
    """A finding for each column, and those that matter and are not explained by another."""

    every: list[Finding]
    alarms: list[Finding]


@dataclass(frozen=True, eq=False)
class Screen:
    """A result's scores: a set for each fit that it has, such as ogives by age and by length.

    With `years_are_noise`, periods are tested against the differences between single years, which
    year classes give to Z.
    """

    scores: Sequence[Scores]
    tolerance: float
    years_are_noise: bool = False

    def run(self, groupings: Sequence[Grouping], within: Sequence[pd.Series] = ()) -> Screened:
        """Groups are compared `within` the labels of columns that the result already allows for.

        Columns often share one cause, as gear and depth do. So the clearest is reported, and the
        others are tried again within its groups.
        """
        strata = [one.strata for one in self.scores]
        for labels in within:
            codes = [pd.factorize(labels.reindex(one.rows))[0] for one in self.scores]
            strata = list(map(refined, strata, codes))
        each = {grouping: self._contrasts(grouping, strata) for grouping in groupings}
        tests = _tests_to_allow_for(each)
        every = self._findings(each, tests)

        alarms: list[Finding] = []
        suspects = [finding for finding in every if finding.matters(self.tolerance)]
        first_found = {finding.grouping: finding for finding in suspects}
        while suspects:
            clearest = _plainest(suspects).grouping
            alarms.append(first_found[clearest])
            strata = [
                refined(s, clearest.of(one.rows))
                for s, one in zip(strata, self.scores, strict=True)
            ]
            others = [finding.grouping for finding in suspects if finding.grouping is not clearest]
            again = {grouping: self._contrasts(grouping, strata) for grouping in others}
            suspects = [one for one in self._findings(again, tests) if one.matters(self.tolerance)]
        return Screened(every, alarms)

    def _contrasts(self, grouping: Grouping, strata: list[Array]) -> Named:
        found = []
        for scores, own_strata in zip(self.scores, strata, strict=True):
            if grouping.form == "season" and scores.follows_season:
                continue
            units = scores.trips
            if grouping.form == "year" and self.years_are_noise and grouping.values is not None:
                years = pd.factorize(grouping.values.reindex(scores.rows), use_na_sentinel=False)[0]
                if years.max() + 1 >= 2 * len(grouping.labels):
                    units = years
            for one in contrasts(scores, grouping.of(scores.rows), own_strata, units):
                found.append((scores.parts[one.part].name, one))
        return found

    def _findings(self, each: dict[Grouping, Named], tests: dict[Grouping, int]) -> list[Finding]:
        return [self._finding(one, named, tests[one]) for one, named in each.items() if named]

    @staticmethod
    def _finding(grouping: Grouping, named: Named, tests: int) -> Finding:
        real = [pair for pair in named if pair[1].p * tests < LEVEL]
        if real:
            part, worst = max(real, key=lambda pair: abs(pair[1].effect))
        else:
            part, worst = min(named, key=lambda pair: _clearest_first(pair[1]))
        found = [contrast for _, contrast in named]
        return Finding(grouping, found, worst, part, float(np.minimum(worst.p * tests, 1)))


def _tests_to_allow_for(each: dict[Grouping, Named]) -> dict[Grouping, int]:
    others = sum(len(named) for one, named in each.items() if one.form != "year")
    return {one: len(named) if one.form == "year" else others for one, named in each.items()}


def _clearest_first(contrast: Contrast) -> tuple[float, float]:
    """A key to sort by. Two groups have one p-value, so the larger effect breaks ties."""
    return round(np.log(np.nan_to_num(contrast.p, nan=1) + 1e-300), 6), -abs(contrast.effect)


def _plainest(findings: list[Finding]) -> Finding:
    """Of the findings that are about as clear as the clearest, that with the fewest groups.

    A port can stand for the one survey that lands there, but the source says it better.
    """
    clarity = [min(map(_clearest_first, finding.contrasts)) for finding in findings]
    clear_enough = ABOUT_AS_CLEAR * min(clarity)[0]
    clear = [i for i, (log_p, _) in enumerate(clarity) if log_p <= clear_enough]
    return findings[min(clear, key=lambda i: (len(findings[i].grouping.labels), clarity[i]))]
