# %% [markdown]
# # Record of this run

# %% tags=["remove-input"]
from support.report.study import open_page

page, results = open_page("record")
tables = results.tables

# %% [markdown]
# ## Rows read
#
# Lists of single rows are kept out of this report, because fishery records are often confidential.
# `agebook tables` writes them, as `excluded.csv` and `outliers.csv`.

# %% tags=["remove-input"]
page.table(
    tables["data"],
    "For each file, the rows read are the rows used plus the rows set aside.",
)
if len(tables["set_aside"]):
    page.table(tables["set_aside"], "Why rows were set aside.")

# %% [markdown]
# ## Tables to download

# %% tags=["remove-input"]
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
# Its settings are shown without comments, folders or any ids.

# %% tags=["remove-input"]
page.verbatim(results.written)
