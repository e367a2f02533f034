"""A study's population growth curve."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd

import support
from agebook.checks import extrapolation, scores
from agebook.checks import growth as checks
from agebook.checks.groups import GROWTH, Screening, check_sex_change
from agebook.checks.recording import check_length_steps, check_whole_ages
from agebook.checks.selection import check_growth_sampling
from agebook.checks.unstated_limit import check_unstated_limit
from agebook.files.read import AMOUNT
from agebook.files.source import Name, entry
from agebook.files.table import rows_by_file
from agebook.kinds import Note
from agebook.study.age_scale import AgeScale
from agebook.study.fish import Fish
from agebook.study.groupings import Groupings
from agebook.study.growth_model import Choice, Model, choose_distribution
from agebook.study.matching import matches, weigh
from agebook.study.schema import Length, Replicates, Selection, one_of
from agebook.study.topic import FishUsed, Run, Topic, marked, stack
from agebook.study.topics.reweighting import Reweighting
from support import columns
from support.columns import count_reasons
from support.display import number
from support.errors import InputError, collected, warn
from support.growth import diagnostics
from support.growth.curves import CURVES
from support.growth.likelihood import VARIANCES
from support.growth.models import rank_models
from support.growth.result import GrowthFit
from support.size_limits import LIMITS, OUTSIDE, check_limits

INVERSE_N = "inverse_n"
#: The curves that are always in the table of AIC.
_RANKED = ["von_bertalanffy", "sloped_von_bertalanffy", "gompertz", "logistic"]


class Settings(Selection):
    """The population's growth curve."""

    curve: Annotated[str, one_of("curve", CURVES)] = entry(
        "von_bertalanffy", f"{', '.join(CURVES)}."
    )
    variance: Annotated[str, one_of("variance model", VARIANCES)] | None = entry(
        None,
        f"{', '.join(VARIANCES)}. "
        "Default: lognormal if size limits hide most of an age, else by AIC.",
    )
    by: Name | None = entry(None, "A column of groups, each to get a curve beside the pooled one.")
    fixed: dict[Name, float] = entry({}, "Parameters to hold, as {t0: 0}; l0 is length at birth.")
    weights: Name | None = entry(
        None, "A column of weights, or inverse_n for 1 / (fish of that age)."
    )
    stratified: Length | None = entry(
        None, "Otoliths were chosen within length bins this wide: allow for it in the likelihood."
    )
    interval: Literal["wald", "profile", "bootstrap"] = entry("wald", "wald, profile or bootstrap.")
    replicates: Replicates = entry(1000, "For bootstrap intervals.")


