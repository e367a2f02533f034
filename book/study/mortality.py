# %% [markdown]
# # Total mortality

# %% tags=["remove-input"]
import numpy as np
from support import plot
from support.display import number
from support.plot.theme import split
from support.report.study import open_page

page, results = open_page("mortality")
tables, mortality = results.tables, results["mortality"]

# %% [markdown]
# ## Method
#
# With steady recruitment, mortality and selectivity, catch falls as $e^{-Zt}$ past its peak. $Z$ is
# estimated by regression of log catch on age, plain and weighted; by Chapman and Robson's estimator; and
# by a Poisson model. These leave out the plus group, which holds many ages. With older fish left out, the
# last two are the same fit of a cut-off geometric distribution. Their standard errors count the aged or
# the measured fish, whichever are fewer, and grow with any lack of fit.

# %% tags=["remove-input"]
z = tables["mortality"].set_index("method")["z"]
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
        f"the regression's Z by {number(abs(middle), 2)} per year{which}."
    )
strata = split(tables["age_composition"], mortality.by)
drawn = tables["mortality"][tables["mortality"]["method"].isin(["regression", "paper"])]
page.figure(
    plot.catch_curves(
        {name: part.set_index("age")["number"] for name, part in strata.items()},
        split(drawn, mortality.by),
    ),
    "Catch curves, with the regression lines.",
    "Numbers at age on a log scale, "
    f"with straight lines through the ages past the peak. {mortality.headline()}",
)
page.table(tables["mortality"], "Total mortality Z, per year, by each method.")
