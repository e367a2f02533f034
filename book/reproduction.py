# %% [markdown]
# # 6. The reproduction ledger
#
# Do our methods give the papers' numbers? This page lists each published number that can be checked, beside ours. Only
# some of those checks test a method, and they come first. `agebook reproduce --out DIR` writes the same rows, and fails if
# a claim of agreement is outside its tolerance.

# %% tags=["hide-input"]
from agebook.report.page import Page
from agebook.reproduce import ledger

page, rows = Page("6"), ledger.recompute()
counts, counted_as = ledger.counts(rows), ledger.counted_as(rows)
total, failed = counts.loc["All"], len(ledger.failures(rows))
page.say(
    f"{ledger.in_words(counts)} "
    f"Another {total['arithmetic']} rows only check a paper against itself, "
    f"and {total['calibration']} were used in a calibration. "
    f"Rows outside their tolerance: {failed or 'none'}.",
    "lead",
)
page.table(
    counts.drop(columns="unavailable"),
    "Rows of the ledger, each counted once. "
    f"Another {total['unavailable']} cannot be checked.",
)


def show(name):
    """The rows counted as `name`, with a note that they share in the caption."""
    for labels, part in rows[counted_as == name].groupby(
        ["paper", "table"], sort=False
    ):
        notes = set(part["note"]) - {""}
        page.table(
            part[["quantity", "published", "computed", "tolerance"]],
            " ".join([f"{', '.join(labels)}.", *(notes if len(notes) == 1 else [])]),
            decimals="printed",
            most=len(part),
        )


# %% [markdown]
# In the CSV file, `kind` is `method`, `calibration` or `arithmetic`, and `status` says how the row fared: `reproduced`,
# `calibrated` (it agrees once something that the paper did not print in full is recovered), `simulated`, `differs` or
# `unavailable`. The counts above go by kind for the first two of those, and by status for the rest.
#
# ## Numbers that test a method
#
# These come from the functions that a study runs: the fills of length at age, the design effect, and the hindcast's
# interpolation, design matrix and prediction. The tests put a fault in each, and see its rows fail. A tolerance is what the
# paper's rounding allows. For Scott's fish that is 0.1%, the rounding of two coefficients on the log scale. His many rows
# amount to a single test, since they are two smooth curves read at the years between the censuses.

# %% tags=["hide-input"]
show("method")

# %% [markdown]
# ## Methods tested on simulated fish
#
# The raw data are not public. A fit to fish simulated at the published values recovers them within four standard errors.
# This tests our code, and **does not** confirm the paper's numbers.

# %% tags=["hide-input"]
show("simulated")

# %% [markdown]
# ## Misprints and other differences

# %% tags=["hide-input"]
page.points(
    (
        f"{row.paper}, {row.table}: {row.quantity}",
        f"The paper has {row.published:.7g}, against {row.computed:.7g}. {row.note}",
    )
    for row in rows.query("status == 'differs'").itertuples()
)

# %% [markdown]
# ## What cannot be checked

# %% tags=["hide-input"]
unavailable = rows.query("status == 'unavailable'")
page.points(
    (f"{paper}, {table}", f"{note} Not checked: {'; '.join(part['quantity'])}.")
    for (paper, table, note), part in unavailable.groupby(
        ["paper", "table", "note"], sort=False
    )
)

# %% [markdown]
# ## The calibration's own points
#
# Scott's year slopes are printed too coarsely to use, so [chapter 5](methods/hindcast) moves them, within their rounding, to
# fit these census years. Agreement here shows only that such slopes exist.

# %% tags=["hide-input"]
show("calibration")

# %% [markdown]
# ## Arithmetic
#
# Sums, shares and ratios of a paper's own printed numbers. They catch misprints, and errors in our copy of the tables. They say
# nothing of our methods.

# %% tags=["hide-input"]
show("arithmetic")
