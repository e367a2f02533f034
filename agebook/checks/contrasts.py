"""How far each group of fish lies from a pooled result, and whether that could be chance.

One calculation serves every result. The result gives each fish a score r, whose expectation is
w δ if the truth for that fish is shifted by δ from the pooled value. For a group g,

    δ = Σ r / Σ w,  over its fish,

which is the first Newton step of a refit to that group alone. Scores are first centred within
strata, such as age classes, so that a group is compared only with fish like its own, and a curve
that misses all the fish alike shows no difference.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtr

from agebook.study.groupings import SMALLEST_GROUP
from support.checks import Threshold
from support.columns import Array

FEWEST_FISH = Threshold(
    15,
    "Fish of a group in one part of a result, such as its youngest ages, and of the other groups "
    "beside them. With fewer, the normal approximation fails.",
)


class Part(NamedTuple):
    """A part of a result, such as a range of ages, in which groups are compared."""

    name: str  # to end a sentence: "at ages 2 to 3"
    fish: Array  # their positions among the result's fish
    score: Array
    information: Array


@dataclass(frozen=True, eq=False)
class Scores:
    """What a result says of each of its fish."""

    rows: pd.Index  # of the file
    trips: Array  # numbered from 0. A fish with no trip is one of its own
    strata: Array
    parts: list[Part]
    #: From δ to the change in the result, as a share of it.
    size: Callable[[float], float] = field(default=float)
    #: Whether the seasons must differ, as an ogive by whole age does while the fish grow.
    follows_season: bool = False


class Contrast(NamedTuple):
    """One group against the pooled result, in one part of it."""

    group: int
    part: int
    share: float  # the group's, of all the result's fish
    share_of_part: float
    effect: float  # signed
    p: float  # before any allowance for the number of tests; NaN if there can be no test


def refined(strata: Array, codes: Array) -> Array:
    """The strata, each divided by the groups of a column."""
    return pd.factorize(strata * (codes.max(initial=0) + 2) + codes + 1)[0]


def contrasts(scores: Scores, groups: Array, strata: Array, units: Array) -> Iterator[Contrast]:
    """Compare each large group with the pooled result, in each part.

    Fish of one of the `units`, usually trips, may be alike. A group of -1 is left out.
    """
    sizes = np.bincount(groups[groups >= 0])
    shares = sizes / max(sizes.sum(), 1)
    large = np.flatnonzero(shares >= SMALLEST_GROUP)
    # The small groups count toward the pooled value, together.
    renumbered = np.full(len(sizes) + 1, len(large))
    renumbered[large], renumbered[-1] = np.arange(len(large)), -1
    groups = renumbered[groups]
    for number, part in enumerate(scores.parts):
        known = groups[part.fish] >= 0
        at = part.fish[known]
        if len(at) < 2 * FEWEST_FISH:
            continue
        own = groups[at]
        fish = np.bincount(own, minlength=len(large) + 1)
        shift, p = _shifts(part.score[known], part.information[known], own, strata[at], units[at])
        for place, group in enumerate(large):
            if min(fish[place], len(at) - fish[place]) >= FEWEST_FISH and np.isfinite(shift[place]):
                yield Contrast(
                    group=int(group),
                    part=number,
                    share=float(shares[group]),
                    share_of_part=float(fish[place] / len(at)),
                    effect=scores.size(shift[place]),
                    p=float(p[place]),
                )


@np.errstate(invalid="ignore", divide="ignore")  # an empty group or stratum gives NaN
def _shifts(
    score: Array, information: Array, group: Array, stratum: Array, unit: Array
) -> tuple[Array, Array]:
    """Each group's δ, and the two-sided p-value that it is 0. δ is NaN if nothing shows it."""
    groups = group.max() + 1

    def table(values: Array, rows: Array) -> Array:
        """Sums with a row for each stratum or unit, and a column for each group."""
        return np.bincount(rows * groups + group, values, (rows.max() + 1) * groups).reshape(
            -1, groups
        )

    # Centre the scores within strata. `mix` is each group's share of a stratum's information.
    held = table(information, stratum)
    mix = np.nan_to_num(held / held.sum(axis=1, keepdims=True))
    level = np.nan_to_num(np.bincount(stratum, score) / held.sum(axis=1))
    centred = score - information * level[stratum]
    total, weight = np.bincount(group, centred), held.sum(axis=0)
    shift = total / weight

    # A group's total is Σ c r, where c is 1 - mix for its own fish and -mix for the others.
    def sum_of_squares(cells: Array) -> Array:
        """Σ c² x, from a table of x by stratum and group."""
        others = cells.sum(axis=1, keepdims=True) - cells
        return ((1 - mix) ** 2 * cells + mix**2 * others).sum(axis=0)

    residual = centred - information * np.nan_to_num(shift)[group]
    comparable = sum_of_squares(held)
    # The larger of two estimates: a group's own scatter may be wider than the rest, or nil by luck.
    variance = np.maximum(
        sum_of_squares(table(residual**2, stratum)),
        comparable * (residual @ residual) / information.sum(),
    )
    df = np.full(groups, np.inf)
    unit, distinct = pd.factorize(unit)
    if len(distinct) < len(unit):
        between, units_df = _between_units(residual, information, unit, int((weight > 0).sum()))
        in_units = table(information, unit)
        contrast = in_units - in_units.sum(axis=1, keepdims=True) * weight / weight.sum()
        singly = sum_of_squares(table(information**2, stratum))
        pairs = (contrast**2).sum(axis=0) - singly
        variance += between * np.maximum(pairs, 0)
        # Where groups mix within units, as sexes do, a unit's own level cancels out.
        df[pairs > singly / 2] = units_df
    p = 2 * stdtr(df, -np.abs(total) / np.sqrt(variance))
    # A group that fills its strata by itself has nothing to be compared with.
    return np.where(comparable > 1e-6 * weight, shift, np.nan), p


def _between_units(
    residual: Array, information: Array, unit: Array, groups: int
) -> tuple[float, float]:
    """The variance of δ between units of one group, by moments, and its degrees of freedom.

    It is pooled over the groups, since one with few trips cannot show its own.
    """
    sizes = np.bincount(unit, information)
    effective = sizes.sum() ** 2 / (sizes @ sizes)  # Kish's number of units of one size
    if len(sizes) <= groups:
        return 0.0, np.nan
    totals = np.bincount(unit, residual)
    # The groups' own shifts have been taken out, and with them some of this variance.
    df = max(effective - groups, effective * (1 - groups / len(sizes)) / 2, 1)
    excess = totals @ totals * effective / df - residual @ residual
    pairs = sizes @ sizes - information @ information
    return (max(excess, 0) / pairs if pairs > 0 else 0.0), df