@dataclass(frozen=True, eq=False)
class Growth(Topic):
    """The population's curve, and its rivals.

    Attributes
    ----------
    fit, uncorrected : GrowthFit
        The pooled curve, and the same with the size limits ignored (None, if there are none).
    groups : dict
        A fit for each group of `growth.by`.
    rivals : dict
        The pooled curve under each distribution of length at age.
    choice : str
        How the distribution was chosen: "stated", "aic", or "hidden" for the default that stands
        where the limits hide too much for the data to choose.
    age_scale : AgeScale
        What the curve's ages mean, which follows from the fish that it was fitted to.
    """

    name = key = "growth"
    title = "Growth"
    section = Settings, entry(Settings(), "The population's curve.")
    needs = "a file of aged fish under ages"
    assumes = (
        "Ages are exact and, apart from any size limit, fish were not selected by length. "
        "Gear that misses small fish makes the young look too long, "
        "which can be seen only beside fish from a less selective gear."
    )
    essential = True

    fit: GrowthFit
    uncorrected: GrowthFit | None
    groups: dict[Any, GrowthFit]
    rivals: dict[str, GrowthFit]
    model: Model
    settings: Settings
    choice: Choice
    age_scale: AgeScale
    unit: str

    @property
    def used(self) -> pd.DataFrame:
        return self.model.used

    @property
    def options(self) -> dict[str, Any]:
        return self.model.options

    @property
    def whole_ages(self) -> bool:
        return self.age_scale.whole

    @property
    def mid_year(self) -> float:
        """Add this to a calendar age to read the curve at the middle of that year."""
        return self.age_scale.mid_year

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        fish = run.fish
        if not fish:
            return None
        model = _gather(run, fish, settings)
        rivals = model.rivals()
        variance, choice = choose_distribution(model, settings.variance, rivals)
        model = model.but(variance=variance)
        with collected() as notices:
            fit = model.fit()
        for notice in notices:
            if notice.kind != extrapolation.OldEnd.kind:  # the study's own check says more
                warn(notice)
        uncorrected = model.variant(min_size=None, max_size=None) if model.limited else None
        age_scale = fish.age_scale.among(model.used)

        tables = _curve_tables(fit, uncorrected, settings, run.study.seed)
        tables["growth_at_age"] = _at_age(model, fit, rivals)
        tables["growth_correlations"] = fit.correlations().rename_axis("parameter")
        tables = {name: marked(table.reset_index(), fit.doubtful) for name, table in tables.items()}
        if not run.brief:
            tables["growth_models"] = _other_curves(model)
        tables["size_limits"] = fish.rules

        groups = _groups(fish, model, settings.by, choice) if settings.by else {}
        if groups:
            each = {label: group.table().reset_index() for label, group in groups.items()}
            tables["growth_by_group"] = stack(each, "group")
        design_allowed_for = bool(run.peek(Reweighting) or settings.stratified)
        if design_allowed_for:
            tables["growth_designs"] = _designs(run, fish, model, fit)

        checks.check_rate([fit, *groups.values()], fish.source.age_unit)
        screening = None
        if not fit.doubtful:
            if all(group.doubtful for group in groups.values()):  # or else they were checked
                checks.check_curve(model, fit, rivals, choice)
            check_growth_sampling(run.sampling, model, fit, design_allowed_for)
            check_length_steps(fish, model, fit)
            check_whole_ages(age_scale, model, fit)
            screening = _screen(
                run.groupings(fish.ages), fish, model, fit, groups, settings, age_scale
            )
        if (held := extrapolation.check_held(model, fit)) is not None:
            tables["growth_held"] = held

        outliers = fit.outliers()
        outliers = fish.ages.trace(outliers.index).join(outliers.reset_index(drop=True))
        return cls(
            tables=tables,
            row_lists={"outliers": outliers},
            screening=screening,
            fit=fit,
            rivals=rivals,
            uncorrected=uncorrected,
            groups=groups,
            model=model,
            settings=settings,
            choice=choice,
            age_scale=age_scale,
            unit=fish.unit,
        )

    def fish_used(self) -> FishUsed:
        legal = ", within their size limits" if self.model.limited else ""
        return FishUsed(self.fit.nobs, f"Aged fish{legal}")

    def headline(self) -> str:
        def values(fit: GrowthFit) -> str:
            linf, k, t0 = (number(fit.params[name]) for name in ("linf", "k", "t0"))
            curve = f"L∞ = {linf} {self.unit}, k = {k} per year and t₀ = {t0} years"
            return f"{curve}, from {fit.nobs:,} fish."

        model = (
            f"The {CURVES[self.fit.curve].label} curve with {VARIANCES[self.fit.variance].label}"
        )
        each = [
            f"For {self.settings.by} {label}, {values(fit)}" for label, fit in self.curves().items()
        ]
        if each:
            return " ".join([f"{model} is fitted to each {self.settings.by}.", *each])
        said = [f"{model} gives {values(self.fit)}"]
        longest = self.model.longest
        if self.fit.params["linf"] > longest and "linf" not in self.fit.fixed:
            said.append(f"The longest fish is {longest:g} {self.unit}, so L∞ is an extrapolation.")
        if better := extrapolation.better_rival(self.fit, self.rivals):
            said.append(
                f"With {VARIANCES[better.variance].label} the fit is better by "
                f"{self.fit.aic - better.aic:,.0f} AIC, "
                f"and L∞ = {number(better.params['linf'])} {self.unit}."
            )
        return " ".join(said)

    def curves(self) -> dict[Any, GrowthFit]:
        """The groups' curves that can be used."""
        return {label: fit for label, fit in self.groups.items() if not fit.doubtful}

    def details(self) -> Iterator[str]:
        for rule in self.tables["size_limits"].itertuples():
            yield (
                f"Size limit rule {rule.rule} covers {rule.covered:,} fish, "
                f"{rule.outside:,} of them outside it"
            )
        if not self.model.limited:
            yield "No aged fish has a size limit, so no correction was made."
        if len(self.row_lists["outliers"]):
            yield f"Outliers, kept in the fit: {rows_by_file(self.row_lists['outliers'])}"


