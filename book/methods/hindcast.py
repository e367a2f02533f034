# %% [markdown]
# # 5. The census hindcast
#
# Surveys of Gulf anglers begin in 1981, and the anglers began long before. **What did they catch in the years that
# nobody counted?** {cite:t}`scott2004` related catch to the number of people on the coast, and ran the census backward.
#
# The census, the effort and the printed hindcast below are the paper's. Its catches are not public, so the full fit uses
# simulated ones. {nb-download}`Download the chapter as a notebook <hindcast.ipynb>`.

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from agebook import published
from agebook.report.page import Page
from agebook.reproduce import scott
from agebook.simulate import catch as simulated
from agebook.simulate import hindcast_trials
from agebook.study.verdicts import WORDS
from support import annual_population, fit_hindcast
from support.plot import theme
from support.plot.hindcast import effort as plot_effort
from support.plot.hindcast import totals as plot_totals

page = Page("5")

# %% [markdown]
# ## People as a measure of effort

# %%
census = published.coastal_population()  # Table 1a
people = annual_population(census, range(1900, 2001))  # interpolated

# %% tags=["hide-input"]
page.figure(
    theme.lines(people / 1e6, "Year", "People (millions)"),
    "Population of the Gulf's coastal counties, by state. After Scott's Figure 1.",
    "Every state grows, Florida by far the most, and fastest from 1950 to 1990.",
)
effort = scott.effort() / 1e6
page.figure(
    plot_effort(effort, {"Private boats": "private", "Charter boats": "charter"}),
    "Effort against population, both without Texas: private boats in 1981–2000 "
    "and charter boats in 1986–1999. After Scott's Figure 2.",
    "Private trips rise loosely with population. "
    "Charter trips stay level, then double over a small rise in population.",
)
r, total = effort.corr()["people"], people.sum(axis=1)
page.say(
    f"The coast's population grew {total[2000] / total[1900]:.0f}-fold "
    f"in the century. Its correlation is {r['private']:.2f} "
    f"with private trips and {r['charter']:.2f} with charter trips. "
    "Any two rising series would correlate, so this is weak evidence."
)

# %% [markdown]
# ## The method
#
# For state $s$, mode $m$ and year $y$, with catch counted as landings plus discards,
#
# $$ \ln C_{smy} = a_s + b \ln(\text{people}_{sy}) + g_s\, y + h_{sm} + \varepsilon, \qquad \varepsilon \sim N(0, \sigma^2). $$
#
# That is Model B. Model A adds the log of an abundance index: the three-year running mean of two surveys, with its first
# value carried backward. Mississippi and Alabama share coefficients, but each keeps its own series and population. The
# hindcast is $\exp$ of the prediction, summed over the ten series.
#
# ## The evidence in the paper
#
# ### Table 5 from Table 3
#
# The printed coefficients should give the printed hindcast. They do not, because each slope $g_s$ is rounded to 0.001 and then
# multiplied by a year near 2,000. So we *calibrate*: move the four slopes within their rounding intervals to fit the census
# years alone, and check the result on all the others.

# %%
printed = simulated.printed_coefficients("B")
calibrated = {model: scott.calibrate(model) for model in "BA"}

as_printed = scott.total(printed) / scott.table5("B")
ratios = {
    model: scott.total(coefficients) / scott.table5(model)
    for model, coefficients in calibrated.items()
}

# %% tags=["hide-input"]
errors = 100 * (
    pd.DataFrame({"Model B": ratios["B"], "Model A": ratios["A"].loc[:1972]}) - 1
)
page.figure(
    theme.lines(
        {
            "Printed slopes": 100 * (as_printed - 1).to_frame("Model B"),
            "Calibrated slopes": errors,
        },
        "Year",
        "Error against Table 5 (%)",
        reference=0,
        share_y=False,
    ),
    "Recomputing Scott's Table 5. Note the two scales.",
    "With the printed slopes the error is tens of percent. "
    "With the calibrated slopes it is a few hundredths of one percent.",
)
slopes = pd.DataFrame(
    {
        "B, printed": printed,
        "B, calibrated": calibrated["B"],
        "A, printed": simulated.printed_coefficients("A"),
        "A, calibrated": calibrated["A"],
    }
)
page.table(
    slopes.filter(like="year:", axis=0).rename_axis("term"),
    "The year slopes. Each calibrated value rounds to the printed one.",
    decimals=6,
)
unseen = errors[errors.index % 10 != 0].abs()
page.say(
    f"The printed coefficients give {as_printed.min():.1f} "
    f"to {as_printed.max():.1f} times Table 5: a rounding of {scott.HALF} "
    f"in a slope is a factor of {np.exp(scott.HALF * 1950):.1f} in 1950. "
    f"Calibrated, Model B is within {unseen['Model B'].max():.2f}% "
    f"in the {unseen['Model B'].count()} years "
    "that played no part in the calibration, and no worse "
    f"than {errors['Model B'].loc[::10].abs().max():.2f}% in the census years. "
    "Model A, with one more constant for its index, "
    f"is within {errors['Model A'].abs().max():.2f}% from 1900 to 1972."
)

