# %% [markdown]
# # Summary

# %% tags=["remove-input"]
from support.report import findings
from support.report.study import open_page
from support.study.run import SECTIONS

page, results = open_page("summary")

# %% [markdown]
# ## Recommended values

# %% tags=["remove-input"]
page.points(findings.summary(results))
if "growth" in results.sections:
    page.table(
        results.tables["growth"],
        "The population's growth curve, with 95% confidence limits.",
    )

# %% [markdown]
# ## Warnings

# %% tags=["remove-input"]
page.points(results.warnings, "caution")
if not results.warnings:
    page.say("There are no warnings.")

# %% [markdown]
# ## Methods not run

# %% tags=["remove-input"]
page.points((SECTIONS[name][0], why) for name, why in results.skipped.items())
if not results.skipped:
    page.say("Every method was run.")

# %% [markdown]
# ## Download the tables

# %% tags=["remove-input"]
page.say(
    "One workbook holds every table. Each is also a CSV file, "
    "listed with the record of this run."
)
page.links(["tables.xlsx"])
