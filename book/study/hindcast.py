# %% [markdown]
# # Hindcast of catch

# %% tags=["remove-input"]
from support.report import charts, figures, findings
from support.report.study import open_page

page, results = open_page("hindcast")
tables, settings = results.tables, results.study.hindcast
models = results.sections["hindcast"].facts["models"]
page.say(findings.hindcast(results))

# %% [markdown]
# ## Method
#
# Following {cite:t}`scott2004`, the log of each state and mode's annual catch is regressed on the log of the
# state's population, which is interpolated between censuses, and on terms for state, year and mode. Model B
# has those terms alone. Model A, fitted where there are surveys, adds the log of an abundance index: the
# three-year running mean of the averaged surveys, with its first value carried backward.
#
# The plain hindcast is the exponential of the prediction, as in the paper, and estimates a median. The
# bias-corrected one multiplies it by $e^{s^2/2}$, where $s^2$ is the residual variance, and estimates a mean.
# The prediction intervals for the total are simulated from the uncertainty of the coefficients and of $s$,
# and from independent scatter in each series. They assume that the model holds in the years hindcast.

# %% tags=["remove-input"]
for name, model in models.items():
    page.say(
        f"Model {name} has the terms {', '.join(model.terms)}. "
        f"It explains {model.rsquared:.0%} of "
        f"the variance of {model.nobs:,} log catches, and its bias "
        f"correction is {model.correction:.2f}."
    )
page.say(f"The interpolation between censuses is {settings.interpolation}.")
if aside := len(models["B"].excluded):
    page.say(
        f"Catches that were zero or incomplete were set aside ({aside:,}). "
        "Leaving out true zeros raises the hindcast."
    )

# %% [markdown]
# ## The hindcast

# %% tags=["remove-input"]
totals = {
    f"Model {name}": part.set_index("year")
    for name, part in tables["hindcast"].groupby("model", sort=False)
}
page.figure(
    figures.hindcast(
        totals, models["B"].fitted().groupby("year")["catch"].sum(), settings.catch_unit
    ),
    "Total catch: the hindcast, and the sum of the catches that were fitted.",
    "Catch against year on a log scale, inside a shaded "
    f"interval. {findings.hindcast(results)}",
)
weights = (
    f" Weights are in {settings.weight_unit}, at {settings.mean_weight:g} a fish."
    if settings.mean_weight
    else ""
)
for name, table in totals.items():
    page.table(
        table.drop(columns="model"),
        f"{name}: total catch ({settings.catch_unit}), with "
        f"95% prediction limits.{weights}",
    )
page.say("The hindcast of each state and mode is in its own file.")
page.links(["hindcast_series.csv"], tables)

# %% [markdown]
# ## How far it reaches

# %% tags=["remove-input"]
page.say(findings.extrapolation(results))
reach = 100 * tables["hindcast_extrapolation"].pivot(
    index="year", columns="state", values="ratio"
)
page.figure(
    charts.lines(reach, "Year", "% of the nearest fitted population", reference=100),
    "Each state's population against the nearest one in the fitted years. "
    "Away from 100%, the hindcast is an extrapolation.",
    "A line for each state. The lowest point is "
    f"{reach.min(axis=None):.0f}% of the fitted range.",
)

# %% [markdown]
# ## Back-test
#
# The earliest years are hidden, the model is refitted, and they are hindcast. The rival holds each series'
# catch per person at its level in the next few years. This tests only a short reach into the past.

# %% tags=["remove-input"]
if "hindcast_backtest" in tables:
    page.say(findings.backtest(results))
    page.table(
        tables["hindcast_backtest"],
        f"Observed and hindcast totals ({settings.catch_unit}) of the hidden years.",
    )
else:
    page.say("There are too few years for a back-test.")

# %% [markdown]
# ## The fit

# %% tags=["remove-input"]
page.table(
    tables["hindcast_coefficients"],
    "Coefficients. The last state, and each state's last mode, in "
    "alphabetical order, are the baselines.",
)
page.table(
    tables["hindcast_anova"],
    "Analysis of variance, followed by the Type III test of each term.",
)
