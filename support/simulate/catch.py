"""Simulated recreational catches that follow Scott's model, on the real census."""

import numpy as np
import pandas as pd

from support import published
from support.hindcast.inputs import abundance_at, abundance_index, annual_population
from support.simulate.fish import Seed

POOL = {"MS/AL": ["MS", "AL"]}
SD = 1.06  # Model B's residual SD, on the log scale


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

    def effect(names: pd.Series) -> pd.Series:
        return names.map(coefficients).fillna(0)

    log = coefficients["Intercept"] + coefficients["ln(people)"] * np.log(rows["people"])
    log += effect("state " + rows["group"]) + effect("year:state " + rows["group"]) * rows["year"]
    return np.exp(log + effect("state:mode " + rows["group"] + " " + rows["mode"]))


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
