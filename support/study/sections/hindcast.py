"""A study's census hindcast."""

from typing import Any

import numpy as np
import pandas as pd

import support
from support.errors import FitError, InputError, about, warn
from support.study.census import Census
from support.study.schema import Hindcast
from support.study.sections.outcome import Outcome, stack


def run(section: Hindcast, census: Census, seed: int) -> Outcome:
    """Model B, and Model A too if there is an abundance index."""
    terms = section.terms and [term for term in section.terms if term != "ln(abundance)"]
    if census.surveys is None and terms != section.terms:
        raise InputError(
            "The term 'ln(abundance)' needs an abundance file. Add one, or drop the term."
        )
    data = census.catch.frame, census.population, census.pool
    how: dict[str, Any] = {
        "interpolation": section.interpolation,
        "extrapolate": section.extrapolate,
    }
    with about(census.catch.name):
        try:
            models = {"B": support.fit_hindcast(*data, terms=terms, **how)}
        except InputError as error:
            raise InputError(str(error).replace("narrow the years", "narrow fit_years")) from None
        if census.surveys is not None:
            models["A"] = support.fit_hindcast(
                *data, census.surveys, None if terms is None else [*terms, "ln(abundance)"], **how
            )
    fitted = models["B"].fitted()
    known = census.population.dropna().groupby("state")["year"].min()[fitted["state"].unique()]
    first = section.years.start.year if section.years.start else int(known.max())
    last = section.years.end.year if section.years.end else int(fitted["year"].min()) - 1
    if last < first:
        raise InputError(
            f"There are no years to hindcast from {first} to {last}. "
            "Add earlier censuses, or set years."
        )
    years, weight = range(first, last + 1), section.mean_weight

    parts: dict[str, dict[str, pd.DataFrame]] = {}
    for name, model in models.items():
        own = {
            "hindcast": model.predict(years, weight, seed=seed).reset_index(),
            "hindcast_series": model.predict_series(years, weight),
            "hindcast_coefficients": model.coefficients().reset_index(),
            "hindcast_anova": model.anova().reset_index(),
        }
        try:
            own["hindcast_backtest"] = model.backtest(section.backtest_years).reset_index()
        except FitError as error:
            warn(f"Model {name} could not be back-tested. {error}")
        for title, table in own.items():
            parts.setdefault(title, {})[name] = table
    tables = {title: stack(part, "model") for title, part in parts.items()}
    reach = tables["hindcast_extrapolation"] = models["B"].extrapolation(years)
    if reach["widths"].max() > 1:
        far = reach.loc[np.log(reach["ratio"]).abs().idxmax()]
        warn(
            f"The hindcast is an extrapolation: in {far['year']} the population of {far['state']} "
            f"was {far['ratio']:.0%} of the nearest that the model saw. The intervals assume that "
            "the model holds that far out, which the data cannot show."
        )
    return Outcome(tables, {"models": models})
