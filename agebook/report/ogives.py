"""The figures and tables that the pages on maturity and on proportion male share."""

import pandas as pd

from agebook.report import by_group
from agebook.report.page import Page
from agebook.study.topics.maturity import Maturity, Ogive, Shared
from support import plot
from support.plot.theme import AGE


def describe(page: Page, topic: Ogive, settings: Shared) -> None:
    """Say how the labels were counted, and which fish the curves leave out."""
    yes, no = topic.kinds  # such as mature and immature, each of which is a key of the settings
    labels = (
        f"The labels that count as {yes} are: {', '.join(getattr(settings, yes))}. "
        f"Those that count as {no} are: {', '.join(getattr(settings, no))}."
    )
    fit = topic.fits.get("length") or topic.fits["age"]
    among = ""
    names = dict.fromkeys([*settings.where, *settings.unless])  # each once, in order
    if names:
        among = f" among those that the study selects by {' and '.join(names)}"
    errors = f"from {fit.trips:,} trips" if fit.trips else "taken to be independent"
    said = [labels, f"There are {fit.nobs:,} such fish{among}, {errors}."]
    if len(fit.excluded):
        said.append(f"A blank or another label leaves out {len(fit.excluded):,} more.")
    page.say(" ".join(said))


def show(page: Page, topic: Ogive, by: str | None = None) -> None:
    """The estimates, a figure of each curve, and the proportions at age, pooled over any `by`."""
    what = f"Proportion {topic.kinds[0]}"
    caption = by_group.pooled(by, "The logistic curves, with 95% limits.")
    _estimates(page, topic.tables[topic.name], caption)
    for x, fit in topic.fits.items():
        page.figure(
            plot.maturity(fit, _axis(page, x), what),
            by_group.pooled(by, f"{what} by {x}. Larger points stand for more fish."),
            f"Observed proportions about a logistic curve. {'' if by else topic.headline()}",
        )
    if "age" in topic.fits:
        caption = by_group.pooled(by, f"{what} at each whole age, with 95% limits of the curve.")
        page.table(topic.tables[f"{topic.name}_at_age"], caption, 3)


def show_groups(page: Page, topic: Maturity) -> None:
    """The same for each group, if maturity is fitted by group."""
    if not topic.groups:
        return
    caption = f"The logistic curves of each {topic.by}, with 95% limits."
    _estimates(page, topic.tables["maturity_by_group"], caption)
    for x, everyone in topic.fits.items():
        fits = {label: own[x] for label, own in topic.groups.items()}
        page.figure(
            by_group.ogives(fits, everyone, _axis(page, x), "Proportion mature"),
            f"Proportion mature by {x}, for each {topic.by}.",
            f"A panel for each group, with its ogive and the pooled one. {topic.headline()}",
        )
    if "age" in topic.fits:
        caption = f"Proportion mature at each whole age, by {topic.by}, with 95% limits."
        page.table(topic.tables["maturity_at_age_by_group"], caption, 3)


def _axis(page: Page, x: str) -> str:
    return AGE if x == "age" else f"Length ({page.unit})"


def _estimates(page: Page, table: pd.DataFrame, caption: str) -> None:
    units = {"age": "years", "length": page.unit}
    names = {"x50": "At 50% ({})", "x95": "At 95% ({})", "slope": "Slope (per {})"}
    terms = [
        names[row.parameter].format(units[row.x]).replace("per years", "per year")
        for row in table.itertuples()
    ]
    page.table(table.assign(parameter=terms).drop(columns="n"), caption, headings={"x": "By"})
