"""How a study's fish were sampled. It is worked out once a run, and every topic asks it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from agebook.study.fish import Fish
from agebook.study.matching import matches, weigh
from agebook.study.quota import FlatTop, flat_top
from support import columns
from support.checks import Threshold
from support.errors import collected
from support.size_limits import LIMITS

#: Headers that tell one sampling programme from another. Each ages its own share of its fish.
PROGRAMMES = ("fleet", "fishery", "source", "survey", "sector")
#: With more labels, such a column is not a list of programmes.
MOST_PROGRAMMES = 20
UNEVEN_P = Threshold(
    0.001,
    "The p-value of a chi-square test that the share aged is the same in every length class. "
    "It is strict, because fish from one trip are not independent.",
)
STRAYS = Threshold(
    0.03,
    "The share of aged fish that lie beyond every length measured beside them. "
    "With more, the two are not samples of one catch.",
)


class LengthStratified(NamedTuple):
    """Otoliths were chosen by length: the weights that undo that, and the setting that would."""

    weight: pd.Series
    remedy: dict[str, Any]


@dataclass(frozen=True, eq=False)
class SamplingDesign:
    """How the aged fish were taken from the measured ones, as far as the files show."""

    fish: Fish
    _flat_tops: dict[bytes, FlatTop | None] = field(default_factory=dict)

    @property
    def nested(self) -> bool:
        """Whether the aged and the measured fish are in one file, and so known to overlap."""
        return self.fish.lengths is self.fish.ages

    @property
    def all_aged(self) -> bool:
        """Whether there are no unaged fish, to show how the aged ones were chosen."""
        return len(self.fish.aged) == len(self.fish.lengths.frame)

    @cached_property
    def length_stratified(self) -> LengthStratified | None:
        """What follows if the share aged varies with length, within each sampling programme."""
        if self.nested and self.all_aged:
            return None
        aged, measured = self.fish.aged, self.fish.lengths.frame
        by, remedy = [], dict[str, Any](reweight=True)
        if (programme := self._programme()) is not None:
            name = str(programme.name)
            by, remedy = [name], {"reweight.by": name}
            aged = aged.assign(**{name: programme})
            measured = measured.assign(**{name: programme}) if self.nested else measured
        found = weigh(list(matches(aged, measured, by)), self.fish.bin_width(None), self.nested)
        if found is None or found.p > UNEVEN_P or found.strays > STRAYS * len(aged):
            return None
        return LengthStratified(found.weight.reindex(aged.index, fill_value=1.0), remedy)

    def _programme(self) -> pd.Series | None:
        """The labels of the sampling programmes, if both kinds of fish have them."""
        for name in PROGRAMMES:
            labels = None
            if self.nested:
                with collected():  # the study did not ask for this column
                    labels = self.fish.column(name, "label")
            elif name in self.fish.lengths.frame:
                labels = self.fish.ages.frame.get(name)
            if labels is not None and 1 < labels.nunique() <= MOST_PROGRAMMES:
                return labels.rename(name)
        return None

    def quota(self, length: pd.Series) -> FlatTop | None:
        """The sign that so many of these fish were taken from each length class, if there is one.

        Topics may select different fish, but the same ones are judged only once.
        """
        values = length.to_numpy(float)
        same_fish = values.tobytes()
        if same_fish not in self._flat_tops:
            self._flat_tops[same_fish] = flat_top(values)
        return self._flat_tops[same_fish]

    def unaged(self, width: float) -> pd.DataFrame:
        """The measured fish that were not aged, with their limits.

        Those from a file of lengths are no rows of the file of ages: see `in_ages_file`.
        """
        if self.nested:
            rows = self.fish.ages.frame
            return rows[rows["age"].isna()].dropna(subset=LIMITS)
        # That file holds the aged fish too, so as many are taken out of each length class.
        parts = []
        for labels, aged, measured in matches(self.fish.aged, self.fish.lengths.frame):
            aged_bins = pd.Series(columns.length_bins(aged["length"].to_numpy(), width))
            bins = pd.Series(columns.length_bins(measured["length"].to_numpy(), width))
            otoliths = bins.map(aged_bins.value_counts()).fillna(0)
            spare = measured.index[bins.groupby(bins).cumcount() >= otoliths]
            parts.append(self.fish.lengths.frame.loc[spare].assign(**labels, age=np.nan))
        rows = pd.concat(parts or [self.fish.aged.iloc[:0]])
        return rows.set_axis(-1 - np.arange(len(rows)))


def in_ages_file(rows: pd.DataFrame) -> np.ndarray:
    """Which rows are of the file of ages. `unaged` gives the others negative labels."""
    return rows.index >= 0
