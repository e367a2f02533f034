"""The figures and tables that the pages on maturity and on proportion male share."""

from agebook.report.page import Page
from agebook.study.topics.maturity import Ogive, Shared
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


def show(page: Page, topic: Ogive) -> None:
    """The estimates, a figure of each curve, and the proportions at age."""
    what = f"Proportion {topic.kinds[0]}"
    units = {"age": "years", "length": page.unit}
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
