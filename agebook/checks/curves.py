"""How far one growth curve lies from another: the measure behind most checks of growth."""

from typing import NamedTuple

from agebook.study.growth_model import Model
from support.checks import Threshold
from support.growth.diagnostics import gap
from support.growth.result import GrowthFit

LENGTH_MATTERS = Threshold(
    0.05,
    "The error in mean length at a well-sampled age, as a share of it. "
    "Weight goes as the cube of length, so this is about 15% in weight.",
)
LENGTH_MOVES = Threshold(
    0.025,
    "The change in mean length at a well-sampled age, as a share of it. "
    "A known cause counts at half the 5% that matters, since chance adds more.",
)
K_MOVES = Threshold(
    0.1,
    "The change in k, as a share of it. Other results are predicted from k itself, "
    "so this counts when length moves by only half as much as it otherwise must.",
)


def describe_difference(share: float, age: float) -> str:
    """Such as "4.2% longer at age 3"."""
    return f"{abs(share):.1%} {'longer' if share > 0 else 'shorter'} at age {age:.3g}"


class Change(NamedTuple):
    """From one curve to another: the largest `share` in length, its `age`, and the share in k."""

    share: float
    age: float
    k: float

    def matters(self, length: float, k: float) -> bool:
        """Whether it passes these thresholds."""
        return abs(self.share) > length or (abs(self.k) > k and abs(self.share) > length / 2)

    def __str__(self) -> str:
        text = f"makes fish {describe_difference(self.share, self.age)}"
        if abs(self.k) > 0.01:  # or it would be shown as 0% or 1%
            text += f", and {'raises' if self.k > 0 else 'lowers'} k by {abs(self.k):.0%}"
        return text


def change(model: Model, fit: GrowthFit, other: GrowthFit | None) -> Change:
    """How another fit differs at the well-sampled ages. One that failed shows no change."""
    if other is None:
        return Change(0.0, 0.0, 0.0)
    share, age = gap(fit, other, model.ages)
    return Change(share, age, other.params["k"] / fit.params["k"] - 1)
