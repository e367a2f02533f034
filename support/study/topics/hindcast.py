"""A study's census hindcast."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd

import support
from support.display import number
from support.errors import FitError, InputError, about, warn
from support.files.source import as_list, entry
from support.hindcast import model
from support.hindcast.design import TERMS
from support.study.census import CensusFiles, read_census
from support.study.schema import Span, one_of
from support.study.topic import Run, Topic, stack


class Settings(CensusFiles):
    """The census hindcast."""

    terms: Annotated[list[Annotated[str, one_of("term", TERMS)]], as_list] | None = entry(
        None, f"From {', '.join(TERMS)}. Default: Scott's.", min_length=1
    )
    years: Span = entry(Span(), "The years to hindcast. Default: first census to first catch.")
    interpolation: Literal["linear", "geometric"] = entry("linear", "linear or geometric.")
    extrapolate: bool = entry(False, "Allow years outside the censuses.")
    catch_unit: str = entry("fish", "What the catch is counted in.")
    mean_weight: float | None = entry(None, "The weight of a fish; adds weight columns.", gt=0)
    weight_unit: str = entry("lb", "The unit of mean_weight.")
    backtest_years: int = entry(5, "How many early years the back-test hides.", ge=1)


@dataclass(frozen=True, eq=False)
class Hindcast(Topic):
    """Scott's Model B, and Model A too if there is an abundance index."""

    name = key = "hindcast"
    title = "Hindcast"
    section = Settings | None, entry(None, "The census hindcast.")
    needs = "a hindcast section, with files of catch and population"
    essential = True

    settings: Settings
    models: dict[str, model.Hindcast]

    @classmethod
    def compute(cls, run: Run, settings: Settings | None) -> Self | None:
        if settings is None:
            return None
        census = read_census(settings, run.folder)
        terms = settings.terms and [term for term in settings.terms if term != "ln(abundance)"]
        if census.surveys is None and terms != settings.terms:
            raise InputError(
                "The term 'ln(abundance)' needs an abundance file.", "Add one, or drop the term."
            )
        data = census.catch.frame, census.population, census.pool
        how: dict[str, Any] = {
            "interpolation": settings.interpolation,
            "extrapolate": settings.extrapolate,
        }
        with about(census.catch.name):
            models = {"B": support.fit_hindcast(*data, terms=terms, **how)}
            if census.surveys is not None:
                models["A"] = support.fit_hindcast(
                    *data,
                    census.surveys,
                    None if terms is None else [*terms, "ln(abundance)"],
                    **how,
                )
        fitted = models["B"].fitted()
        known = census.population.dropna().groupby("state")["year"].min()[fitted["state"].unique()]
        first = settings.years.start.year if settings.years.start else int(known.max())
        last = settings.years.end.year if settings.years.end else int(fitted["year"].min()) - 1
        if last < first:
            raise InputError(
                f"There are no years to hindcast from {first} to {last}.",
                "Add earlier censuses, or set years.",
            )
        years, weight = range(first, last + 1), settings.mean_weight

        parts: dict[str, dict[str, pd.DataFrame]] = {}
        for name, fit in models.items():
            own = {
                "hindcast": fit.predict(years, weight, seed=run.study.seed).reset_index(),
                "hindcast_series": fit.predict_series(years, weight),
                "hindcast_coefficients": fit.coefficients().reset_index(),
                "hindcast_anova": fit.anova().reset_index(),
            }
            try:
                own["hindcast_backtest"] = fit.backtest(settings.backtest_years).reset_index()
            except FitError as error:
                warn(f"Model {name} could not be back-tested. {error}", kind="no_backtest")
            for title, table in own.items():
                parts.setdefault(title, {})[name] = table
        tables = {title: stack(part, "model") for title, part in parts.items()}
        reach = tables["hindcast_extrapolation"] = models["B"].extrapolation(years)
        if reach["widths"].max() > 1:
            far = reach.loc[np.log(reach["ratio"]).abs().idxmax()]
            warn(
                f"The hindcast is an extrapolation: in {far['year']} the population "
                f"of {far['state']} was {far['ratio']:.0%} of the nearest that the model saw. "
                "The intervals assume that the model holds that far out, "
                "which the data cannot show.",
                kind="extrapolation",
            )
        run.account(census.catch, "the hindcast", models["B"].excluded)
        for other in census.others:
            run.account(other, "the hindcast")
        return cls(tables, settings, models)

    def headline(self) -> str:
        def roughly(value: float) -> str:
            return number(float(f"{value:.3g}"), 3)

        rows = self.tables["hindcast"].query("model == 'B'").iloc[[0, -1]].drop_duplicates()
        ends = " and ".join(
            f"{roughly(row.catch_corrected)} {self.settings.catch_unit} in {row.year} "
            f"({roughly(row.lower)} to {roughly(row.upper)})"
            for row in rows.itertuples()
        )
        return f"Model B's bias-corrected catch, with its 95% prediction interval, is {ends}."
