"""When a caution about one result is passed on to another that is made from it."""

import math
from typing import NamedTuple

from support.checks import Check, Threshold
from support.errors import Notice


class Link(NamedTuple):
    """How a result depends on one of its sources.

    A caution passes if `gain` times its effect is over the `tolerance`. One whose effect is not
    known always passes, and so does a verdict of do not use.
    """

    gain: float = 1
    tolerance: float = 0
    ignores: tuple[type[Check], ...] = ()  # checks that the result has no need of, or runs itself

    def carry(self, doubt: Notice) -> Notice | None:
        """The doubt with its effect on the later result, if it passes."""
        if doubt.weight == "do_not_use":
            return doubt
        if doubt.check in self.ignores:
            return None
        effect = doubt.facts.get("passes_on", doubt.effect)
        if effect is None or not math.isfinite(effect) or not self.tolerance:
            return doubt
        effect *= self.gain
        if effect <= self.tolerance:
            return None
        return doubt.but(effect=effect, facts={"passes_on": effect})


#: For the guide, by the result that they protect.
TOLERANCES = {
    "length_at_age": Threshold(
        0.025, "The error in a mean length that is filled from the curve: half the 5% that matters."
    ),
    "weight_at_age": Threshold(
        0.075,
        "The error in mean weight, which is about three times that in length: "
        "half the 15% that matters.",
    ),
    "natural_mortality": Threshold(
        0.15,
        "The error in M at an age, which follows that in length: "
        "half the SD of Hamel and Cope's prior.",
    ),
}
