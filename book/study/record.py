# %% [markdown]
# # Record of this run

# %% tags=["remove-input"]
from agebook.report import screen
from agebook.report.study import open_page

page, results = open_page("record")
tables = results.tables

# %% [markdown]
# ## Rows read

# %% tags=["remove-input"]
page.table(
    tables["data"],
    "For each file, the rows read are the rows used plus the rows set aside.",
    name="tab-rows",
)
page.notices(
    ("Note", notice)
    for name, notice in results.notices
    if name == "data" and notice.weight == "note"
)

# %% [markdown]
# ## Checks of the results
#
# Each result was checked for features of the data that could move it by an amount that matters, such as lack of fit,
# imprecision and extrapolation. A result has the verdict "use" if nothing was found or the finding was accepted, "caution" if
# something was found, and "do not use" if the data contradict the method or do not determine the result.

# %% tags=["remove-input"]
screen.explain(page, results)

# %% [markdown]
# ## Columns not screened

# %% tags=["remove-input"]
screen.passed_over(page, results)

# %% [markdown]
# ## Rows set aside

# %% tags=["remove-input"]
if len(tables["set_aside"]):
    page.say(
        "Lists of single rows are kept out of this report, "
        "because fishery records are often confidential. "
        "The command agebook tables writes them, as excluded.csv and outliers.csv."
    )
    page.table(tables["set_aside"], "Why rows were set aside.")

# %% [markdown]
# ## Tables to download

# %% tags=["remove-input", "web-only"]
page.links(["tables.xlsx", *(f"{name}.csv" for name in tables)], tables)

# %% [markdown]
# ## Inputs and versions

# %% tags=["remove-input"]
page.table(
    tables["provenance"],
    "Checksums of the inputs, the seed, and the software. "
    "With these the same, a rerun gives the same tables.",
)

# %% [markdown]
# ## The study file
#
# Its settings are shown without comments, folders or any confidential labels.

# %% tags=["remove-input"]
page.verbatim(results.written)
