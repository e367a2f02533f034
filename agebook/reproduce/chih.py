"""Chih (2012)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from agebook import published
from agebook.reproduce.entries import STANDARD_ERRORS, Entry, differs, rounded, unavailable
from agebook.simulate.fish import chih_population
from support import clusters, fit_growth


def design_effects() -> pd.DataFrame:
    """Table 6, with 1 + (m - 1) rho as `computed`, and the `tolerance` that rounding allows."""
    table = published.table("chih2012_table6")
    table[["computed", "tolerance"]] = [
        rounded(clusters.paper_design_effect, 0.5, (row.mean_trip_size, 0.5), (row.rho, 0.0005))
        for row in table.itertuples()
    ]
    return table


def entries() -> Iterator[Entry]:
    states, ages = published.table("chih2012_table1"), published.table("chih2012_table2")
    by_source = 11_682 + 23_480 + 31_552 + 2_893
    yield Entry(
        "Table 1",
        "lengths by source, against their sum by state",
        by_source,
        states["lengths"].sum(),
        tolerance=0,
    )
    why = "The states add to one otolith fewer than Table 2 does."
    yield differs(
        "Table 1",
        "otoliths by state, against Table 2",
        states["otoliths"].sum(),
        ages["n"].sum(),
        why,
    )

    for row in ages.assign(share=ages["n"] / ages["n"].sum()).itertuples():
        yield Entry("Table 2", f"proportion, age {row.age}", row.proportion, row.share, 0.0005)
        yield Entry(
            "Table 2", f"simulated number, age {row.age}", row.simulated_n, row.share * 1e6, 0.5
        )
    yield unavailable("Table 2", "mean and SD of length", "the fish")

    yield from _comparisons()
    for row in design_effects().itertuples():
        yield Entry(
            "Table 6",
            f"design effect, {row.year}",
            row.design_effect,
            row.computed,
            row.tolerance,
            kind="method",
        )
    yield differs(
        "Table 6",
        "year of the third row",
        986,
        1986,
        "Misprint: the row lies between 1985 and 1987.",
    )
    yield unavailable("Table 6", "within-trip correlations", "the lengths by trip")


def _comparisons() -> Iterator[Entry]:
    panels = published.table("chih2012_tables3to5").groupby(["table", "group1", "group2"]).first()
    fish = chih_population().iloc[::10].assign(weight=1)  # weights bring sandwich SEs
    fit = fit_growth(fish, weights="weight")
    for name in ("linf", "k", "t0"):
        yield Entry(
            "Table 4",
            f"random sample of 2,000: {name}",
            panels.at[(4, "RS", "LA"), f"{name}1"],
            fit.params[name],
            STANDARD_ERRORS * fit.bse[name] * np.sqrt(fit.nobs / 2000),
            status="simulated",
            note="Fitted to a tenth of the population rebuilt from Table 2. "
            "The SE is that of a sample of 2,000.",
            kind="method",
        )
    yield differs(
        "Table 3",
        "LA linf in panel 4, against panel 3",
        panels.at[(3, "LA", "TX"), "linf1"],
        panels.at[(3, "All", "LA"), "linf2"],
        "Misprint: panels 4 to 6 swap the LA and TX curves of panels 2 and 3.",
    )
    yield differs(
        "Table 5",
        "AL linf in panel 3, against panel 6",
        panels.at[(5, "RS", "AL"), "linf2"],
        panels.at[(5, "AL", "TX"), "linf1"],
        "Misprint: panel 3 (Alabama) repeats panel 2 (Texas).",
    )
    yield unavailable("Table 3", "curves and tests", "the otolith samples by state")
    for table in ("Table 4", "Table 5"):
        yield unavailable(
            table, "state curves and tests", "the length frequencies, which are only drawn"
        )
