"""Diaz, Porch and Ortiz (2004)."""

from collections.abc import Iterator

from agebook import published
from agebook.reproduce.entries import Entry, differs, recovered, unavailable
from agebook.simulate.fish import diaz_sample
from support import fit_growth


def entries() -> Iterator[Entry]:
    table = published.table("diaz2004_table1").set_index("data")
    for seed, (name, truth) in enumerate(published.diaz_curves().items()):
        fit = fit_growth(diaz_sample(name, seed), min_size="min_size")
        yield from recovered(
            "Table 1", name, truth, fit, "Refitted to simulated landings and juveniles."
        )
        row = table.loc[name]
        quantity, added = f"{name}: n total", row["n_fishery"] + row["n_juvenile"]
        if name == "Rec-HL - East":
            why = "Misprint: the total is one more than the row's two counts add to."
            yield differs("Table 1", quantity, row["n_total"], added, why)
        else:
            yield Entry("Table 1", quantity, row["n_total"], added, tolerance=0)
    yield differs(
        "Table 1",
        "All combined: n fishery",
        table.at["All combined", "n_fishery"],
        table.loc[["Com-HL", "Com-LL", "Rec-HL"], "n_fishery"].sum(),
        "The three fisheries hold more fish than the combined fit used. "
        "Its total, 65,535, is the row limit of the Excel of the day less a header; "
        "that this is the cause is our inference.",
    )

    ages = published.table("diaz2004_table2")
    for i, row in ages.assign(total=ages["percent"].cumsum()).iterrows():
        quantity = f"cumulative % to age {row['age_to']:g}"
        rounding = 0.005 * (i + 2)  # that of each percentage so far, and of their printed sum
        yield Entry("Table 2", quantity, row["cumulative_percent"], row["total"], rounding)
    yield unavailable("Table 2", "% at each age", "the ages of the fish")
    yield unavailable("Text", "CV from the regression of Figure 8", "the fish", 0.164)
