"""The sizes past which agebook refuses, rather than run out of time or memory."""

from support.errors import InputError

LIMITS = {
    "rows in a file": 5_000_000,
    "columns in a file": 2_000,
    "bytes in a data file": 500_000_000,
    "bytes in an unpacked file": 1_000_000_000,
    "cells in a file": 500_000_000,
    "files in a list": 1_000,
    "fish that a file's counts add up to": 5_000_000,
    "bytes in a study file": 200_000,
    "levels of nesting in a study file": 12,
    "values in a study file": 20_000,
    "length bins": 2_000,
    "age classes": 500,
    "strata": 5_000,
    "groups to compare": 20,
    "years": 1_000,
    "catch series": 200,
    "replicates": 100_000,
    "cells in one table": 50_000_000,
}


def check_size(what: str, size: float, fix: str) -> None:
    """Refuse a size above its limit, saying what to do about it."""
    if size > LIMITS[what]:
        raise InputError(
            f"Too many {what}: {size:,.0f}, and the limit is {LIMITS[what]:,}.",
            fix,
            kind="too_large",
        )
