"""The sizes past which a file is refused, rather than run out of time or memory."""

from support.capacity import check_size

FILE_LIMITS = {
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
}


def check_file_size(what: str, size: float, fix: str) -> None:
    """Refuse a size above its limit, saying what to do about it."""
    check_size(what, size, fix, FILE_LIMITS)
