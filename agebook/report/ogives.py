"""The figures and tables that the pages on maturity and on proportion male share."""

import pandas as pd

from agebook.report import by_group, estimates, previous, selections
from agebook.report.page import Page
from agebook.report.selections import series
from agebook.report.study import StudyPage
from agebook.study.about import length_unit
from agebook.study.topics.maturity import Maturity, Ogive, Shared
from support import plot
from support.plot.theme import AGE


def describe(page: StudyPage, topic: Ogive, settings: Shared) -> None:
    """Say how the labels were counted, and which fish the curves leave out."""
    yes, no = topic.kinds  # such as mature and immature, each of which is a key of the settings
    fit = topic.fits.get("length") or topic.fits["age"]
    chosen = selections.in_words(page.results, settings)
    said = [
        f"Fish were counted as {yes} if recorded as {series(getattr(settings, yes), 'or')}, "
        f"and as {no} if recorded as {series(getattr(settings, no), 'or')}.",
        f"The curves were fitted to {fit.nobs:,} such fish{f' ({chosen})' if chosen else ''}.",
        f"Standard errors allow for their {fit.trips:,} trips."
        if fit.trips
        else "Standard errors take the fish to be independent.",
    ]
    if len(fit.excluded):
        said.append(f"Another {len(fit.excluded):,} had some other label, or none.")
    page.say(" ".join(said))


def show(page: StudyPage, topic: Ogive, by: str | None = None) -> None:
    """The estimates, a figure of each curve, and the proportions at age, pooled over any `by`."""
    results, name = page.results, topic.name
    axis = f"Proportion {topic.kinds[0]}"
    sex = estimates.selected_sex(results, name)
    what = f"Proportion of {sex} {topic.kinds[0]}" if sex else axis
    caption = f"{what}: parameters of the logistic curves, with 95% limits."
    _estimates(page, topic.tables[name], by_group.pooled(by, caption))
    for x, fit in topic.fits.items():
        figure = plot.maturity(fit, _axis(length_unit(results.study), x), axis)
        page.figure(
            previous.on_ogive(figure, results, estimates.midpoint_key(name, x)),
            by_group.pooled(by, f"{what}, by {x}. Larger points stand for more fish."),
            f"Observed proportions about a logistic curve. {'' if by else topic.headline()}",
        )
    if "age" in topic.fits:
        caption = by_group.pooled(by, f"{what} at each whole age, with 95% limits of the curve.")
        page.table(topic.tables[f"{name}_at_age"], caption, 3)


def show_groups(page: Page, topic: Maturity) -> None:
    """The same for each group, if maturity is fitted by group."""
    if not topic.groups:
        return
    caption = f"The logistic curves of each {topic.by}, with 95% limits."
    _estimates(page, topic.tables["maturity_by_group"], caption)
    for x, everyone in topic.fits.items():
        fits = {label: own[x] for label, own in topic.groups.items()}
        page.figure(
            by_group.ogives(fits, everyone, _axis(page.unit, x), "Proportion mature"),
            f"Proportion mature by {x}, for each {topic.by}.",
            f"A panel for each group, with its ogive and the pooled one. {topic.headline()}",
        )
    if "age" in topic.fits:
        caption = f"Proportion mature at each whole age, by {topic.by}, with 95% limits."
        page.table(topic.tables["maturity_at_age_by_group"], caption, 3)


def _axis(unit: str, x: str) -> str:
    return AGE if x == "age" else f"Length ({unit})"


def _estimates(page: Page, table: pd.DataFrame, caption: str) -> None:
    units = {"age": "years", "length": page.unit}
    names = {"x50": "At 50% ({})", "x95": "At 95% ({})", "slope": "Slope (per {})"}
    terms = [
        names[row.parameter].format(units[row.x]).replace("per years", "per year")
        for row in table.itertuples()
    ]
    page.table(table.assign(parameter=terms).drop(columns="n"), caption, headings={"x": "By"})
