# %% [markdown]
# # Hindcast of catch

# %% tags=["remove-input"]
import numpy as np
from agebook.checks.hindcast import typical_miss
from agebook.report.study import open_page
from support.display import number
from support.hindcast.checks import roughly
from support.plot import theme
from support.plot.hindcast import totals as plot_totals

page, results = open_page("hindcast")
tables, settings = results.tables, results.study.hindcast
models = results["hindcast"].models
SHOWN = ["catch_mean", "lower", "upper", "se_log", "catch", "weight_mean"]
HEADINGS = {
    "catch_mean": "Mean",
    "catch": "Plain",
    "se_log": "SE of log",
    "weight_mean": "Mean, in weight",
    "catch_mean_error": "Error: mean",
    "sd_log": "SD of log catch",
    "factor": "Mean ÷ median",
}

# %% [markdown]
# ## Method
#
# Following {cite:t}`scott2004`, the log of each state and mode's annual catch is regressed on the log of the
# state's population, which is interpolated between censuses, and on terms for state, year and mode. This is Scott's Model B.
#
# The plain hindcast is the exponential of the prediction, as in the paper, and estimates a median. The
# recommended one is the mean: each state and mode's median, scaled so that it totals that series' observed
# catch in the fitted years.

# %% tags=["remove-input"]
if "A" in models:
    page.say(
        "Model A adds the log of an abundance index: the three-year running mean of "
        "the averaged surveys, with its first value carried backward."
    )
for name, model in models.items():
    page.say(f"Model {name} has the terms {', '.join(model.terms)}.")
if settings.independent:
    errors = "takes the errors to be independent, with one variance"
else:
    errors = (
        "gives each series its own variance, and allows for correlation "
        "from year to year (first-order autoregression) and between series"
    )
page.say(
    f"The interpolation between censuses is {settings.interpolation}. "
    f"The prediction limits come from a parametric bootstrap that {errors}. "
    "They assume that the model holds in the years hindcast."
)
if aside := len(models["B"].excluded):
    page.say(
        "Catches that were zero or incomplete were left out of the regression "
        f"({aside:,}). The zeros count toward the mean."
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
        table.filter(SHOWN),
        f"{name}: total catch ({settings.catch_unit}), "
        f"with 95% prediction limits.{weights}",
        headings=HEADINGS,
        name="tab-hindcast" if name == "Model B" else "",
    )
with page.web_only():
    page.say(
        "These files hold every column, in total and by state and mode. Their "
        "catch_corrected is the median times exp(s²/2), where s² is the residual variance. "
        "It is too high where the small series are the erratic ones."
    )
    page.links(["hindcast.csv", "hindcast_series.csv"], tables)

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
# The earliest years are hidden, the model is refitted, and they are hindcast. One rival holds each series'
# catch per person at its level in the next few years. The other is a flat mean of its catch in the three
# nearest years. This tests only a short reach into the past.

# %% tags=["remove-input"]
if "hindcast_backtest" in tables:
    hidden = tables["hindcast_backtest"].query("model == 'B'")
    rivals = {
        "Model B": "catch_mean",
        "catch in proportion to population": "proportional",
        "the flat mean": "flat",
    }
    misses = {name: typical_miss(hidden, column) for name, column in rivals.items()}
    each = [f"{number(miss, 3)} for {name}" for name, miss in misses.items()]
    page.say(
        f"The typical factor by which a hidden year is missed is {each[0]}, "
        f"{each[1]} and {each[2]}, so {min(misses, key=misses.get)} does best. "
        "For the years hindcast, the flat mean is "
        f"{roughly(models['B'].flat_mean(), 3)} {settings.catch_unit} a year."
    )
    page.table(
        tables["hindcast_backtest"].filter(
            ["model", "year", "observed", "catch_mean", "lower", "upper"]
            + ["catch_mean_error", "proportional_error", "flat_error"]
        ),
        f"Observed and hindcast totals ({settings.catch_unit}) of the hidden years.",
        headings=HEADINGS,
    )
else:
    page.say("There are too few years for a back-test.")

# %% [markdown]
# ## The fit

# %% tags=["remove-input"]
for name, model in models.items():
    scatter = tables["hindcast_scatter"].query("model == @name").iloc[0]
    page.say(
        f"Model {name} explains {model.rsquared:.0%} "
        f"of the variance of {model.nobs:,} log catches. The correlation "
        f"of its errors from one year to the next is {scatter['rho']:.2f}, "
        f"and the series share {scatter['shared']:.0%} of their variance in a year."
    )
page.table(
    tables["hindcast_scatter"].drop(columns=["rho", "shared"]),
    "The scatter of each series, and the factor that gives its mean.",
    headings=HEADINGS,
)
page.table(
    tables["hindcast_coefficients"],
    "Coefficients. The last state, and each state's last mode, in alphabetical order, "
    "are the baselines. The SEs and tests are those of least squares, "
    "as in the paper, and are too sure where the errors are correlated.",
)
page.table(
    tables["hindcast_anova"],
    "Analysis of variance, followed by the Type III test of each term.",
)
