"""Shertzer and Ostrowski (2025)."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from agebook import published
from agebook.reproduce.entries import Entry, differs, recovered, unavailable
from agebook.simulate.fish import landings
from support import fill_length_at_age, fit_growth
from support.length_at_age import OBSERVED

#: The paper's fills for each table, and the rounding they inherit.
#: Those of Table 2 use the curve of Table 1 exactly as printed.
FILLS: dict[int, tuple[list[dict[str, Any]], float]] = {
    2: ([{"use": "curve"}], 0.05),
    3: (
        [
            {"use": "copy", "age": 2, "ages": [1]},
            {"use": "interpolate", "only": "mean"},
            {"use": "average_sd", "over": [10, 11, 12, 13, 14, 20]},
        ],
        0.05 + 0.05,
    ),
}


def _fills() -> Iterator[Entry]:
    for number, (rules, tolerance) in FILLS.items():
        printed = published.table(f"shertzer2025_table{number}")
        filled = fill_length_at_age(printed, rules, published.shertzer_curve())
        for (_, ours), (_, theirs) in zip(filled.iterrows(), printed.iterrows(), strict=True):
            for what in ("mean", "sd"):
                source = ours[f"{what}_source"]
                if source != OBSERVED:
                    yield Entry(
                        f"Table {number}",
                        f"alternative {what}, age {theirs['age']}",
                        published=theirs[f"filled_{what}"],
                        computed=ours[f"filled_{what}"],
                        tolerance=tolerance,
                        note=f"From: {source}.",
                        kind="method",
                    )


def fill_errors() -> pd.DataFrame:
    """Each filled value of Tables 2 and 3: as published, as computed, and the difference."""
    table = pd.DataFrame(_fills()).drop(columns=["tolerance", "status", "kind"])
    table.insert(4, "difference", table["computed"] - table["published"])
    return table


def entries() -> Iterator[Entry]:
    curve, total = published.shertzer_curve(), 82_438
    fit = fit_growth(landings(curve, total, [0, 304.8, 508]), min_size="min_size")
    yield from recovered(
        "Table 1", "population curve", curve, fit, "Refitted to simulated fish under three limits."
    )
    yield unavailable("Table 1", "standard errors and correlations", "each fish's age and limit")

    yield from _fills()
    for number in (2, 3, 4):
        yield unavailable(f"Table {number}", "empirical n, mean and SD", "the fish")

    n = published.table("shertzer2025_table2")["n"]
    yield Entry("Text", "% of 1983-1991 fish aged 5 or less", 97, 100 * n[:5].sum() / n.sum(), 0.5)
    yield Entry("Text", "total fish, by source", total, 33_063 + 18_251 + 31_124, 0)
    agencies = 18_775 + 2_784 + 44_059 + 17_147
    yield differs(
        "Text",
        "total fish, by agency",
        total,
        agencies,
        "The four agencies' counts add to more than the total.",
    )
    yield differs(
        "Text",
        "fish of 1983-1991",
        2306,
        n.sum(),
        "Table 2 adds to one fish fewer than the text gives.",
    )
    yield unavailable("Text", "landings curves of 1992-2009 and 2010-2024", "the fish")
