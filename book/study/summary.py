# %% [markdown]
# # Summary

# %% tags=["remove-input"]
import pandas as pd
from agebook.report import estimates, narrative, previous
from agebook.report.selections import series
from agebook.report.study import open_page
from agebook.study.about import length_unit
from agebook.study.run import TITLES
from agebook.study.verdicts import WORDS, once_each
from support import plot

page, results = open_page("summary")
usable = [name for name in results.topics if results.verdict(name) != "do_not_use"]


def titles(names):
    return ", ".join(TITLES[name].lower() for name in names)


# %% [markdown]
# ## Abstract

# %% tags=["remove-input"]
page.say(narrative.abstract(results))

# %% [markdown]
# ## Verdicts

# %% tags=["remove-input", "web-only"]
if "growth" in usable:
    growth, unit = results["growth"], length_unit(results.study)
    curves = {"Fitted curve": growth.fit}
    caption = "Length at age, with the population's growth curve."
    if growth.uncorrected is not None:
        curves = {"Corrected": growth.fit, "Uncorrected": growth.uncorrected}
        caption += " The uncorrected curve ignores the size limits."
    if growth.curves():
        figure = plot.groups(growth.curves(), unit)
        caption = f"Length at age, with a growth curve for each {growth.settings.by}."
    else:
        figure = plot.growth(curves, unit)
    page.figure(
        previous.on_growth(figure, results),
        caption,
        f"Lengths of the aged fish against age. {growth.headline()}",
        name="fig-growth",
    )
rows = [
    (TITLES[row.Index], WORDS[row.verdict], row.headline)
    for row in results.table().itertuples()
]
page.table(
    pd.DataFrame(rows, columns=["Result", "Verdict", "Finding"]),
    "The results and their verdicts. “Use” means that the checks found nothing, "
    "or that the analyst has accepted what they found; "
    "“caution”, that something in these data could move the result by an amount "
    "that matters; and “do not use”, "
    "that the data contradict the method or do not determine the result.",
    name="tab-results",
)

# %% [markdown]
# ## Recommendations

# %% tags=["remove-input"]
values = estimates.recommendations(results)
said = []
if len(values):
    said.append(f"We recommend the values in {page.ref('tab-values')}.")
    if "Caution" in set(values["Verdict"]):
        said.append(
            "Those marked with a caution are subject to the limitations that we "
            "describe, and an assessment should test its sensitivity to them."
        )
TABULATED = {
    "length_at_age": "empirical length at age",
    "catch_at_age": "catch at age",
    "weight_at_age": "weight at age",
    "natural_mortality": "natural mortality at age",
    "hindcast": "historical catch",
}
links = [
    f"{what} in {page.ref(name + '/tab-' + name.replace('_', '-'))}"
    for name, what in TABULATED.items()
    if name in results.reported and name in usable
]
if links:
    said.append(f"The values by age or year are tabulated: {series(links)}.")
page.say(" ".join(said) or "This report recommends no values.")
if len(values):
    caption = "Recommended values, with the number of fish behind each."
    if values["Quantity"].str.startswith("Weight").any():
        weight_unit = results["weight"].unit or "the unit in which it was recorded"
        caption += (
            f" Mean weight is aLᵇ, in {weight_unit}, for a length in {page.unit}."
        )
    if (
        values["Quantity"].str.startswith("Growth").any()
        and results["growth"].whole_ages
    ):
        caption += " Ages are whole years, at the time of capture."
    if values["Quantity"].str.contains("M (", regex=False).any():
        caption += " Any interval for M is that of its prior."
    page.table(values, caption, name="tab-values")

# %% [markdown]
# ## Comparison with the previous assessment

# %% tags=["remove-input"]
if any(one.values(page.unit) for one in results.study.previous):
    page.say(
        f"The estimates are compared with the previous ones in {page.ref('tab-previous')}. "
        "The previous values are also drawn on the figures. "
        "A difference may come from the data, from the methods, or from the stock."
    )
    page.table(
        previous.table(results),
        "The previous values, and this study's.",
        name="tab-previous",
    )

# %% [markdown]
# ## Doubts

# %% tags=["remove-input"]
doubts = once_each(results.doubts)
if len(doubts) > 1:
    page.say(
        "Each doubt is listed once, with the results that it bears on. "
        "Within a verdict, those about the data come first, and then the largest effects."
    )
for weight in ("do_not_use", "caution"):
    page.notices(
        [
            (f"{WORDS[weight]}: {titles(names)}", doubt)
            for doubt, names in doubts.items()
            if doubt.weight == weight
        ],
        weight,
    )

# %% [markdown]
# ## Accepted cautions

# %% tags=["remove-input"]
accepted = once_each(results.accepted)
page.notices(
    [(f"Accepted: {titles(names)}", caution) for caution, names in accepted.items()],
    "use",
)

# %% [markdown]
# ## Assumptions

# %% tags=["remove-input", "web-only"]
page.points((TITLES[n], results[n].assumes) for n in usable if results[n].assumes)

# %% [markdown]
# ## Notes

# %% tags=["remove-input", "web-only"]
notes = {}  # each note, and the results that gave it
for name, notice in results.notices:
    if notice.weight == "note" and name in ["data", *usable]:
        notes.setdefault(notice, []).append(name)
page.notices((titles(names).capitalize(), note) for note, names in notes.items())

# %% [markdown]
# ## Methods not reported

# %% tags=["remove-input"]
left_out = dict.fromkeys(
    results.topics.keys() & results.omitted, "Run, and left out by the authors."
)
page.points(
    (TITLES[name], why)
    for name, why in (results.skipped | dict(sorted(left_out.items()))).items()
)

# %% [markdown]
# ## Download the tables

# %% tags=["remove-input", "web-only"]
page.say(
    "One workbook holds every table. "
    "Each is also a CSV file, listed with the record of this run."
)
page.links(["tables.xlsx"])
