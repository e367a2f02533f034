# %% [markdown]
# # 6. The reproduction ledger
#
# What agrees with the five papers, and what does not? This page lists each published number that can be checked, beside
# ours. `agebook reproduce --out DIR` writes the same rows, and fails if a claim of agreement is outside its tolerance.

# %% tags=["hide-input"]
from support.report.page import Page
from support.reproduce import ledger

page, rows = Page("6"), ledger.recompute()
counts = ledger.counts(rows)
page.table(counts, "Rows of the ledger, by paper and status.")
page.say(
    f"{counts.loc['All', ledger.AGREEING].sum()} rows claim agreement, "
    f"and {len(ledger.failures(rows))} of them are outside their tolerance."
)

# %% [markdown]
# reproduced
# : Computed from other printed numbers. The tolerance is what their rounding allows.
#
# calibrated
# : Needs a quantity that the paper did not print in full, recovered from its own table. For Scott's fish the tolerance is 0.1%,
#   the rounding of two coefficients on the log scale. For his pounds it is the rounding of the fish and the pounds.
#
# simulated
# : The raw data are not public. A fit to fish simulated at the published value recovers it within four standard errors. This
#   tests our code, and **does not** confirm the paper's number.
#
# differs
# : Does not agree, for the reason given.
#
# unavailable
# : Cannot be checked without the thing named.
#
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
page.table(
    rows.query("status == 'unavailable'")[["paper", "table", "quantity", "note"]],
    "Published results that need data which are not public.",
)

# %% [markdown]
# ## Every number

# %% tags=["hide-input"]
for paper, part in rows[rows["status"].isin(ledger.AGREEING)].groupby(
    "paper", sort=False
):
    page.table(
        part.drop(columns="paper"),
        f"{paper}: published and recomputed values.",
        decimals="printed",
        most=len(part),
    )
