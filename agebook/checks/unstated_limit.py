"""A size limit that the study does not state: a step in the lengths, where the curve has none."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import bdtr

from agebook.checks.curves import K_MOVES, LENGTH_MOVES, change
from agebook.checks.recording import length_step
from agebook.study.fish import Fish
from agebook.study.groupings import SMALLEST_GROUP, Grouping, some_of
from agebook.study.growth_model import Model
from support.checks import Check, Threshold
from support.columns import SLACK, Array
from support.errors import warn
from support.growth.result import GrowthFit
from support.size_limits import LIMITS, bounds, illegal

#: Fish are counted in a window of this share of the length, on each side of a step.
WINDOW = 0.05
#: Real landings hold a few illegal fish, so a step is sought among this share at each end.
ILLEGAL = 0.08
#: A group is free of a limit that holds for the rest if over this share of it is beyond the limit.
FREE = 0.15
#: The curve's expectation is averaged over so many of the fish.
ENOUGH_AGES = 300


class UnstatedLimit(Check):
    """Do lengths stop short, in all the fish or in any group, where the curve expects more?"""

    kind = "unstated_limit"
    judges = ("growth",)
    remedy = "If there was one, state it, as in"
    sets = "size_limits"
    left = Threshold(
        0.3,
        "Fish just beyond the step, as a share of those that the curve expects there, given the "
        "number just inside. Landings under a limit keep a few; a group of large fish keeps more.",
    )
    chance = Threshold(
        1e-4, "The binomial chance of so few. Many lengths and groups are tried, so it is small."
    )
    moves = LENGTH_MOVES
    k_moves = K_MOVES


class Step(NamedTuple):
    """A `limit` (min_size or max_size) at a `length`, in all the fish or in one `group`."""

    limit: str
    length: float
    chance: float
    group: int = -1


def check_unstated_limit(
    fish: Fish, model: Model, fit: GrowthFit, groupings: Sequence[Grouping]
) -> Grouping | None:
    """Returns the column that tells the fish under such a limit from the others, if one does."""
    sample = model.used.iloc[some_of(len(model.used))]
    search = _Search(fit, sample, fish.rounded)
    grouping, steps = search.best([one for one in groupings if one.form in ("labels", "year")])
    if not steps:
        return None
    rows = model.rows.copy()
    for step in steps:
        under = grouping.of(rows.index) == step.group if grouping else np.ones(len(rows), bool)
        rows.loc[under, step.limit] = step.length
    legal = (rows["max_size"] > rows["min_size"]) | ~(rows["max_size"] > 0)
    moved = change(model, fit, model.variant(rows[legal]))
    if not moved.matters(UnstatedLimit.moves, UnstatedLimit.k_moves):
        return None

    sizes = " and ".join(dict.fromkeys(f"{step.length:g} {fish.unit}" for step in steps))
    among = f" in some of the fish by {grouping.column}" if grouping else ""
    notice = UnstatedLimit.notice(
        f"Lengths stop short at {sizes}{among}, as under a size limit that the study does not "
        f"state. Allowing for one {moved}.",
        "If there was one, add a rule for it under size_limits.",
        effect=abs(moved.share),
    )
    if grouping:
        which = ", ".join(dict.fromkeys(grouping.describe(step.group) for step in steps))
        notice = notice.but(private=f"They are: {which}.", facts={"column": grouping.column})
    if fish.rules.empty and (grouping is None or grouping.key):
        rules = _rules(steps, grouping, fish.unit)
        notice = notice.but(remedy=UnstatedLimit.remedy, settings={"size_limits": rules})
    warn(notice)
    return grouping


def _rules(steps: list[Step], grouping: Grouping | None, unit: str) -> list[dict[str, Any]]:
    """A rule of study.yml for each group."""
    rules: dict[int, dict[str, Any]] = {}
    for step in steps:
        rule = rules.setdefault(step.group, {})
        rule[step.limit.removesuffix("_size")] = f"{step.length:g} {unit}"
        if grouping:
            rule["where"] = grouping.selection(step.group, step.group, "its label")
    return list(rules.values())


class _Search:
    """Looks for steps in the lengths of a sample of the fish."""

    def __init__(self, fit: GrowthFit, fish: pd.DataFrame, rounded: float) -> None:
        self.fit, self.fish = fit, fish.sort_values("length")
        self.length, self.age = self.fish["length"].to_numpy(), self.fish["age"].to_numpy()
        self.stated = {limit: self.fish[limit].to_numpy() for limit in LIMITS}
        self.half_class = rounded / 2  # lengths that were rounded down are their classes' middles
        self.spacing = rounded or length_step(self.fish["length"])

    def best(self, groupings: list[Grouping]) -> tuple[Grouping | None, list[Step]]:
        """The steps in all the fish; or, if some groups are free of them, in the other groups."""
        overall = self.steps(np.ones(len(self.fish), bool))
        found = []
        for grouping in groupings:
            codes = grouping.of(self.fish.index)
            shares = np.bincount(codes[codes >= 0]) / len(codes)
            groups = np.flatnonzero(shares >= SMALLEST_GROUP)
            if overall and not any(self._is_free(codes == group, overall) for group in groups):
                continue
            steps = [s._replace(group=int(g)) for g in groups for s in self.steps(codes == g)]
            if steps:
                found.append((sum(np.log(step.chance + 1e-300) for step in steps), grouping, steps))
        if not found:
            return None, overall
        _, grouping, steps = min(found, key=lambda one: one[0])
        return grouping, steps

    def _is_free(self, chosen: Array, steps: list[Step]) -> bool:
        limits = {step.limit: step.length for step in steps}
        beyond = illegal(self.length[chosen], limits.get("min_size"), limits.get("max_size"))
        return bool(beyond.mean() > FREE)

    def steps(self, chosen: Array) -> list[Step]:
        """A step at either end of these fish's lengths."""
        found = [self._step(chosen, limit) for limit in LIMITS] if chosen.any() else []
        return [step for step in found if step]

    def _step(self, chosen: Array, limit: str) -> Step | None:
        # A maximum is a minimum of the lengths with their signs turned.
        sign = 1 if limit == "min_size" else -1
        length = (sign * self.length[chosen])[::sign]
        edges = np.unique(length[: 1 + int(ILLEGAL * len(length))])
        width = np.maximum(WINDOW * np.abs(edges), self.spacing)
        if self.spacing:  # a whole number of the classes that lengths come in
            width = np.round(width / self.spacing) * self.spacing
        border = edges - self.spacing / 2 - SLACK * np.abs(edges)
        below, at, above = (length.searchsorted(border + side * width) for side in (-1, 0, 1))
        best = np.argmax((above - at) - (at - below) / UnstatedLimit.left)
        inside, beyond = above[best] - at[best], at[best] - below[best]

        expected = self._share_beyond(chosen, sign * border[best], sign * width[best])
        chance = bdtr(beyond, inside + beyond, expected)
        is_steep = beyond * (1 - expected) < UnstatedLimit.left * inside * expected
        if not (is_steep and chance < UnstatedLimit.chance):
            return None
        return Step(limit, float(sign * (edges[best] - self.half_class)), float(chance))

    def _share_beyond(self, chosen: Array, border: float, inward: float) -> float:
        """Of the legal fish in the two windows, the share that the curve puts in the outer one."""
        some = np.flatnonzero(chosen)[:: 1 + chosen.sum() // ENOUGH_AGES]
        age = self.age[some]
        lower, upper = bounds(self.stated["min_size"][some], self.stated["max_size"][some])
        legal = self.fit.retention(
            age, self.stated["min_size"][some], self.stated["max_size"][some]
        )
        # The share of each fish's age that is longer than each of the three borders.
        longer = [
            self.fit.retention(age, np.clip(max(length, SLACK), lower, upper))
            for length in (border - inward, border, border + inward)
        ]
        outer, inner = np.abs(np.nansum(np.diff(longer, axis=0) / np.fmax(legal, 1e-6), axis=1))
        return float(outer / (outer + inner)) if outer + inner > 0 else 0.0
