# %% [markdown]
# # Total mortality

# %% tags=["remove-input"]
import numpy as np
from agebook.checks.mortality import LABELS, RETAINED
from agebook.report import screen
from agebook.report.study import open_page
from support import plot
from support.display import number
from support.plot.theme import MOST_PANELS, split

page, results = open_page("mortality")
tables, mortality = results.tables, results["mortality"]

# %% [markdown]
# ## Method
#
# With steady recruitment, mortality and selectivity, catch falls with age as $e^{-Zt}$ past its peak. $Z$ was
# estimated by regression of log catch on age, plain and weighted; by the estimator of {cite:t}`chapman1960`; and
# by a Poisson model. Each was refitted to every bootstrap sample of the age composition. Its standard error is the larger of
# the bootstrap's and its own formula's, which grows with any lack of fit. The limits use Student's $t$.

# %% tags=["remove-input"]
if results["key"].fit.plus_group:
    page.method("""
    These estimators leave out the plus group, which holds many ages, and the last two are then the same fit of a cut-off
    geometric distribution. The regression of {cite:t}`saul`, which includes the plus group, is given for comparison.
    """)
settings, draws = results.study.mortality, results["key"].draws
units = "whole trips" if np.isfinite(draws.trips).any() else "single fish"
said = [
    f"The bootstrap drew {units}, {len(draws.number):,} times.",
    f"The recommended value is that of {LABELS[mortality.method]}.",
    "Curves start at the age of peak catch."
    if settings.first_age is None
    else f"The curves start at age {settings.first_age}.",
]
if mortality.narrowed:
    said.append(
        "Under size limits they keep to the ages at which the legal share, "
        f"by the fitted growth curve, is at least {RETAINED:.0%} of its greatest."
    )
page.say(" ".join(said))

# %% [markdown]
# ## Catch curves

# %% tags=["remove-input"]
table = tables["mortality"]
strata = split(tables["age_composition"], mortality.by)
drawn = table["recommended"] | table["method"].isin(["chapman_robson", "paper"])
with page.web_only(len(strata) > MOST_PANELS):
    page.figure(
        plot.catch_curves(
            {name: part.set_index("age")["number"] for name, part in strata.items()},
            split(table[drawn], mortality.by),
        ),
        "Catch curves. Points that bend away from the lines are a reason to doubt Z.",
        "Numbers at age on a log scale, "
        "with straight lines through the ages past the peak. "
        f"{results.headline('mortality')}",
    )
label, shown = LABELS[mortality.method], table.drop(columns="recommended")
if mortality.by:
    page.table(
        shown[table["recommended"]].drop(columns="method"),
        f"Total mortality Z, per year, by {label}, with 95% limits.",
        decimals=3,
    )
with page.web_only(mortality.by):
    page.table(
        shown,
        "Total mortality Z, per year, by each method, with 95% limits. "
        f"The recommended method is {label}.",
        decimals=3,
    )
z = table.set_index("method")["z"]
paper, plain = z[z.index == "paper"].to_numpy(), z[z.index == "regression"].to_numpy()
change = paper - plain[: len(paper)]
if len(change := change[np.abs(change) > 1e-9]):  # where the plus group has fish
    middle = np.median(change)
    which = (
        f" (the median of the {len(change)} strata that reach it)"
        if len(change) > 1
        else ""
    )
    page.say(
        f"Including the plus group {'lowers' if middle < 0 else 'raises'} "
        f"the plain regression's Z by {number(abs(middle), 2)} per year{which}."
    )

# %% [markdown]
# ## Screen for groups that differ

# %% tags=["remove-input", "web-only"]
screen.show(page, results, "mortality")
