"""A study's census hindcast."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd

import support
from agebook.files.source import as_list, entry
from agebook.kinds import Note
from agebook.study.census import Census, CensusFiles, read_census
from agebook.study.population import check_gaps
from agebook.study.schema import Span, one_of
from agebook.study.topic import Run, Topic, stack
from support.display import places_for
from support.errors import FitError, InputError, warn
from support.hindcast import model
from support.hindcast.checks import backtest_doubts, roughly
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
        census = read_census(settings, run.folder)
        with census.naming_files():
            models = _fit(census, settings)
            fitted = models["B"].fitted()
            population = census.population[census.population["state"].isin(fitted["state"])]
            years = _years(settings.years, population, fitted["year"].min())
            parts: dict[str, dict[str, pd.DataFrame]] = {}
            for name, fit in models.items():
                for title, part in _tables(name, fit, years, run).items():
                    parts.setdefault(title, {})[name] = part
            tables = {title: stack(part, "model") for title, part in parts.items()}
            tables["hindcast_extrapolation"] = _extrapolation(models["B"], years)
            _judge(models, years, run)
        needed = [years[0], years[-1], *fitted["year"]]
        check_gaps(population, census.files["population"].name, min(needed), max(needed))
        for key, table in census.files.items():
            run.account(table, "the hindcast", models["B"].excluded if key == "catch" else None)
        return cls(tables, settings, models)

    def headline(self) -> str:
        rows = self.tables["hindcast"].query("model == 'B'").iloc[[0, -1]].drop_duplicates()
        ends = " and ".join(
            f"{roughly(row.catch_mean, 3)} {self.settings.catch_unit} in {row.year} "
            f"({roughly(round(row.lower, places_for(row.catch_mean, 3)))} to {roughly(row.upper)})"
            for row in rows.itertuples()
        )
        return f"Model B's mean catch, with its 95% prediction interval, is {ends}."


def _fit(census: Census, settings: Settings) -> dict[str, model.Hindcast]:
    terms = settings.terms and [term for term in settings.terms if term != "ln(abundance)"]
    if census.surveys is None and terms != settings.terms:
        raise InputError(
            "The term 'ln(abundance)' needs an abundance file.", "Add one, or drop the term."
        )
    data = census.catch, census.population, census.pool
    how: dict[str, Any] = settings.model_dump(include={"interpolation", "extrapolate"})
    models = {"B": support.fit_hindcast(*data, terms=terms, **how)}
    if census.surveys is not None:
        terms = None if terms is None else [*terms, "ln(abundance)"]
        models["A"] = support.fit_hindcast(*data, census.surveys, terms, **how)
    return models


def _years(span: Span, population: pd.DataFrame, first_catch: int) -> range:
    first_census = population.dropna().groupby("state")["year"].min().max()
    first = span.start.year if span.start else int(first_census)
    last = span.end.year if span.end else int(first_catch) - 1
    if last < first:
        raise InputError(
            f"There are no years to hindcast from {first} to {last}.",
            "Add earlier censuses, or set years.",
        )
    return range(first, last + 1)


def _tables(name: str, fit: model.Hindcast, years: range, run: Run) -> dict[str, pd.DataFrame]:
    settings, seed = run.study.hindcast, run.study.seed
    how = {"mean_weight": settings.mean_weight, "seed": seed, "independent": settings.independent}
    tables = {
        "hindcast": fit.predict(years, **how).reset_index(),
        "hindcast_series": fit.predict_series(years, **how),
        "hindcast_coefficients": fit.coefficients().reset_index(),
        "hindcast_anova": fit.anova().reset_index(),
        "hindcast_scatter": fit.scatter(seed).reset_index(),
    }
    try:
        tables["hindcast_backtest"] = fit.backtest(settings.backtest_years, seed).reset_index()
    except FitError as error:
        warn(f"Model {name} could not be back-tested. {error.notice.text}", kind=Note.NO_BACKTEST)
    else:
        for notice in backtest_doubts(tables["hindcast_backtest"]) if name == "B" else ():
            warn(notice)
    return tables


def _extrapolation(fit: model.Hindcast, years: range) -> pd.DataFrame:
    reach = fit.extrapolation(years)
    if reach["widths"].max() > 1:
        far = reach.loc[np.log(reach["ratio"]).abs().idxmax()]
        warn(
            f"The hindcast is an extrapolation: in {far['year']} the population "
            f"of {far['state']} was {far['ratio']:.0%} of the nearest that the model saw.",
            kind=Note.EXTRAPOLATION,
        )
    return reach


def _judge(models: Mapping[str, model.Hindcast], years: range, run: Run) -> None:
    """The verdict is Model B's. What is wrong with Model A alone is at most a caution."""
    settings, seed = run.study.hindcast, run.study.seed
    doubts = models["B"].doubts(years, seed)
    if "A" in models and not doubts:
        doubts = [
            notice.but(text=f"Model A: {notice.text}", weight="caution")
            for notice in models["A"].doubts(years, seed)
        ]
    for notice in doubts:
        if notice.kind == "mode_renamed":
            new = notice.facts["names"]
            names = {old: new.get(name, name) for old, name in settings.rename_modes.items()} | new
            remedy = f"{notice.remedy.removesuffix('.')} with"
            notice = notice.but(remedy=remedy, settings={"rename_modes": names})
        warn(notice)
    if settings.independent:
        own, assumed = (models["B"].predict(years, seed=seed, independent=i) for i in (False, True))
        if (narrowing := (own["se_log"] / assumed["se_log"]).max()) > 1.25:
            warn(
                "The limits take the errors to be independent, and they are not: "
                f"the SE of log catch should be up to {narrowing:.1f} times as large.",
                "Correct the limits with",
                kind="correlated_errors",
                weight="caution",
                settings={"independent": False},
            )
