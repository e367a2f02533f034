"""Figures and tables of a composition or a catch, by stratum and age."""

import pandas as pd

from agebook.report.page import Page
from support import plot
from support.plot.theme import MOST_PANELS, split


def by_year(table: pd.DataFrame, by: list[str]) -> bool:
    return "year" in by and table["year"].nunique() > 1


def draw(page: Page, table: pd.DataFrame, by: list[str], value: str, what: str) -> None:
    """Bubbles by year, with a figure for each other stratum; or bars, if there are no years."""
    if not by_year(table, by):
        shares = table[value] / (
            table.groupby(by, dropna=False)[value].transform("sum") if by else table[value].sum()
        )
        se = table["se"] * shares / table[value]
        page.figure(
            plot.age_composition(
                table.assign(proportion=shares, se=se.fillna(0))[
                    [*by, "age", "number", "proportion", "se"]
                ]
            ),
            f"{what}, as proportions, with 95% limits.",
            "Bars of the proportion at each age.",
        )
        return
    oldest = table.loc[table["plus_group"], "age"]
    plus = f" Age {oldest.max()} is a plus group." if len(oldest) else ""
    parts = split(table.dropna(subset="year"), [name for name in by if name != "year"])
    for name, part in list(parts.items())[:MOST_PANELS]:
        page.figure(
            plot.age_bubbles(part, value=value),
            f"{what}, by year{f', for {name}' if name else ''}. "
            f"A year class runs up a diagonal.{plus}",
            "A grid of bubbles, with years across and ages upward.",
        )


def across(table: pd.DataFrame, by: list[str], value: str) -> pd.DataFrame:
    """The table with a row for each stratum, and a column for each age."""
    heading = table["age"].astype(str) + table["plus_group"].map({True: "+", False: ""})
    ages = heading.unique()
    values = pd.DataFrame(table[value].to_numpy().reshape(-1, len(ages)), columns=ages)
    labels = table[by].iloc[:: len(ages)].reset_index(drop=True)
    return labels.join(values).sort_values(sorted(by, key=lambda name: name == "year"))
