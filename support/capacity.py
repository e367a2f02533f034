"""The sizes past which a method refuses, rather than run out of time or memory."""

from collections.abc import Mapping

from support.errors import InputError
from support.kinds import Fault

LIMITS = {
    "length bins": 2_000,
    "age classes": 500,
    "strata": 5_000,
    "groups to compare": 20,
    "years": 1_000,
    "catch series": 200,
    "replicates": 100_000,
    "cells in one table": 50_000_000,
}


def check_size(what: str, size: float, fix: str, limits: Mapping[str, int] = LIMITS) -> None:
    """Refuse a size above its limit, saying what to do about it."""
    if size > limits[what]:
        raise InputError(
            f"Too many {what}: {size:,.0f}, and the limit is {limits[what]:,}.",
            fix,
            kind=Fault.TOO_LARGE,
        )
