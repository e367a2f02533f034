# %% [markdown]
# # Design effects

# %% tags=["remove-input"]
from support.report import charts, figures, findings
from support.report.study import open_page

page, results = open_page("design_effects")
tables, trips = results.tables, results.sections["design_effects"].facts["trips"]
page.say(findings.design_effects(results))

# %% [markdown]
# ## Method
#
# Fish from one trip tend to be alike. The design effect is the variance of mean length with trips as the
# sampling units, over its variance if every fish were independent; the effective sample size is $n$ over
# that. Beside it stands the approximation of {cite:t}`chih2012`, $1 + (m - 1)\rho$, from the mean trip
# size $m$ and the within-trip correlation $\rho$. It holds only when trips are of similar size.
# Resampling whole trips gives a second effective size for the mean, and one for the length composition.
#
# ## The samples as they are

# %% tags=["remove-input"]
page.table(
    tables["design_effect"],
    "The design effect of all fish together. It includes "
    "differences between years and fleets.",
)
if "design_effect_by_group" in tables:
    page.table(
        tables["design_effect_by_group"],
        f"Design effects by {' and '.join(results.study.design_effects.by)}.",
    )
several = trips[trips["n"] >= min(5, trips["n"].max())]
page.figure(
    charts.scatter(
        several,
        ("mean", "dispersion"),
        f"Mean length of the trip ({page.unit})",
        "Dispersion index",
    ),
    f"Dispersion of the {len(several):,} trips with at "
    f"least {several['n'].min()} fish. "
    "It is 0 when a trip's fish all share a length class.",
    "A point for each trip: dispersion against mean length. The median "
    f"dispersion is {several['dispersion'].median():.2f}.",
)

# %% [markdown]
# ## More trips, or more fish?

# %% tags=["remove-input"]
curve = tables["effective_size_curve"]
page.say(findings.sampling_advice(results))
page.figure(
    figures.effective_sizes(curve),
    "What other designs would be worth. Along each line the points are "
    f"{', '.join(map(str, curve['trips'].unique()))} trips.",
    "Effective sample size against fish measured, with a line for each "
    f"trip size. {findings.sampling_advice(results)}",
)
page.table(
    curve,
    "Effective sample sizes of other designs. A trip "
    "cannot give more fish than it had.",
)