def _gather(run: Run, fish: Fish, settings: Settings) -> Model:
    """The fish that enter the fit, with their weights. The others are accounted for."""
    frame = fish.ages.frame
    reweighting = None if settings.stratified else run.use(Reweighting)
    weight = pd.Series(1.0, frame.index)
    if reweighting:
        weight *= reweighting.weight
    if settings.weights and settings.weights != INVERSE_N:
        stated = fish.column(settings.weights, AMOUNT)
        if stated is None:
            fish.ages.need([settings.weights])
        weight *= stated

    selected = pd.Series(True, frame.index)
    if settings.where or settings.unless:
        fish.ages.need([*settings.where, *settings.unless])
        selected[:] = frame.index.isin(fish.select(fish.ages, settings).index)
    rows = _usable(run, fish, selected, weight)
    if settings.weights == INVERSE_N:
        rows["_weight"] *= support.inverse_age_weights(rows, "calendar_age")

    options: dict[str, Any] = {"curve": settings.curve, "fixed": settings.fixed}
    options |= {name: name for name in LIMITS}
    if settings.weights or reweighting:
        options["weights"] = "_weight"
    if "trip" in rows:
        options["cluster"] = "trip"
    if settings.stratified:
        options["stratified"] = settings.stratified.to(fish.unit)
        unaged = run.sampling.unaged(options["stratified"])
        unaged = unaged.drop(frame.index[~selected], errors="ignore")
        if unaged.empty:
            raise InputError(
                "growth.stratified needs the fish that were measured but not aged.",
                "Add them with a blank age, or name their file under lengths.",
            )
        rows = pd.concat([rows, unaged.assign(_weight=1.0)])
    longest = max(table.frame["length"].max() for table in (fish.ages, fish.lengths))
    return Model(rows, options, longest)


def _usable(run: Run, fish: Fish, selected: pd.Series, weight: pd.Series) -> pd.DataFrame:
    """The selected fish that can be fitted. Each of the others is counted, with its reason."""
    frame = fish.ages.frame
    reason = frame["_reason"]
    reason = reason.mask((reason == "") & ~(weight > 0), "no weight, or a weight of zero")
    reason = reason.mask(~selected, "left out by growth.where or growth.unless")
    rows, set_aside = frame[reason == ""].assign(_weight=weight), reason[reason != ""]
    run.account(fish.ages, "the growth fit", set_aside)
    if fish.lengths is not fish.ages:
        run.account(fish.lengths, "the measured fish")
    check_limits(int(set_aside.isin(OUTSIDE).sum()), len(rows))
    lost = set_aside[frame["age"].notna() & selected]
    if len(lost):
        warn(
            f"The fit leaves out {len(lost):,} of the aged fish ({count_reasons(lost)}).",
            kind=Note.SET_ASIDE,
            facts={"rows": len(lost)},
        )
    return rows


def _curve_tables(
    fit: GrowthFit, uncorrected: GrowthFit | None, settings: Settings, seed: int
) -> dict[str, pd.DataFrame]:
    interval = settings.interval if fit.converged else "wald"
    tables = {"growth": fit.table(method=interval, replicates=settings.replicates, seed=seed)}
    if uncorrected:
        tables["growth_uncorrected"] = uncorrected.table()
    return tables


