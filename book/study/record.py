# %% [markdown]
# # Record of this run

# %% tags=["remove-input"]
from agebook.report import screen
from agebook.report.study import open_page

page, results = open_page("record")
tables = results.tables

# %% [markdown]
# ## Data read

# %% tags=["remove-input"]
said = []
if fish := results.fish:
    aged, measured = fish.aged, fish.lengths.frame
    ages, lengths = (
        " to ".join(f"{round(x, 1):,g}" for x in aged[name].agg(["min", "max"]))
        for name in ("age", "length")
    )
    said.append(
        f"The study has {len(aged):,} aged fish, "
        f"of ages {ages} years and lengths {lengths} {page.unit}."
    )
    if "trip" in aged and (trips := aged["trip"].nunique()) > 1:
        said.append(f"They came from {trips:,} trips.")
    if len(measured) != len(aged):
        said.append(f"The length sample has {len(measured):,} fish.")
elif results.measured:
    length = results.measured.lengths.frame["length"]
    said.append(
        f"The study has no ages. It has {len(length):,} measured fish, "
        f"of lengths {length.min():,g} to {length.max():,g} {page.unit}."
    )
page.say(" ".join([*said, f"{page.ref('tab-rows')} accounts for every row."]))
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
# ## Data screened for groups

# %% tags=["remove-input"]
screen.account(page, results)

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
