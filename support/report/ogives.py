"""The figures and tables that the pages on maturity and on proportion male share."""

from support import plot
from support.columns import count_reasons
from support.files.source import Section
from support.plot.theme import AGE
from support.report.page import Page
from support.study.topics.maturity import Ogive


def describe(page: Page, topic: Ogive, settings: Section) -> None:
    """Say how the labels were counted, and which fish the curves leave out."""
    yes, no = (f"as {kind} are: {', '.join(getattr(settings, kind))}" for kind in topic.kinds)
    labels = f"The labels that count {yes}. Those that count {no}."
    fit = topic.fits.get("length") or topic.fits["age"]
    said = [f"There are {fit.nobs:,} such fish,"]
    said.append(f"from {fit.trips:,} trips." if fit.trips else "taken to be independent.")
    if len(fit.excluded):
        said.append(f"Others are left out ({count_reasons(fit.excluded)}).")
    page.say(" ".join([labels, *said]))


def show(page: Page, topic: Ogive) -> None:
    """The estimates, a figure of each curve, and the proportions at age."""
    what, units = f"Proportion {topic.kinds[0]}", {"age": "years", "length": page.unit}
    names = {"x50": "At 50% ({})", "x95": "At 95% ({})", "slope": "Slope (per {})"}
    table = topic.tables[topic.name]
    terms = [
        names[row.parameter].format(units[row.x]).replace("per years", "per year")
        for row in table.itertuples()
    ]
    page.table(
        table.assign(parameter=terms).drop(columns="n"),
        "The logistic curves, with 95% limits.",
        headings={"x": "By"},
    )
    for x, fit in topic.fits.items():
        page.figure(
            plot.maturity(fit, AGE if x == "age" else f"Length ({page.unit})", what),
            f"{what} by {x}. Larger points stand for more fish.",
            f"Observed proportions about a logistic curve. {topic.headline()}",
        )
    if "age" in topic.fits:
        caption = f"{what} at each whole age, with 95% limits of the curve."
        page.table(topic.tables[f"{topic.name}_at_age"], caption, 3)
