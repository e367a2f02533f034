# %% [markdown]
# # Design effects

# %% tags=["remove-input"]
from agebook.report.study import open_page
from support import plot
from support.display import number

page, results = open_page("design_effects")
tables, trips = results.tables, results.row_lists["dispersion"]

# %% [markdown]
# ## Method
#
# Sampling fish by trip is cluster sampling, and fish from one trip tend to be alike. The design effect is the variance of mean length with trips as the
# sampling units, over its variance if every fish were independent; the effective sample size is $n$ over
# that. Beside it stands the approximation of {cite:t}`chih2012`, $1 + (m - 1)\rho$, from the mean trip
# size $m$ and the within-trip correlation $\rho$. It holds only when trips are of similar size.
# Resampling whole trips gives a second effective size for the mean, and one for the length composition.
#
# ## The samples as they are

# %% tags=["remove-input"]
page.table(
    tables["design_effect"],
    "The design effect of all fish together. "
    "It includes any differences between years and sources.",
)
if "design_effect_by_group" in tables:
    page.table(
        tables["design_effect_by_group"],
        f"Design effects by {' and '.join(results.study.design_effects.by)}.",
    )

# %% tags=["remove-input", "web-only"]
several = trips[trips["n"] >= min(5, trips["n"].max())]
page.figure(
    plot.dispersion(several, page.unit),
    f"Dispersion of the {len(several):,} trips "
    f"with at least {several['n'].min()} fish. "
    "It is 0 when a trip's fish all share a length class.",
    "A point for each trip: dispersion against mean length. "
    f"The median dispersion is {several['dispersion'].median():.2f}.",
)

# %% [markdown]
# ## More trips, or more fish?

# %% tags=["remove-input", "web-only"]
curve = tables["effective_size_curve"]
few, many = curve[curve["trips"] == 50].iloc[[0, -1]].itertuples()
if few.effective_n_mean > 0 and many.effective_n_mean > 0:  # neither is blank
    advice = (
        f"On 50 trips, measuring up to {many.fish_per_trip} fish a trip in place "
        f"of {few.fish_per_trip} takes {number(many.n / few.n, 2)} times the fish, "
        "and multiplies the effective size "
        f"for the mean by {number(many.effective_n_mean / few.effective_n_mean, 2)}. "
        "Adding trips raises it in proportion."
    )
    page.say(advice)
    page.figure(
        plot.effective_size(curve),
        "What other designs would be worth. Along each line the points "
        f"are {', '.join(map(str, curve['trips'].unique()))} trips.",
        "Effective sample size against fish measured, "
        f"with a line for each trip size. {advice}",
    )
    page.table(
        curve,
        "Effective sample sizes of other designs. "
        "A trip cannot give more fish than it had.",
    )
