# %% [markdown]
# # Summary

# %% tags=["remove-input"]
import pandas as pd
from agebook.report.study import open_page
from agebook.study.run import TITLES
from agebook.study.verdicts import WORDS, once_each
from support import plot

page, results = open_page("summary")
usable = [name for name in results.topics if results.verdict(name) != "do_not_use"]


def titles(names):
    return ", ".join(TITLES[name].lower() for name in names)


# %% tags=["remove-input"]
if "growth" in usable:
    growth = results["growth"]
    curves = {"Fitted curve": growth.fit}
    caption = "Length at age, with the population's growth curve."
    if growth.uncorrected is not None:
        curves = {"Corrected": growth.fit, "Uncorrected": growth.uncorrected}
        caption += " The uncorrected curve ignores the size limits."
    if growth.curves():
        figure = plot.groups(growth.curves(), page.unit)
        caption = f"Length at age, with a growth curve for each {growth.settings.by}."
    else:
        figure = plot.growth(curves, page.unit)
    page.figure(
        figure,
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
# ## Methods not run

# %% tags=["remove-input"]
page.points((TITLES[name], why) for name, why in results.skipped.items())

# %% [markdown]
# ## Download the tables

# %% tags=["remove-input", "web-only"]
page.say(
    "One workbook holds every table. "
    "Each is also a CSV file, listed with the record of this run."
)
page.links(["tables.xlsx"])
