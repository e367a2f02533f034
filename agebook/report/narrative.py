"""A study's data and findings in sentences for a reader, with no advice to its analyst."""

from itertools import groupby

import pandas as pd

from agebook.checks.extrapolation import better_rival
from agebook.checks.mortality import LABELS
from agebook.report import estimates, selections
from agebook.report.estimates import Estimate
from agebook.report.page import Page
from agebook.report.samples import all_aged
from agebook.report.selections import series
from agebook.study import Results, about
from support.display import number
from support.growth.curves import CURVES
from support.growth.likelihood import VARIANCES
from support.length_at_age import OBSERVED, UNFILLED
from support.natural_mortality import ESTIMATORS, SHAPES
from support.size_limits import has_limit

#: The results that an abstract gives, and of each the estimates that are its main ones.
_MAIN = {
    "growth": ("L∞", "k", "t₀"),
    "weight": ("a", "b"),
    "maturity": ("A50", "L50"),
    "proportion_male": ("A50", "L50"),
    "natural_mortality": ("M",),
    "mortality": ("Z",),
    "catch_at_age": (),
    "hindcast": (),
}


def are_landings(results: Results) -> bool:
    """Whether the study says, in any way, that its length-at-age is that of a fishery."""
    study, own = results.study, results.study.length_at_age
    limited = results.fish is not None and has_limit(results.fish.aged).all()
    expanded = study.expand and study.expand.landings
    return bool(own.where or own.unless or own.periods or limited or expanded)


def _span(values: pd.Series) -> str:
    least, most = (f"{round(x, 1):,g}" for x in (values.min(), values.max()))
    return least if least == most else f"{least} to {most}"


def sampling(results: Results, brief: bool = False) -> str:
    """What was sampled, where, when and by whom, and the numbers and sizes of the fish."""
    study, fish, told = results.study, results.measured, results.study.about
    name = study.species
    if told.scientific_name:
        name += f" ({Page.italic(told.scientific_name)})"
    where = f" in {told.region}" if told.region else ""
    simulated = " The data are simulated, and are not from a real stock." if study.simulated else ""
    if not fish:
        return f"This report concerns {name}{where}.{simulated}"

    measured = fish.lengths.frame
    both = measured if fish.ages is fish.lengths else pd.concat([measured, fish.ages.frame])
    both = both.reindex(columns=["year", "trip"])
    when = f" in {told.years}" if told.years else ""
    if both["year"].count():
        first, last = int(both["year"].min()), int(both["year"].max())
        when = f" from {first} to {last}" if first < last else f" in {first}"
    who = f" by {told.collected_by}" if told.collected_by else ""
    if brief:
        aged = f", of which {len(fish.aged):,} were aged" if fish.has_ages else ""
        aged = ", all of which were aged" if all_aged(fish) else aged
        return (
            f"{name} were sampled{where}{when}. This report analyses {len(measured):,} "
            f"measured fish{aged}.{simulated}"
            if where or when
            else f"{name}: this report analyses {len(measured):,} measured fish{aged}.{simulated}"
        )
    opening = f"{name} were sampled{where}{when}{who}." if where or when or who else f"{name}."

    trips = f" from {both['trip'].nunique():,} trips" if both["trip"].nunique() > 1 else ""
    if trips and both["trip"].hasnans:
        trips = f" ({measured.reindex(columns=['trip'])['trip'].count():,} of them{trips})"
        trips = trips.replace(" trips", " identified trips")
    said = [
        opening,
        f"The samples comprise {len(measured):,} measured fish{trips}, of "
        f"{_span(measured['length'])} {study.length_unit} "
        f"{about.length_type(study) or 'in length'}.",
    ]
    if fish.has_ages:
        count = "All" if all_aged(fish) else f"In all, {len(fish.aged):,} fish"
        how = f" from {told.aged_from}" if told.aged_from else ""
        plus = " or more" if fish.aged["_age_plus"].any() else ""
        said.append(f"{count} were aged{how}, at {_span(fish.aged['age'])}{plus} years.")
    return " ".join(said) + simulated


def abstract(results: Results) -> str:
    """The sampling, the main estimates, and which of them are in doubt."""
    said = [sampling(results, brief=True)]
    usable = [name for name in results.reported if results.verdict(name) != "do_not_use"]
    for name in [name for name in _MAIN if name in usable] or usable:
        said.append(finding(results, name, brief=True))
    for verdict, words in {
        "caution": "Cautions apply to {}.",
        "do_not_use": "The data do not support an estimate of {}.",
    }.items():
        names = [name for name in results.reported if results.verdict(name) == verdict]
        if names:
            said.append(words.format(series(results[name].title.lower() for name in names)))
    return " ".join(said)