def _at_age(model: Model, fit: GrowthFit, rivals: dict[str, GrowthFit]) -> pd.DataFrame:
    """The curve at whole ages, the share that limits hid, and the range over distributions."""
    ages = np.arange(int(model.used["age"].min()), int(model.used["age"].max()) + 2)
    means = [fit.predict(ages)] + [np.fmax(rival.predict(ages), 0) for rival in rivals.values()]
    table = fit.bands(ages).set_axis(pd.Index(ages, name="age"))
    table["hidden"] = diagnostics.hidden(fit, model.used, ages) if model.limited else 0.0
    return table.assign(model_lower=np.min(means, axis=0), model_upper=np.max(means, axis=0))


def _other_curves(model: Model) -> pd.DataFrame:
    curves = list(dict.fromkeys([*_RANKED, model.options["curve"]]))
    with collected():  # the chosen model speaks for itself; the others have a note
        sample = model.sample().without_trips()
        return rank_models(sample, curves, list(VARIANCES), model.options["fixed"])


def _groups(fish: Fish, model: Model, by: str, choice: Choice) -> dict[Any, GrowthFit]:
    """A curve for each group."""
    fish.ages.need([by])
    groups, _ = model.by_group(by)
    checks.check_groups(model, groups, choice)
    text = f"The pooled curve is kept beside those by {by}."
    if unlabelled := model.used[by].isna().sum():
        text += f" It alone holds the {unlabelled:,} fish with no {by}."
    warn(text, kind=Note.POOLED)
    return groups.fits


def _screen(
    groupings: Groupings,
    fish: Fish,
    model: Model,
    fit: GrowthFit,
    groups: dict[Any, GrowthFit],
    settings: Settings,
    age_scale: AgeScale,
) -> Screening:
    """Look in every column for a size limit that is not stated, and for groups that differ."""
    check_sex_change(groupings, settings.by)
    limited = check_unstated_limit(fish, model, fit, groupings.found)
    # Where a difference has a known cause, the check for that cause speaks for it.
    unexplained = [
        grouping
        for grouping in groupings.found
        if grouping is not limited and not (grouping.form == "season" and age_scale.needs_birthday)
    ]
    by = model.used[columns.names(settings.by)]
    if limited:
        by = by.assign(_limited=limited.of(by.index))
    sound = [curve for curve in groups.values() if not curve.doubtful]
    by_group = [scores.of_growth(sound, model.used)] if sound else []
    return GROWTH.screen([scores.of_growth([fit], model.used)], unexplained, by, by_group=by_group)


def _designs(run: Run, fish: Fish, model: Model, fit: GrowthFit) -> pd.DataFrame:
    """The two ways to allow for otoliths chosen by length, beside ignoring the design."""
    used, section = model.used, run.study.reweight
    fits = {"ignored": model.variant(used, weights=None, stratified=None)}
    if width := model.options.get("stratified"):
        found = run.peek(Reweighting) or weigh(list(matches(used, model.rows)), width, nested=True)
        rows = used.assign(_weight=found.weight if found else 1.0).fillna({"_weight": 1.0})
        fits["reweighted"] = model.variant(rows, weights="_weight", stratified=None)
        fits["stratified"] = fit
    else:
        fits["reweighted"] = fit
        if not (section.by or section.where or section.unless):  # the likelihood has no strata
            width = fish.bin_width(section.bin_width)
            rows = pd.concat([used, run.sampling.unaged(width)])
            fits["stratified"] = model.variant(rows, weights=None, stratified=width)
    fitted = {name: one for name, one in fits.items() if one}
    if {"reweighted", "stratified"} <= fitted.keys() and not fit.doubtful:
        checks.check_designs(model, fitted["reweighted"], fitted["stratified"])
    table = pd.DataFrame({name: one.params for name, one in fitted.items()}).T
    table["note"] = ["doubtful fit" if one.doubtful else "" for one in fitted.values()]
    return table.rename_axis("design").reset_index()
