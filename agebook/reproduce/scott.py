"""Scott (2004)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import stdtr

from agebook import published
from agebook.reproduce.entries import Entry, differs, rounded, unavailable
from agebook.simulate.catch import gulf_series, median_catch, printed_coefficients
from support import annual_population
from support.columns import Array
from support.hindcast.design import SCOTT, Design

HALF = 0.0005  # half a unit in the last digit of Table 3's coefficients
LAST_YEAR = {"A": 1972, "B": 1980}  # after 1972, Model A needs the index, which is not printed
YEARS = range(1900, 1981)
FITTED = "Used to calibrate the slopes."
CHECKED = "Predicted from Table 3 with the calibrated slopes."


def table5(model: str) -> pd.Series:
    """The printed hindcast, in fish."""
    return published.table("scott2004_table5").set_index("year")[f"fish_model_{model.lower()}"]


def total(coefficients: pd.Series) -> pd.Series:
    """The ten series added up, 1900 to 1980, with the index held at its `index` value (or 1)."""
    rows = gulf_series(YEARS)
    level = coefficients.get("index", 1.0) ** coefficients.get("ln(abundance)", 0.0)
    return level * median_catch(rows, coefficients).groupby(rows["year"]).sum()


def calibrate(model: str) -> pd.Series:
    """Table 3, with the four year slopes moved inside their rounding intervals to fit Table 5.

    Only census years are used. Model A also gets `index`, its constant early abundance.
    """
    from scipy.optimize import least_squares

    coefficients, census = printed_coefficients(model), range(1900, LAST_YEAR[model] + 1, 10)
    rows, target = gulf_series(census), np.log(table5(model)[census].to_numpy())
    plain, decade = median_catch(rows, coefficients).to_numpy(), (rows["year"] - 1900) // 10
    sloped = Design.of(SCOTT, rows).matrix(rows).filter(like="year:")

    def gap(shift: Array) -> Array:
        """ln(printed / computed) at each census, with each slope moved by `shift` times HALF."""
        return target - np.log(
            np.bincount(decade, plain * np.exp(sloped.to_numpy() @ shift * HALF))
        )

    def misfit(shift: Array) -> Array:
        gaps = gap(shift)
        return gaps - gaps.mean() if model == "A" else gaps

    start = np.zeros(sloped.shape[1])
    if model == "A":  # its level is shared with the index, so start from Model B's offsets
        start = (calibrate("B") - printed_coefficients("B"))[sloped.columns].to_numpy() / HALF
        start = start.clip(-1, 1)
    shift = least_squares(misfit, start, bounds=(-1, 1), xtol=1e-12, ftol=1e-12, gtol=1e-12).x
    coefficients[sloped.columns] += shift * HALF
    if model == "A":
        coefficients["index"] = np.exp(gap(shift).mean() / coefficients["ln(abundance)"])
    return coefficients


def implied_index(coefficients: pd.Series) -> pd.Series:
    """The abundance index that Model A's printed hindcast implies, relative to its early value."""
    return (table5("A") / total(coefficients)) ** (1 / coefficients["ln(abundance)"])


def pounds_per_fish() -> float:
    """The mean weight that Table 5's pounds imply."""
    sums = published.table("scott2004_table5").sum()
    return float(sums.filter(like="pounds").sum() / sums.filter(like="fish").sum())


def effort() -> pd.DataFrame:
    """By year, coastal `people` and `private` and `charter` trips, all without Texas."""
    states = ["AL", "FL", "LA", "MS"]
    trips = {
        mode: published.table(f"scott2004_table2_{mode}").set_index("year")[states].sum(axis=1)
        for mode in ("private", "charter")
    }
    people = annual_population(published.coastal_population(), trips["private"].index, states)
    return pd.DataFrame({"people": people.sum(axis=1), **trips})


def entries() -> Iterator[Entry]:
    totals = [("Table 1a", "table1a", "people", 0.0), ("Table 1b", "table1b", "people", 0.0)]
    totals += [
        ("Table 2", f"table2_{mode}", f"{mode} trips", 0.5) for mode in ("private", "charter")
    ]
    for table, file, what, half in totals:  # censuses are counts; trips are rounded estimates
        rows = published.table(f"scott2004_{file}").set_index("year")
        added = rows.drop(columns="total").sum(axis=1)
        tolerance = half * rows.count(axis=1)
        for year, printed in rows["total"].items():
            yield Entry(table, f"total {what}, {year}", printed, added[year], tolerance[year])
    yield from _table3()
    yield from _table5()


def _table3() -> Iterator[Entry]:
    anova = published.table("scott2004_table3_anova").set_index("model")
    for model, row in anova.iterrows():
        ss = (row["ss_model"], 0.005), (row["ss_error"], 0.005)
        df = (row["df_model"], 0), (row["df_error"], 0)
        checks = {
            "ss_total": rounded(lambda m, e: m + e, 0.005, *ss),
            "r_squared": rounded(lambda m, e: m / (m + e), 0.005, *ss),
            "f": rounded(lambda m, e, a, b: (m / a) / (e / b), 0.005, *ss, *df),
        }
        for name, check in checks.items():
            yield Entry("Table 3", f"Model {model}: {name}", row[name], *check)
    for row in published.table("scott2004_table3_coefficients").itertuples():
        name, error_df = f"Model {row.model}, {row.term}", (anova.at[row.model, "df_error"], 0)
        t = rounded(lambda b, se: b / se, 0.005, (row.estimate, HALF), (row.se, HALF))
        yield Entry("Table 3", f"{name}: t", row.t, *t)
        if not row.p.startswith("<"):
            p = rounded(lambda t, df: 2 * stdtr(df, -abs(t)), 0.00005, (row.t, 0.005), error_df)
            yield Entry("Table 3", f"{name}: p", float(row.p), *p)
    yield unavailable(
        "Table 3", "coefficients and sums of squares", "the catches of 1981 on, by state and mode"
    )


def _table5() -> Iterator[Entry]:
    pounds = published.table("scott2004_table5").set_index("year").to_dict()
    weight = pounds_per_fish()
    for model, last in LAST_YEAR.items():
        ours = total(calibrate(model))
        for year, fish in table5(model).items():
            name = f"Model {model}, {year}"
            if year > last:
                yield unavailable("Table 5", f"{name}: fish", "the abundance index", fish)
            else:
                is_census = year % 10 == 0
                yield Entry(
                    "Table 5",
                    f"{name}: fish",
                    published=fish,
                    computed=ours[year],
                    # The intercept and a state's coefficient are each known to HALF, as logs.
                    tolerance=2 * HALF * fish,
                    status="calibrated",
                    note=FITTED if is_census else CHECKED,
                    kind="calibration" if is_census else "method",
                )
            yield Entry(
                "Table 5",
                f"{name}: pounds",
                published=pounds[f"pounds_model_{model.lower()}"][year],
                computed=fish * weight,
                tolerance=0.5 + 0.5 * weight,  # half a pound, and half a fish
                status="calibrated",
                note="Printed fish times a mean weight that was taken from the same columns.",
            )
    yield differs(
        "Table 5",
        "Model B, 1980, from the printed coefficients",
        table5("B")[1980],
        total(printed_coefficients("B"))[1980],
        "The slopes are printed to 0.001 and then multiplied by the year.",
    )._replace(kind="method")
    yield differs(
        "Text", "pounds a fish", 1.8, weight, "Table 5 uses more digits than the text gives."
    )
    yield differs(
        "Table 4",
        "number of the hindcast table",
        4,
        5,
        "Misprint: the text's Table 4 is printed as Table 5.",
    )
