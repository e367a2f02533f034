"""How a size limit is written, and which fish it makes illegal.

Everywhere that limits are stored or shown, `NO_LIMIT` stands for none, whether as a minimum or as
a maximum. `bounds` alone turns them into the ends of an interval, for arithmetic.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from support.columns import SLACK, Array
from support.errors import InputError

#: The columns that hold each fish's limits.
LIMITS = ["min_size", "max_size"]
NO_LIMIT = 0.0
#: A method takes a blank as no limit, so a study sets such fish aside before it calls one.
UNKNOWN_LIMIT = np.nan
OUTSIDE = ("below its minimum size", "above its maximum size")


def bounds(min_size: ArrayLike | None, max_size: ArrayLike | None) -> tuple[Array, Array]:
    """The least and the greatest legal length: minus and plus infinity where there is no limit."""
    return _bound(min_size, -np.inf, "min_size"), _bound(max_size, np.inf, "max_size")


def _bound(limit: ArrayLike | None, open_end: float, name: str) -> Array:
    values = np.asarray(NO_LIMIT if limit is None else limit, dtype=float)
    if (values < 0).any():
        raise InputError(f"{name} has a negative size limit.", "Use 0 or blank for no limit.")
    return np.where(values > NO_LIMIT, values, open_end)


def has_limit(fish: pd.DataFrame) -> pd.Series:
    """Which fish are known to have been caught under a limit."""
    return (fish.filter(LIMITS) > NO_LIMIT).any(axis=1)


def limit_unknown(fish: pd.DataFrame) -> pd.Series:
    """Which fish have a limit that is not known."""
    return fish[LIMITS].isna().any(axis=1)


def outside_limits(length: Array, lower: Array, upper: Array) -> dict[str, Array]:
    """The fish beyond their `bounds`, by reason. One exactly at its limit is legal."""
    too_short, too_long = length * (1 + SLACK) < lower, length * (1 - SLACK) > upper
    return dict(zip(OUTSIDE, [too_short, too_long], strict=True))


def illegal(length: Array, min_size: ArrayLike | None, max_size: ArrayLike | None) -> Array:
    """Which fish are below their minimum size or above their maximum."""
    too_short, too_long = outside_limits(length, *bounds(min_size, max_size)).values()
    return too_short | too_long


def check_limits(outside: int, inside: int) -> None:
    """Refuse limits that exclude most of the fish."""
    if outside > inside:
        raise InputError(
            f"The size limits exclude {outside:,} of {outside + inside:,} fish. "
            "They are probably in the wrong unit: check it against the unit of the lengths."
        )