def finding(results: Results, name: str, brief: bool = False) -> str:
    """A result with its estimates, their intervals and their sample sizes; or, briefly, without."""
    if results.verdict(name) == "do_not_use":
        return "These data do not support an estimate, and no value is recommended."
    if name == "hindcast":
        return f"Historical catch was hindcast from the human population. {results.headline(name)}"
    if name == "length_at_age":
        return _length_at_age(results)
    main = _MAIN.get(name, ())
    found = [one for one in estimates.recommended(results, name) if one.symbol in main]
    if not found:
        return results.headline(name)
    parts = []
    for group, own in groupby(found, key=lambda one: one.group):
        whose = "" if group is None else f" for {estimates.group_name(results, name, group)}"
        parts.append(_values(list(own), name, brief, whose))
    said = [f"{_lead(results, name)} {'; '.join(parts)}."]
    if not brief:
        said += _remarks(results, name)
    return " ".join(said)


def _values(found: list[Estimate], name: str, brief: bool, whose: str) -> str:
    interval = "95% prior interval" if name == "natural_mortality" else "95% CI"
    one_size = len({one.fish for one in found}) == 1
    each = []
    for one in found:
        details = [f"{interval} {one.interval}"] if one.interval else []
        details += [f"n = {one.fish:,}"] if one.fish and not one_size else []
        more = f" ({'; '.join(details)})" if details and not brief else ""
        each.append(f"{one.symbol} = {one.with_unit}{more}")
    fish = f", from {found[0].fish:,} fish" if one_size and found[0].fish and not brief else ""
    return series(each) + whose + fish


def _lead(results: Results, name: str) -> str:
    """The words before a result's estimates."""
    topic = results[name]
    if name == "growth":
        corrected = ", corrected for size limits," if topic.model.limited else ""
        return f"The {CURVES[topic.fit.curve].label} growth curve{corrected} had"
    if name == "weight":
        units = (
            f"{f'W in {topic.unit}, ' if topic.unit else ''}L in {about.length_unit(results.study)}"
        )
        return f"The length-weight relation, W = aLᵇ ({units}), had"
    if name == "maturity":
        sex = estimates.selected_sex(results, name)
        return f"The maturity ogive{f' of {sex}' if sex else ''} had"
    if name == "proportion_male":
        return "The curve of proportion male had"
    if name == "mortality" and topic.by:
        return f"Catch curves, fitted by {LABELS[topic.method]}, gave"
    if name == "mortality":
        row = topic.usable.iloc[0]
        ages = f"ages {row['first_age']} to {row['last_age']}"
        return f"A catch curve over {ages}, fitted by {LABELS[topic.method]}, gave"
    if not topic.estimator:
        return "Natural mortality was set at"
    if "longevity" not in ESTIMATORS[topic.estimator]:
        return "Natural mortality, predicted from growth, was"
    oldest = topic.options["over"][1]
    return f"Natural mortality, predicted from a longevity of {oldest} years, was"


def _remarks(results: Results, name: str) -> list[str]:
    """What a reader must know beside the estimates."""
    topic, unit, said = results[name], about.length_unit(results.study), []
    if name == "growth" and not topic.curves():
        fit, longest = topic.fit, topic.model.longest
        said.append(f"Length at age was modelled with {VARIANCES[fit.variance].label}.")
        if fit.params["linf"] > longest and "linf" not in fit.fixed:
            said.append(f"The longest fish was {longest:g} {unit}, so L∞ is an extrapolation.")
        if better := better_rival(fit, topic.rivals):
            said.append(
                f"A model with {VARIANCES[better.variance].label} fitted better, by "
                f"{fit.aic - better.aic:,.0f} AIC, "
                f"and had L∞ = {number(better.params['linf'])} {unit}."
            )
    if name == "natural_mortality" and not topic.by:
        ages = topic.options["over"]
        young, old = (number(m, 3) for m in topic.at(list(ages)))
        said.append(
            f"Scaled to that, {SHAPES[topic.options['shape']]} M declined from {young} "
            f"at age {ages[0]} to {old} at age {ages[1]}."
        )
    if name in ("maturity", "proportion_male"):
        found = {one.symbol for one in estimates.recommended(results, name)}
        for x in (x for x in topic.fits if f"{x[0].upper()}50" not in found):
            said.append(f"The ogive by {x} did not pass 50% within the sampled range.")
    return said


def _length_at_age(results: Results) -> str:
    topic = results["length_at_age"]
    source = topic.tables["length_at_age"]["mean_source"]
    own, thin = (source == OBSERVED).sum(), (source == UNFILLED).sum()
    periods = f" in {len(topic.periods)} periods" if len(topic.periods) > 1 else ""
    chosen = selections.in_words(results, topic.settings)
    return (
        f"Mean length at age was calculated from {topic.fish_used().n:,} fish{periods}"
        f"{f' ({chosen})' if chosen else ''}. Of the {len(source)} means, {own} were observed in "
        f"at least {topic.settings.min_n} fish, and {len(source) - own - thin} were filled."
        + (f" The other {thin} could not be filled." if thin else "")
    )
