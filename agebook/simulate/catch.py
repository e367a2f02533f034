"""Simulated recreational catches that follow Scott's model, on the real census."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from agebook import published
from agebook.simulate.fish import Seed
from support.hindcast.design import SCOTT, Design
from support.hindcast.inputs import abundance_at, abundance_index, annual_population
from support.hindcast.prediction import back_transform

POOL = {"MS/AL": ["MS", "AL"]}
SD = 1.06  # Model B's residual SD, on the log scale
#: Arguments of `history`. The second set is ours, chosen to resemble real landings.
INDEPENDENT: dict[str, Any] = {"sd": SD, "rho": 0.0, "shared": 0.0}
CORRELATED: dict[str, Any] = {
    "sd": [0.55, 0.9, 1.0, 1.0, 0.8, 1.1, 1.8, 1.7, 1.6, 0.9],
    "rho": 0.5,
    "shared": 0.3,
}


def printed_coefficients(model: str) -> pd.Series:
    """Scott's Table 3 for Model "A" or "B", with the terms named as `fit_hindcast` names them."""
    rows = published.table("scott2004_table3_coefficients").query("model == @model")
    return rows.set_index(rows["term"].str.replace("state:type", "state:mode"))["estimate"]


def gulf_series(years: range) -> pd.DataFrame:
    """Scott's ten series in each year: year, state, mode, the pooled `group`, and people."""
    people = annual_population(published.coastal_population(), years)
    rows = people.melt(ignore_index=False, var_name="state", value_name="people").reset_index()
    rows = rows.merge(pd.DataFrame({"mode": ["CB_HB", "private"]}), how="cross")
    return rows.assign(group=rows["state"].replace({"MS": "MS/AL", "AL": "MS/AL"}))


def median_catch(rows: pd.DataFrame, coefficients: pd.Series) -> pd.Series:
    """The model's back-transformed catch for rows of `gulf_series`, at an abundance of 1."""
    logs = Design.of(SCOTT, rows).log_catch(rows, coefficients)
    return pd.Series(back_transform(logs), rows.index)


def surveys(seed: Seed = 0) -> pd.DataFrame:
    """Summer and fall indices of year-class strength, 1972 to 2000, averaging about 1."""
    rng = np.random.default_rng(seed)
    year = np.arange(1972, 2001)
    summer, fall = np.exp(rng.normal(0, 0.8, len(year)) + rng.normal(-0.3, 0.2, (2, len(year))))
    return pd.DataFrame({"year": year, "summer": summer, "fall": fall}).round(3)


def catches(years: range, survey: pd.DataFrame | None = None, seed: Seed = 0) -> pd.DataFrame:
    """year, state, mode and catch from the printed Model B (Model A, given surveys).

    `median` is the true value before log-normal scatter of `SD`.
    """
    rows = gulf_series(years)
    coefficients = printed_coefficients("B" if survey is None else "A")
    median = median_catch(rows, coefficients)
    if survey is not None:
        index = abundance_at(abundance_index(survey), rows["year"].to_numpy())
        median *= index ** coefficients["ln(abundance)"]
    scatter = np.random.default_rng(seed).lognormal(0, SD, len(rows))
    return rows[["year", "state", "mode"]].assign(catch=median * scatter, median=median)


def history(
    rows: pd.DataFrame, sd: float | Sequence[float], rho: float, shared: float, seed: Seed = 0
) -> pd.DataFrame:
    """Rows of year, state, mode and `median`, with a new log-normal `catch` and its true `mean`.

    The log errors have one `sd`, or one for each series in sorted order. `rho` is their correlation
    from year to year, and a share of their variance is `shared` by all series.
    """
    year = rows["year"] - rows["year"].min()
    series = rows.groupby(["state", "mode"]).ngroup()
    every_year = np.arange(year.max() + 1)
    lags = np.abs(np.subtract.outer(every_year, every_year))
    # Each column becomes an AR(1) series. The first is shared, and each series has one of the rest.
    noise = np.random.default_rng(seed).standard_normal((len(lags), series.max() + 2))
    walks = np.linalg.cholesky(rho**lags) @ noise
    errors = np.sqrt(shared) * walks[year, 0] + np.sqrt(1 - shared) * walks[year, series + 1]
    own_sd = np.broadcast_to(sd, series.max() + 1)[series]
    median = rows["median"]
    return rows.assign(catch=median * np.exp(own_sd * errors), mean=median * np.exp(own_sd**2 / 2))