# %% [markdown]
# The index is not printed, so Model A's last eight years cannot be checked. They can be inverted, to show the index that they imply.

# %% tags=["hide-input"]
index = scott.implied_index(calibrated["A"]).loc[1972:]
page.table(
    index.rename("Index, relative to 1972").to_frame(),
    "The abundance index implied by Model A's hindcast.",
    decimals=3,
)
page.say(
    f"It holds its value through {index[(index - 1).abs() < 0.005].index.max()}, "
    "as it would if the running mean looks back "
    "and starts with its first full three years. "
    "That is our inference, and we build the index that way. "
    f"The pounds columns are {scott.pounds_per_fish():.4f} times the fish, "
    "where the text says 1.8."
)
page.figure(
    theme.lines(
        pd.DataFrame({"Model B": scott.table5("B"), "Model A": scott.table5("A")}),
        "Year",
        "Catch (fish, log scale)",
        log=True,
    ),
    "The published hindcasts. After Scott's Figure 5.",
    "Both rise from a few thousand fish before 1930 to over a million in 1980, "
    "with Model A the higher throughout.",
)

# %% [markdown]
# ## Beyond the paper: how uncertain is it?
#
# We simulate catches from the printed Model B, fit the years from 1981, and compare the hindcast with the past that we hid.

# %%
catches = simulated.catches(range(1950, 2001), seed=1)
model = fit_hindcast(
    catches.query("year >= 1981"), census, pool={"MS/AL": ["MS", "AL"]}
)
hindcast = model.predict(range(1950, 1981))

# %% tags=["hide-input"]
page.table(
    model.coefficients().assign(truth=printed),
    "The fit to simulated catches, beside the true coefficients.",
)
page.table(
    model.anova(),
    "Analysis of variance of the simulated catches, "
    "followed by the Type III test of each term.",
)
totals = catches.groupby("year")["catch"].sum()
page.figure(
    plot_totals({"": hindcast}, totals.loc[1981:], "fish", truth=totals.loc[:1980]),
    "The hindcast of simulated catches.",
    "The hidden true catches scatter around the two hindcast lines, "
    "inside an interval that widens toward 1950.",
)

# %% [markdown]
# ### The mean
#
# The exponential of a mean log is a median, and Table 5 is a sum of medians. Removals add up, so an assessment needs the mean.
# The textbook factor, $e^{\sigma^2/2}$, gives `catch_corrected`. That is the mean only if every series has the same normal
# scatter. Small series are often the erratic ones, and their variance then inflates the large ones.
#
# The series to use is `catch_mean`. It scales each state and mode by its own observed catch over its fitted medians. So by
# construction it totals what was caught in the fitted years, zeros included, whatever the shape of the scatter. In this
# simulation the smallest series have the largest SDs.

# %%
uneven = hindcast_trials.uneven_totals()  # simulated

# %% tags=["hide-input"]
page.table(
    100 * uneven.to_frame("% of the observed total").rename_axis("Column"),
    "Each hindcast of the fitted years, against the simulated catch. "
    "The median of 20 histories.",
    decimals=0,
)
anova = published.table("scott2004_table3_anova").set_index("model").loc["B"]
factor = np.exp(anova["ss_error"] / anova["df_error"] / 2)
page.say(
    f"The plain hindcast is {uneven['catch']:.0%} of the catch, "
    f"and the textbook correction overshoots to {uneven['catch_corrected']:.0%}. "
    f"So Table 5 is too low to be a mean, but the factor of {factor:.2f} "
    "that the paper's variance implies need not be the right one. "
    "Only the paper's own catches could say."
)

