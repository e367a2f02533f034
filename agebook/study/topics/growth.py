"""A study's population growth curve, and the checks on it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd

import support
from agebook.files.read import AMOUNT
from agebook.files.source import Name, entry
from agebook.kinds import Note
from agebook.study import sampling
from agebook.study.ages import are_whole, day_caught
from agebook.study.fish import Fish
from agebook.study.schema import Length, Replicates, Selection, one_of
from agebook.study.topic import Run, Topic, marked, stack
from agebook.study.topics.reweighting import Reweighting
from agebook.units import convert_length
from support.columns import SLACK, count_reasons, is_whole
from support.display import number, p_clause
from support.errors import InputError, about, collected, listed, warn
from support.growth import diagnostics
from support.growth.compare import GroupFits
from support.growth.curves import CURVES
from support.growth.diagnostics import gap
from support.growth.likelihood import VARIANCES
from support.growth.result import GrowthFit
from support.keys.quota import flat_top
from support.size_limits import LIMITS, OUTSIDE, check_limits, has_limit

INVERSE_N = "inverse_n"
#: The distributions that a study chooses among, safest under a limit first, and their parameters.
DISTRIBUTIONS = {"lognormal": "sd_log", "constant_cv": "cv", "constant_sd": "sd"}
#: An error of 5% in length matters. A known cause is a doubt at half that, since chance adds more.
MATTERS, MOVES = 0.05, 0.025
_TABLED = ["von_bertalanffy", "sloped_von_bertalanffy", "gompertz", "logistic"]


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
class Model:
    """Fish, and the arguments of `fit_growth` that go with them."""

    rows: pd.DataFrame  # with the unaged fish too, if the likelihood is the stratified one
    options: dict[str, Any]

    @cached_property
    def used(self) -> pd.DataFrame:
        return self.rows.dropna(subset="age")

    @cached_property
    def ages(self) -> pd.Series:
        """The well-sampled ages, at which the checks compare curves."""
        return _judged(self.used)

    def variant(self, rows: pd.DataFrame | None = None, **changes: Any) -> GrowthFit | None:
        """A quiet fit with other fish or options, or None if there can be none."""
        options = {k: v for k, v in (self.options | changes).items() if v is not None}
        try:
            with collected():
                return support.fit_growth(self.rows if rows is None else rows, **options)
        except InputError:
            return None


@dataclass(frozen=True, eq=False)
class Growth(Topic):
    """The population's curve, and its rivals.

    Attributes
    ----------
    fit, uncorrected : GrowthFit
        The pooled curve, and the same with the size limits ignored (None, if there are none).
    groups : dict
        A fit for each group of `growth.by`.
    choice : str
        How the distribution was chosen: "stated", "aic", or "hidden" for the default that stands
        where the limits hide too much for the data to choose.
    mid_year : float
        Add this to a calendar age to read the curve at the middle of that year.
    """

    name = key = "growth"
    title = "Growth"
    section = Settings, entry(Settings(), "The population's curve.")
    needs = "a file of aged fish under ages"
    assumes = (
        "Ages are exact, and the stated size limits are the only selection on length. "
        "Gear that misses small fish makes the young look too long, and leaves no trace."
    )
    essential = True

    fit: GrowthFit
    uncorrected: GrowthFit | None
    groups: dict[Any, GrowthFit]
    model: Model
    settings: Settings
    choice: str
    mid_year: float
    unit: str

    @property
    def used(self) -> pd.DataFrame:
        return self.model.used

    @property
    def options(self) -> dict[str, Any]:
        return self.model.options

    @property
    def whole_ages(self) -> bool:
        return are_whole(self.used["age"])

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        if not (fish := run.fish):
            return None
        reweighting = None if settings.stratified else run.use(Reweighting)
        model = _gather(run, fish, settings, reweighting)
        rivals = _distributions(model)
        variance, choice = _choose(model, settings, rivals)
        model = Model(model.rows, model.options | {"variance": variance})
        fit, used = support.fit_growth(model.rows, **model.options), model.used

        interval = settings.interval if fit.converged else "wald"
        tables = {
            "growth": fit.table(
                method=interval, replicates=settings.replicates, seed=run.study.seed
            )
        }
        uncorrected = None
        if has_limit(used).any() and (uncorrected := model.variant(min_size=None, max_size=None)):
            tables["growth_uncorrected"] = uncorrected.table()
        tables["growth_at_age"] = _at_age(fit, used, rivals)
        tables["growth_correlations"] = fit.correlations().rename_axis("parameter")
        tables = {name: marked(table.reset_index(), fit.doubtful) for name, table in tables.items()}
        tables |= {} if run.brief else {"growth_models": _models(model)}
        tables["size_limits"] = fish.rules

        groups = _groups(fish, model, settings.by, choice) if settings.by else {}
        if groups:
            each = {label: group.table().reset_index() for label, group in groups.items()}
            tables["growth_by_group"] = stack(each, "group")
        if (weights := run.peek(Reweighting)) or settings.stratified:
            tables["growth_designs"] = _designs(fish, model, fit, weights, run.study.reweight)
        if not fit.doubtful:
            if all(group.doubtful for group in groups.values()):
                _check_distribution(model, fit, rivals, choice)
                _check_fit(model, fit)
            _check_selection(fish, model, fit, allowed=bool(weights or settings.stratified))
            _check_recording(fish, model, fit)
            if not settings.by and "sex" not in [section.by for section in run.study.compare]:
                _check_sexes(fish, model, fit)
        far = fit.outliers()
        lists = {"outliers": fish.ages.trace(far.index).join(far.reset_index(drop=True))}
        parts = fit, uncorrected, groups, model, settings, choice, _mid_year(used), fish.unit
        return cls(tables, *parts, row_lists=lists)

    def headline(self) -> str:
        def values(fit: GrowthFit) -> str:
            linf, k, t0 = (number(fit.params[name]) for name in ("linf", "k", "t0"))
            curve = f"L∞ = {linf} {self.unit}, k = {k} per year and t₀ = {t0} years"
            return f"{curve}, from {fit.nobs:,} fish."

        model = (
            f"The {CURVES[self.fit.curve].label} curve with {VARIANCES[self.fit.variance].label}"
        )
        sound = {label: fit for label, fit in self.groups.items() if not fit.doubtful}
        each = [f"For {self.settings.by} {label}, {values(fit)}" for label, fit in sound.items()]
        if each:
            return " ".join([f"{model} is fitted to each {self.settings.by}.", *each])
        return f"{model} gives {values(self.fit)}"

    def details(self) -> Iterator[str]:
        for rule in self.tables["size_limits"].itertuples():
            yield (
                f"Size limit rule {rule.rule} covers {rule.covered:,} fish, "
                f"{rule.outside:,} of them outside it"
            )
        if not has_limit(self.used).any():
            yield "No aged fish has a size limit, so no correction was made."
        for file, rows in self.row_lists["outliers"].groupby("file")["row"]:
            yield f"Outliers, kept in the fit: row {listed(rows.unique(), 30)} of {file}"


def _judged(fish: pd.DataFrame) -> pd.Series:
    table = diagnostics.by_age(fish)
    return table.loc[table["judged"], "age"]


def _time_of_year(fish: pd.DataFrame) -> pd.Series:
    """How far through the year each fish was caught, where its month is known."""
    return day_caught(fish) / 365.2425 % 1


def _mid_year(fish: pd.DataFrame) -> float:
    if are_whole(fish["age"]):  # they are taken to be of fish caught at mid-year
        return 0.0
    if (np.floor(fish["age"] + SLACK) == fish["calendar_age"]).mean() > 0.95:
        return 0.5
    # Calendar ages go up on 1 January, and exact ages on the birthday.
    ahead = fish["age"] - fish["calendar_age"] - _time_of_year(fish).fillna(0.5)
    return round(float(ahead.median()) + 0.5, 2) + 0.0


def _gather(run: Run, fish: Fish, settings: Settings, reweighting: Reweighting | None) -> Model:
    """The fish that enter the fit, with their weights. The others are accounted for."""
    frame = fish.ages.frame
    weight = pd.Series(1.0, frame.index) * (reweighting.weight if reweighting else 1)
    if settings.weights not in (None, INVERSE_N):
        if (stated := fish.column(str(settings.weights), AMOUNT)) is None:
            fish.ages.need([str(settings.weights)])
        weight *= stated
    reason, chosen = frame["_reason"], pd.Series(True, frame.index)
    if settings.where or settings.unless:
        fish.ages.need([*settings.where, *settings.unless])
        chosen[:] = frame.index.isin(fish.select(fish.ages, settings).index)
    reason = reason.mask((reason == "") & ~(weight > 0), "no weight, or a weight of zero")
    reason = reason.mask(~chosen, "left out by growth.where or growth.unless")
    rows, aside = frame[reason == ""].assign(_weight=weight), reason[reason != ""]
    run.account(fish.ages, "the growth fit", aside)
    if fish.lengths is not fish.ages:
        run.account(fish.lengths, "the measured fish")
    check_limits(int(aside.isin(OUTSIDE).sum()), len(rows))
    if len(aside := aside[frame["age"].notna() & chosen]):
        warn(
            f"The fit leaves out {len(aside):,} of the aged fish ({count_reasons(aside)}).",
            kind=Note.SET_ASIDE,
            facts={"rows": len(aside)},
        )
    if settings.weights == INVERSE_N:
        rows["_weight"] *= support.inverse_age_weights(rows, "calendar_age")

    options: dict[str, Any] = {"curve": settings.curve, "fixed": settings.fixed}
    options |= {name: name for name in LIMITS}
    options |= {"weights": "_weight"} if settings.weights or reweighting else {}
    options |= {"cluster": "trip"} if "trip" in rows else {}
    if settings.stratified:
        options["stratified"] = settings.stratified.to(fish.unit)
        unaged = sampling.unaged(fish, options["stratified"]).drop(
            frame.index[~chosen], errors="ignore"
        )
        if unaged.empty:
            raise InputError(
                "growth.stratified needs the fish that were measured but not aged.",
                "Add them with a blank age, or name their file under lengths.",
            )
        rows = pd.concat([rows, unaged.assign(_weight=1.0)])
    return Model(rows, options)


def _distributions(model: Model) -> dict[str, GrowthFit]:
    """The curve under each distribution that can be fitted."""
    spreads = {name for variance in VARIANCES.values() for name in variance.powers}
    fits = {}
    for variance, own in DISTRIBUTIONS.items():
        fixed = {k: v for k, v in model.options["fixed"].items() if k == own or k not in spreads}
        if fit := model.variant(variance=variance, fixed=fixed, cluster=None):
            fits[variance] = fit
    return fits


def _choose(model: Model, settings: Settings, rivals: dict[str, GrowthFit]) -> tuple[str, str]:
    """The distribution of length at age, and how it was chosen.

    AIC judges a distribution by the fish that were seen. Where the limits hide most of an age,
    the mean rests on a tail that was not, and the lognormal does the least harm: its thin lower
    tail cannot run off to negative lengths, as the normal's can.
    """
    implied = [variance for variance, own in DISTRIBUTIONS.items() if own in settings.fixed]
    if settings.variance or implied or not rivals:
        return settings.variance or [*implied, "constant_sd"][0], "stated"
    if not has_limit(model.used).any():  # the mean hardly depends on the shape
        normal = [name for name in rivals if name != "lognormal"] or list(rivals)
        return min(normal, key=lambda name: rivals[name].aic), "aic"
    sound = {name: fit for name, fit in rivals.items() if not fit.doubtful} or rivals
    if len(diagnostics.blind_ages(sound[safest := next(iter(sound))], model.used)):
        return safest, "hidden"
    return min(sound, key=lambda name: sound[name].aic), "aic"


def _at_age(fit: GrowthFit, used: pd.DataFrame, rivals: dict[str, GrowthFit]) -> pd.DataFrame:
    ages = np.arange(int(used["age"].min()), int(used["age"].max()) + 2)
    means = [fit.predict(ages), *(np.fmax(f.predict(ages), 0) for f in rivals.values())]
    table = fit.bands(ages).set_axis(pd.Index(ages, name="age"))
    hidden = diagnostics.hidden(fit, used, ages) if has_limit(used).any() else 0.0
    return table.assign(hidden=hidden, model_lower=np.min(means, 0), model_upper=np.max(means, 0))


def _models(model: Model) -> pd.DataFrame:
    data = {k: v for k, v in model.options.items() if k not in ("curve", "variance", "cluster")}
    curves = list(dict.fromkeys([*_TABLED, model.options["curve"]]))
    with collected():  # the chosen model speaks for itself; the others have a note
        return support.compare_models(model.rows, curves, list(VARIANCES), **data)


def _groups(fish: Fish, model: Model, by: str, choice: str) -> dict[Any, GrowthFit]:
    """A curve for each group. Each is checked as the pooled one is, unless its group is small."""
    fish.ages.need([by])
    with collected():
        groups = support.fit_groups(model.rows, by, **model.options)
    sizes = model.used[by].value_counts()
    for label, n in sizes.items():
        is_large = n > 0.1 * sizes.sum()
        if label in groups.failed or groups.fits[label].doubtful:
            warn(
                f"The {n:,} fish of {by} {label} do not determine a curve.",
                "Add fish, or hold a parameter with growth.fixed.",
                kind="loose_group",
                weight="caution" if is_large else "note",
            )
        elif is_large:
            own = Model(
                model.rows[model.rows[by].isin([label]) | model.rows["age"].isna()], model.options
            )
            with about(f"{by} {label}"):
                rivals = _distributions(own) if has_limit(own.used).any() else {}
                _check_distribution(own, groups.fits[label], rivals, choice)
                _check_fit(own, groups.fits[label])
    blank = (
        f" It alone holds the {n:,} fish with no {by}."
        if (n := len(model.used) - sizes.sum())
        else ""
    )
    warn(
        f"The pooled curve is kept beside those by {by}, "
        f"and is the one that other results use.{blank}",
        kind=Note.POOLED,
    )
    return groups.fits


def _by(share: float, age: float) -> str:
    return f"{abs(share):.1%} {'longer' if share > 0 else 'shorter'} at age {age:.3g}"


def _designs(
    fish: Fish, model: Model, fit: GrowthFit, weights: Reweighting | None, section: Any
) -> pd.DataFrame:
    """The two ways to allow for otoliths chosen by length, beside ignoring the design."""
    used, plain = model.used, {"weights": None, "stratified": None}
    width = model.options.get("stratified") or fish.bin_width(section.bin_width)
    fits = {"ignored": model.variant(used, **plain), "reweighted": fit, "stratified": fit}
    if "stratified" in model.options:
        pairs = list(sampling.matches(used, model.rows))
        found = weights or sampling.weigh(pairs, width, nested=True)
        rows = used.assign(_weight=found.weight if found else 1.0).fillna({"_weight": 1.0})
        fits["reweighted"] = model.variant(rows, weights="_weight", stratified=None)
    elif section.by or section.where or section.unless:  # strata that the likelihood cannot follow
        fits["stratified"] = None
    else:
        rows = pd.concat([used, sampling.unaged(fish, width)])
        fits["stratified"] = model.variant(rows, weights=None, stratified=width)
    one, other = fits["reweighted"], fits["stratified"]
    if (
        one
        and other
        and not fit.doubtful
        and abs((apart := gap(one, other, model.ages))[0]) > MATTERS
    ):
        warn(
            f"The likelihood for otoliths chosen by length makes fish {_by(*apart)} "
            "than reweighting does. "
            "The two agree when the model is right, so the curve or the distribution fits badly.",
            "Look at the residuals, and prefer the reweighted curve, which assumes less.",
            kind="designs_disagree",
            weight="caution",
        )
    notes = {name: "doubtful fit" if f.doubtful else "" for name, f in fits.items() if f}
    table = pd.DataFrame({name: f.params for name, f in fits.items() if f}).T.assign(note=notes)
    return table.rename_axis("design").reset_index()


def _check_distribution(
    model: Model, fit: GrowthFit, rivals: dict[str, GrowthFit], choice: str
) -> None:
    """Would another distribution, which the data cannot rule out, give another curve?"""
    if not rivals or not has_limit(model.used).any():
        return
    blind, best = diagnostics.blind_ages(fit, model.used), min(f.aic for f in rivals.values())
    others = [f for f in rivals.values() if len(blind) or f.aic < best + 10]
    ages = blind["age"] if len(blind) else model.ages
    other = max(others, key=lambda f: abs(gap(fit, f, ages)[0]))
    share, age = gap(fit, other, ages)
    if abs(share) <= MOVES * (1 if len(blind) else 2):
        return
    mean, rival = (number(float(np.fmax(f.predict(age), 0)), 3) for f in (fit, other))
    hidden = diagnostics.hidden(fit, model.used, [age])[0]
    better = "lognormal" if len(blind) else min(rivals, key=lambda name: rivals[name].aic)
    switch = choice == "stated" and fit.variance != better and better in rivals
    warn(
        f"The size limits hide {min(hidden, 0.99):.0%} of the fish at age {age:.3g}, "
        "so their mean length rests on the distribution assumed: "
        f"{mean} as fitted, and {rival} with {VARIANCES[other.variance].label}.",
        "A safer choice is" if switch else "Add young fish that were caught with no limit.",
        kind="hidden_ages",
        weight="caution",
        facts={"share": share, "age": age},
        settings={"growth.variance": better} if switch else None,
    )


def _check_fit(model: Model, fit: GrowthFit) -> None:
    """Is the curve known well enough, and does it pass through the fish?"""
    band = fit.bands(model.ages)
    reach = (band["upper"] / band["mean"] - 1).abs()
    if reach.max() > MATTERS:
        warn(
            f"Mean length at age {reach.idxmax():.3g} is known only to within {reach.max():.0%}.",
            "Age more fish, from more trips.",
            kind="imprecise",
            weight="caution",
        )
    if "stratified" in model.options:  # its residuals are not meant to average zero
        return
    used = model.used
    free = used[~has_limit(used)]
    parts = [used, *([free] if diagnostics.ENOUGH <= len(free) < len(used) else [])]
    table = pd.concat(diagnostics.misfit(fit, part, part["_weight"]) for part in parts)
    table = table[table["n"] >= diagnostics.ENOUGH]
    table = table[table["share"].abs() > np.maximum(MATTERS, 3 * table["se"])]
    if len(table):
        worst = table.iloc[table["share"].abs().argmax()]
        warn(
            "The curve misses the fish: "
            f"they are {_by(worst['share'], worst['age'])} than it predicts.",
            "Look at the residuals and the other curves, or use the empirical length-at-age there.",
            kind="lack_of_fit",
            weight="caution",
            facts={"share": worst["share"]},
        )


def _moved(model: Model, fit: GrowthFit, other: GrowthFit | None) -> str | None:
    """How another fit differs, if that is by enough to doubt this one."""
    if other is None:
        return None
    share, age = gap(fit, other, model.ages)
    k = other.params["k"] / fit.params["k"] - 1
    if abs(share) > MOVES or (abs(k) > 0.1 and abs(share) > MOVES / 2):
        rate = f", and {'raises' if k > 0 else 'lowers'} k by {abs(k):.0%}" if abs(k) > 0.01 else ""
        return f"makes fish {_by(share, age)}{rate}"
    return None


def _check_selection(fish: Fish, model: Model, fit: GrowthFit, allowed: bool) -> None:
    """Were fish picked by length in a way that the study does not state?"""
    used = model.used
    if not allowed and (found := sampling.chosen_by_length(fish)):
        rows = used.assign(_weight=used["_weight"] * found[0])
        if moved := _moved(model, fit, model.variant(rows, weights="_weight")):
            warn(
                f"The share of fish that were aged varies with length. Allowing for that {moved}.",
                "Reweight the otoliths with",
                kind="chosen_by_length",
                weight="caution",
                settings=found[1],
            )
    if len(fish.aged) == len(fish.lengths.frame) and (top := flat_top(used["length"].to_numpy())):
        warn(
            f"The otoliths look chosen by length: {top}. "
            "That spreads the ages apart, and biases k.",
            "Add the fish that were measured but not aged, "
            "under lengths, and set reweight to true.",
            kind="flat_lengths",
            weight="caution",
            affects=["growth", "length_at_age"],
        )
    if fish.rules.empty and not has_limit(used).any():
        _check_edges(fish, model, fit)


def _check_edges(fish: Fish, model: Model, fit: GrowthFit) -> None:
    """A size limit leaves fish crowded against an edge, beyond which the curve expects more."""
    age, length = (model.used[name].to_numpy() for name in ("age", "length"))
    edges = {"min": length.min() - fish.rounded / 2, "max": length.max() + fish.rounded / 2}
    found = {}
    for bound, edge in edges.items():
        missing = (1 - fit.retention(age, **{f"{bound}_size": edge})).sum()
        crowded = (np.abs(length - edge) <= 0.03 * edge + fish.rounded / 2).sum()
        if min(missing, crowded) > max(8, len(age) / 200):
            found[bound] = float(edge)
    limits = {f"{bound}_size": edge for bound, edge in found.items()}
    if found and (moved := _moved(model, fit, model.variant(None, **limits))):
        rule = {bound: f"{edge:g} {fish.unit}" for bound, edge in found.items()}
        warn(
            f"Lengths stop short at {' and '.join(rule.values())}, "
            f"as under a size limit, but none is stated. Allowing for one {moved}.",
            "If there was one, state it, as in",
            kind="unstated_limit",
            weight="caution",
            settings={"size_limits": [rule]},
        )


def _check_recording(fish: Fish, model: Model, fit: GrowthFit) -> None:
    """Were lengths or ages recorded too coarsely to take at face value?"""
    used = model.used
    steps = np.diff(np.unique(used["length"]))
    step = float(np.median(steps)) if len(steps) > 3 else 0.0
    is_grid = step and (steps > 0.8 * step).mean() > 0.9 and len(used) > 3 * len(steps)
    stated = "rounded_down_to" in fish.source.model_fields_set
    if is_grid and not stated and step / 2 > 0.01 * fit.predict(model.ages).min():
        rows = model.rows.assign(length=model.rows["length"] + step / 2)
        if moved := _moved(model, fit, model.variant(rows)):
            inches = convert_length(step, fish.unit, "in")
            near = next((x for x in (0.5, 1, 2) if abs(inches / x - 1) < 0.03), None)
            is_metric = fish.unit != "in" and is_whole(steps / step).all() and is_whole(2 * step)
            size = f"{near:g} in" if near and not is_metric else f"{step:.4g} {fish.unit}"
            warn(
                f"Lengths come in steps of {size}. "
                f"If they were rounded down, allowing for that {moved}.",
                "Set this to 0 if they were rounded to the nearest step, and otherwise add",
                kind="coarse_lengths",
                weight="caution",
                settings={"ages.rounded_down_to": size},
            )
    if fish.birthday or not are_whole(used["age"]) or (times := _time_of_year(used).dropna()).empty:
        return
    # As points on a circle, dates average to a length of 1 if they all fall on one day.
    if np.abs(np.exp(2j * np.pi * times).mean()) < 0.85:
        share = (fit.predict(model.ages + 0.5) / fit.predict(model.ages) - 1).max()
        warn(
            "Ages are whole years, "
            "yet fish were caught through the year, so t₀ is about half a year too low. "
            f"Read at exact ages, the curve is up to {share:.0%} too long.",
            "Give the stock's birthday, as in",
            kind="whole_ages",
            weight="caution" if share > MOVES else "note",
            settings={"ages.birthday": "01-01"},
        )


def _check_sexes(fish: Fish, model: Model, fit: GrowthFit) -> None:
    try:
        with collected():
            sex = fish.column("sex", "label")
            if sex is None or len(common := sex[model.used.index].value_counts().index[:2]) < 2:
                return
            rows = model.rows.assign(sex=sex.where(sex.isin(common)))
            groups = support.fit_groups(rows, "sex", **model.options)
            test = groups.test().loc["all"]
    except InputError:  # the study did not ask for this column
        return
    doubt_pooling(fit, groups, test.get("p_cluster", test["p"]))


def doubt_pooling(pooled: GrowthFit, groups: GroupFits, p: float) -> None:
    """A difference between groups that is real, and large enough, is a doubt about their mean."""
    ages = {fit: _judged(diagnostics.fitted_ages(fit)) for fit in groups.fits.values()}
    share, age = max((gap(pooled, fit, at) for fit, at in ages.items()), key=lambda g: abs(g[0]))
    if p < 0.05 and abs(share) > MOVES:
        warn(
            f"Growth differs by {groups.by} ({p_clause(p)}): "
            f"one group is {_by(share, age)} than the pooled curve.",
            "Fit a curve to each with",
            kind="groups_differ",
            weight="caution",
            settings={"growth.by": groups.by},
            affects=["growth"],
        )
