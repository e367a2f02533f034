# %% [markdown]
# # Summary

# %% tags=["remove-input"]
from support.report.study import open_page
from support.study.run import TITLES

page, results = open_page("summary")

# %% [markdown]
# ## Recommended values

# %% tags=["remove-input"]
page.points(
    (f"{TITLES[row.Index]} ({row.verdict})", row.headline)
    for row in results.table().itertuples()
)
if "growth" in results.topics and results.verdict("growth") != "do_not_use":
    page.table(
        results.tables["growth"],
        "The population's growth curve, with 95% confidence limits.",
    )

# %% [markdown]
# ## Warnings

# %% tags=["remove-input"]
page.points(results.tables["warnings"].itertuples(index=False), "caution")
if not results.notices:
    page.say("There are no warnings.")

# %% [markdown]
# ## Methods not run

# %% tags=["remove-input"]
page.points((TITLES[name], why) for name, why in results.skipped.items())
if not results.skipped:
    page.say("Every method was run.")

# %% [markdown]
# ## Download the tables

# %% tags=["remove-input"]
page.say(
    "One workbook holds every table. "
    "Each is also a CSV file, listed with the record of this run."
)
page.links(["tables.xlsx"])