# %% [markdown]
# ### The limits
#
# Least squares takes each catch to be fresh evidence. But a good year tends to follow a good year, and to be good in every state,
# so twenty years of ten series say less about a trend than 200 independent catches would. The limits `lower` and `upper` come
# from a parametric bootstrap in which
#
# $$ \operatorname{cov}(\varepsilon_{iy}, \varepsilon_{jy'}) = \sigma_i \sigma_j \, \rho^{|y - y'|} \times \begin{cases} 1 & i = j \\ \text{shared} & i \ne j \end{cases} $$
#
# for series $i$ and $j$. Residuals understate $\rho$, because the fit absorbs whatever looks like a trend. So each draw solves
# for the $\rho$, share and SDs at which its own residuals would look like the real ones. `model.scatter()` reports them.

# %% tags=["hide-input"]
errors, replicates = simulated.CORRELATED, 80
checked = hindcast_trials.trials([1950, 1965, 1980], replicates)
page.table(
    checked[["coverage", "independent", "plain", "mean"]],
    "Coverage of the 95% limits, and the median hindcast, "
    f"over {replicates} simulated histories with ρ = {errors['rho']}, "
    f"{errors['shared']:.0%} of the variance shared, "
    f"and SDs from {min(errors['sd'])} to {max(errors['sd'])}.",
    decimals=0,
    headings={
        "coverage": "Our limits hold the total (%)",
        "independent": "Independent limits do (%)",
        "plain": "Plain, % of the true mean",
        "mean": "Mean, % of the true mean",
    },
)
width = hindcast["upper"] / hindcast["lower"]
page.say(
    "Limits that assume independent errors hold the total "
    f"for 1950 in {checked.at[1950, 'independent']:.0f}% of histories, "
    f"and ours in {checked.at[1950, 'coverage']:.0f}%. "
    "Ours do so only by being wide. Even for the independent catches fitted above, "
    f"they span a factor of {width[1980]:.0f} in 1980 and {width[1950]:.0f} in 1950. "
    "Far back, error in the coefficients also inflates a sum of exponentials: "
    f"the mean for 1950 is typically {checked.at[1950, 'mean']:.0f}% of the truth."
)

# %% [markdown]
# ## Where it fails
#
# All of that assumes that the model is true. So ask, too, how far it is being stretched, and how it does on years that we know.

# %%
reach = model.extrapolation([1900, 1950, 1980])
backtest = model.backtest(hide=5)

apart = fit_hindcast(catches.query("year >= 1981"), census)  # no pooling
doubts = apart.doubts(range(1900, 1981))

# %% tags=["hide-input"]
page.table(
    100 * reach.pivot(index="year", columns="state", values="ratio"),
    "Each state's real population, as a percentage of its lowest in 1981–2000.",
    decimals=0,
)
fitted_years = np.log(people.loc[1981:])
collinear, florida = (
    fitted_years.corrwith(fitted_years.index.to_series()),
    reach.set_index(["year", "state"]).at[(1950, "FL"), "ratio"],
)
page.say(
    f"The paper's exponent is {printed['ln(people)']:.1f}. "
    f"Florida in 1950 had {florida:.0%} of its 1981 population, "
    f"which alone divides its catch by {florida ** -printed['ln(people)']:,.0f}. "
    "And within a state, log population is nearly a straight line in year "
    f"(median correlation {collinear.median():.2f}), which the year slopes absorb. "
    "So the exponent rests largely on the gap between Mississippi and Alabama, "
    "which share their other coefficients."
)
page.say(
    "Unpool those two states in the simulated fit, "
    f"and the exponent's standard error goes from {model.bse['ln(people)']:.2f} "
    f"to {apart.bse['ln(people)']:.1f}. A study would give that hindcast this verdict:"
)
page.points([(WORDS[doubt.weight], doubt.text) for doubt in doubts])
page.table(
    backtest[
        ["observed", "catch_mean", "lower", "upper"]
        + ["catch_mean_error", "proportional_error", "flat_error"]
    ],
    "Back-test on the simulated catches: the first five years are hidden. "
    "One rival holds catch per person constant. "
    "The other is a flat mean of the three nearest years.",
    headings={"catch_mean": "Mean", "catch_mean_error": "Error: mean"},
)

# %% [markdown]
# ## When to use it
#
# **Use it** as one scenario for the decade or two before the surveys, with `catch_mean`, and run the assessment at both
# ends of the interval. Report the back-test, and the exponent with and without pooling.
#
# **Do not** enter it as data with a small CV, or trust its level where the population was a fraction of any that was observed. It
# knows nothing of outboard motors, echo sounders or a stock that was once larger.
