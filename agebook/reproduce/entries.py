"""A row of the ledger, and the ways its tolerance follows from the printed precision."""

from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import Literal, NamedTuple

import numpy as np

from support.growth.result import GrowthFit

#: A simulation agrees if it lands within this many of its own standard errors.
STANDARD_ERRORS = 4
Kind = Literal["method", "calibration", "arithmetic"]


class Entry(NamedTuple):
    """`kind` says what agreement shows, or would show.

    A "method" row is computed by one of our methods, and fails if that is wrong. A "calibration"
    row was used to find something that the paper left out. The rest check the paper against itself.
    """

    table: str
    quantity: str
    published: float = np.nan
    computed: float = np.nan
    tolerance: float = np.nan
    status: str = "reproduced"
    note: str = ""
    kind: Kind = "arithmetic"


def unavailable(table: str, quantity: str, needs: str, published: float = np.nan) -> Entry:
    return Entry(
        table, quantity, published, status="unavailable", note=f"Needs {needs}.", kind="method"
    )


def differs(table: str, quantity: str, published: float, computed: float, why: str) -> Entry:
    return Entry(table, quantity, published, computed, status="differs", note=why)


def rounded(
    formula: Callable[..., float], half: float, *inputs: tuple[float, float]
) -> tuple[float, float]:
    """A formula's value, and how far rounding lets the printed result lie from it.

    Each input is a printed value and half a unit of its last digit; `half` is that of the result.
    """
    value = formula(*(x for x, _ in inputs))
    corners = product(*((x - h, x + h) for x, h in inputs))
    return value, half + max(abs(formula(*corner) - value) for corner in corners)


def recovered(
    table: str, label: str, truth: Mapping[str, float], fit: GrowthFit, note: str
) -> Iterator[Entry]:
    """The parameters of a fit to fish that were simulated at the published values."""
    for name, value in truth.items():
        tolerance = STANDARD_ERRORS * fit.bse[name]
        yield Entry(
            table,
            f"{label}: {name}",
            value,
            fit.params[name],
            tolerance,
            status="simulated",
            note=note,
            kind="method",
        )
