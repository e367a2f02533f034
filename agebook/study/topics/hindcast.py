"""A study's census hindcast."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal, Self

import pandas as pd

import support
from agebook.checks import hindcast as checks
from agebook.checks.census import check_gaps
from agebook.files.source import as_list, entry
from agebook.kinds import Note
from agebook.study.census import Census, CensusFiles
from agebook.study.privacy import hidden_series
from agebook.study.private_census import read_private_census
from agebook.study.schema import Span, one_of
from agebook.study.topic import Run, Topic, stack
from support.display import places_for
from support.errors import FitError, InputError, warn
from support.hindcast import model
from support.hindcast.checks import roughly
from support.hindcast.design import TERMS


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
    independent: bool = entry(False, "Limits that assume independent errors of one variance.")


@dataclass(frozen=True, eq=False)
class Hindcast(Topic):
    """Scott's Model B, and Model A too if there is an abundance index."""

    name = key = "hindcast"
    title = "Hindcast"
    section = Settings | None, entry(None, "The census hindcast.")
    needs = "a hindcast section, with files of catch and population"
    assumes = (
        "Catch followed population, and each state's trend, "
        "in the years hindcast as it did in the years fitted. Better boats and gear, "
        "a larger stock or a change in the survey would break that and leave no trace, "
        "and the limits do not allow for them. "
        "Pooled states are taken to differ only in their populations, "
        "and the exponent rests on that."
    )
    essential = True

    settings: Settings
    models: dict[str, model.Hindcast]

    @classmethod
    def compute(cls, run: Run, settings: Settings | None) -> Self | None:
        if settings is None:
            return None
        hidden = hidden_series(run.study)
        census = read_private_census(settings, run.folder, run.study, hidden)
        seed = run.study.seed
        with census.naming_files():
            models = _fit(census, settings)
            fitted = models["B"].fitted()
            population = census.population[census.population["state"].isin(fitted["state"])]
            first_census = int(population.dropna().groupby("state")["year"].min().max())
            years = _years(settings.years, first_census, fitted["year"].min())

            by_title: dict[str, dict[str, pd.DataFrame]] = {}
            for name, fit in models.items():
                own = _tables(name, fit, years, settings, seed)
                if name == "B" and "hindcast_backtest" in own:
                    checks.check_backtest(own["hindcast_backtest"])
                    yearly = own["hindcast"]["catch_mean"].mean()
                    checks.check_flat_mean(
                        own["hindcast_backtest"], fit.flat_mean(), yearly, settings.catch_unit
                    )
                for title, table in own.items():
                    by_title.setdefault(title, {})[name] = table
            tables = {title: stack(by_model, "model") for title, by_model in by_title.items()}
            tables["hindcast_extrapolation"] = models["B"].extrapolation(years)

            checks.note_extrapolation(tables["hindcast_extrapolation"])
            renamed = {} if "mode" in hidden else settings.rename_modes
            doubts = checks.check_models(models, years, seed, renamed)
            if settings.independent:
                # The model keeps this prediction from its doubts, so it is not made again.
                correlated = models["B"].predict(years, seed=seed)
                independent = by_title["hindcast"]["B"].set_index("year")
                checks.check_independence(correlated["se_log"], independent["se_log"])
            too_far_back = any(doubt.check in checks.TOO_FAR_BACK for doubt in doubts)
            if settings.years.start and not too_far_back:
                earliest = -math.inf if settings.extrapolate else first_census
                checks.check_start(models, years, earliest, seed)
        needed = [years[0], years[-1], *fitted["year"]]
        check_gaps(population, census.files["population"].name, min(needed), max(needed))
        for key, file in census.files.items():
            run.account(file, "the hindcast", models["B"].excluded if key == "catch" else None)
        return cls(tables=tables, settings=settings, models=models)

    def headline(self) -> str:
        first_and_last = self.tables["hindcast"].query("model == 'B'").iloc[[0, -1]]
        ends = []
        for row in first_and_last.drop_duplicates().itertuples():
            lower = round(row.lower, places_for(row.catch_mean, 3))  # no finer than the mean
            ends.append(
                f"{roughly(row.catch_mean, 3)} {self.settings.catch_unit} in {row.year} "
                f"({roughly(lower)} to {roughly(row.upper)})"
            )
        return f"Model B's mean catch, with its 95% prediction interval, is {' and '.join(ends)}."


def _fit(census: Census, settings: Settings) -> dict[str, model.Hindcast]:
    """Model B, and Model A if there are surveys. They differ only in the term for abundance."""
    terms_b = terms_a = None  # Scott's
    if settings.terms is not None:
        if "ln(abundance)" in settings.terms and census.surveys is None:
            raise InputError(
                "The term 'ln(abundance)' needs an abundance file.", "Add one, or drop the term."
            )
        terms_b = [term for term in settings.terms if term != "ln(abundance)"]
        terms_a = [*terms_b, "ln(abundance)"]
    fit = partial(
        support.fit_hindcast,
        census.catch,
        census.population,
        census.pool,
        interpolation=settings.interpolation,
        extrapolate=settings.extrapolate,
    )
    models = {"B": fit(terms=terms_b)}
    if census.surveys is not None:
        models["A"] = fit(abundance=census.surveys, terms=terms_a)
    return models


def _years(span: Span, first_census: int, first_catch: int) -> range:
    """By default, from when every state has a census until the catches start."""
    first = span.start.year if span.start else first_census
    last = span.end.year if span.end else int(first_catch) - 1
    if last < first:
        raise InputError(
            f"There are no years to hindcast from {first} to {last}.",
            "Add earlier censuses, or set years.",
        )
    return range(first, last + 1)


def _tables(
    name: str, fit: model.Hindcast, years: range, settings: Settings, seed: int
) -> dict[str, pd.DataFrame]:
    """One model's tables."""
    weight, independent = settings.mean_weight, settings.independent
    tables = {
        "hindcast": fit.predict(years, weight, seed=seed, independent=independent).reset_index(),
        "hindcast_series": fit.predict_series(years, weight, seed=seed, independent=independent),
        "hindcast_coefficients": fit.coefficients().reset_index(),
        "hindcast_anova": fit.anova().reset_index(),
        "hindcast_scatter": fit.scatter(seed).reset_index(),
    }
    try:
        tables["hindcast_backtest"] = fit.backtest(settings.backtest_years, seed).reset_index()
    except FitError as error:
        warn(f"Model {name} could not be back-tested. {error.notice.text}", kind=Note.NO_BACKTEST)
    return tables
