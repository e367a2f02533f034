# %% [markdown]
# # Hindcast of catch

# %% tags=["remove-input"]
import numpy as np
from support.display import number
from support.plot import theme
from support.plot.hindcast import totals as plot_totals
from support.report.study import open_page

page, results = open_page("hindcast")
tables, settings = results.tables, results.study.hindcast
models = results["hindcast"].models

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
        f"It explains {model.rsquared:.0%} "
        f"of the variance of {model.nobs:,} log catches, "
        f"and its bias correction is {model.correction:.2f}."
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
    plot_totals(
        totals, models["B"].fitted().groupby("year")["catch"].sum(), settings.catch_unit
    ),
    "Total catch: the hindcast, and the sum of the catches that were fitted.",
    "Catch against year on a log scale, inside a shaded interval. "
    f"{results['hindcast'].headline()}",
)
weights = (
    f" Weights are in {settings.weight_unit}, at {settings.mean_weight:g} a fish."
    if settings.mean_weight
    else ""
)
for name, table in totals.items():
    page.table(
        table.drop(columns="model"),
        f"{name}: total catch ({settings.catch_unit}), "
        f"with 95% prediction limits.{weights}",
    )
page.say("The hindcast of each state and mode is in its own file.")
page.links(["hindcast_series.csv"], tables)

# %% [markdown]
# ## How far it reaches

# %% tags=["remove-input"]
table, model = tables["hindcast_extrapolation"], models["B"]
outside = table.loc[table["ratio"] != 1, "year"].nunique()
text = (
    f"In {outside} of the {table['year'].nunique()} years, "
    "some state's population lies outside the range that the model saw."
)
if "ln(people)" in model.params:
    power = model.params["ln(people)"]
    text += (
        f" Catch is fitted as population to the power {number(power, 3)} "
        f"(SE {number(model.bse['ln(people)'], 2)}), so, other terms aside, "
        f"half the people would take {number(100 * 0.5**power, 2)}% of the catch."
    )
    seen = model.fitted().drop_duplicates(["state", "year"])
    pairs = (
        seen.assign(log=np.log(seen["people"])).groupby("state")[["log", "year"]].corr()
    )
    if np.isfinite(r := pairs.xs("log", level=1)["year"].abs().median()):
        text += (
            " Within a state, the median correlation of log population "
            f"with year is {r:.2f}. The nearer that is to 1, "
            "the less a state's own years can tell the two apart."
        )
page.say(text)
reach = 100 * tables["hindcast_extrapolation"].pivot(
    index="year", columns="state", values="ratio"
)
page.figure(
    theme.lines(reach, "Year", "% of the nearest fitted population", reference=100),
    "Each state's population against the nearest one in the fitted years. "
    "Away from 100%, the hindcast is an extrapolation.",
    "A line for each state. "
    f"The lowest point is {reach.min(axis=None):.0f}% of the fitted range.",
)

# %% [markdown]
# ## Back-test
#
# The earliest years are hidden, the model is refitted, and they are hindcast. The rival holds each series'
# catch per person at its level in the next few years. This tests only a short reach into the past.

# %% tags=["remove-input"]
if "hindcast_backtest" in tables:
    errors = (
        tables["hindcast_backtest"]
        .query("model == 'B'")
        .filter(like="_error")
        .abs()
        .mean()
    )
    page.say(
        "On the hidden years, "
        f"Model B's mean absolute error is {errors['catch_error']:.0%} plain "
        f"and {errors['catch_corrected_error']:.0%} corrected, "
        f"against {errors['proportional_error']:.0%} "
        "for catch in proportion to population."
    )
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
    "Coefficients. The last state, "
    "and each state's last mode, in alphabetical order, are the baselines.",
)
page.table(
    tables["hindcast_anova"],
    "Analysis of variance, followed by the Type III test of each term.",
)
