# %% [markdown]
# # 5. The census hindcast
#
# Commercial catches of Gulf of Mexico red snapper are recorded from the late 1800s, but surveys of recreational fishing
# began only in the early 1980s, when anglers had been active for decades. {cite:t}`scott2004` asked **whether the growth
# of the coastal human population could serve as a proxy for fishing effort, and so give the recreational catch of the
# years before the surveys**.
#
# He first compared the census with survey estimates of angler trips, and found a general correlation. He then regressed
# log catch on log population, by state and fishing mode, with (Model A) and without (Model B) an index of year-class
# strength, and predicted the catch from 1900 to 1980. Model A fitted somewhat better and gave higher historical catches.
# The paper offers both as plausible series for use in assessment, in numbers and in weight, and does not choose between them.
#
# The census, the effort, the coefficients and the two hindcasts below are the paper's. It does not print its catches, so
# wherever a model is fitted here the catches are simulated.
# {nb-download}`Download the chapter as a notebook <hindcast.ipynb>`.

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from agebook import published
from agebook.report import scott_figures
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
# ## Population as a proxy for effort
#
# The census counts the people of the coastal counties every ten years, and the years between are interpolated.

# %%
census = published.coastal_population()  # Table 1a
people = annual_population(census, range(1900, 2001))

# %% tags=["hide-input"]
page.figure(
    theme.lines(people / 1e6, "Year", "People (millions)"),
    "Population of the Gulf's coastal counties, by state, from Scott's Table 1a. "
    "After his Figure 1.",
    "Every state grows, Florida by far the most, and fastest from 1950 to 1990.",
)
effort = scott.effort() / 1e6
page.figure(
    plot_effort(effort, {"Private boats": "private", "Charter boats": "charter"}),
    "Angler trips against coastal population, from Scott's Tables 1a and 2. Texas is "
    "left out of both, because the effort survey generally excludes it. Charter trips "
    "end in 1999, after which the survey method changed. After his Figure 2.",
    "Private trips rise loosely with population. "
    "Charter trips stay level, then double over a small rise in population.",
)
r, total = effort.corr()["people"], people.sum(axis=1)
page.say(
    f"The coastal population grew {total[2000] / total[1900]:.0f}-fold over the century. "
    f"Its correlation is {r['private']:.2f} with private trips (1981–2000) and "
    f"{r['charter']:.2f} with charter trips (1986–1999). The paper notes that the two "
    "sectors grew at different rates. Any two rising series would be correlated, so "
    "these figures make the proxy plausible without establishing it."
)

# %% [markdown]
# ## The method
#
# Catch is landings plus discards, so that the rising share of fish released under minimum size limits does not appear
# as a fall in catch. There are two fishing modes: charter boats with headboats, and private boats with shore fishing.
# For state $s$, mode $m$ and year $y$, Model B is
#
# $$ \ln C_{smy} = a_s + b \ln(\text{people}_{sy}) + g_s\, y + h_{sm} + \varepsilon, \qquad \varepsilon \sim N(0, \sigma^2). $$
#
# Model A adds the log of an abundance index, the three-year running mean of the summer and fall SEAMAP surveys. These
# began in 1972, and that year's value is carried backward. Mississippi and Alabama share their coefficients. We keep them
# as separate series, each with its own population, which is the reading that reproduces the paper's hindcast. The hindcast
# is the exponential of the prediction, summed over the ten series.
#
# Here is Model B in statsmodels. The catches are simulated from the paper's coefficients, and only those from 1981 on are fitted.

# %%
catches = simulated.catches(range(1950, 2001), seed=1)

rows = catches[["year", "state", "mode", "catch"]].copy()
rows["group"] = rows["state"].replace({"MS": "MS/AL", "AL": "MS/AL"})
for state in rows["state"].unique():
    own = rows["state"] == state
    years = rows.loc[own, "year"]
    rows.loc[own, "people"] = np.interp(years, census["year"], census[state])

formula = "np.log(catch) ~ np.log(people) + group + year:group + group:mode"
ols = smf.ols(formula, rows[rows["year"] >= 1981]).fit()

past = rows[rows["year"] < 1981]
by_hand = np.exp(ols.predict(past)).groupby(past["year"]).sum()

# %% [markdown]
# `fit_hindcast` gives the same hindcast in its column `catch`.

# %%
surveyed = catches.query("year >= 1981")
model = fit_hindcast(surveyed, census, pool={"MS/AL": ["MS", "AL"]})
hindcast = model.predict(range(1950, 1981))

np.testing.assert_allclose(hindcast["catch"], by_hand, rtol=1e-6)
for year in (1950, 1965, 1980):
    ours = hindcast.at[year, "catch"]
    print(f"{year}: statsmodels {by_hand[year]:,.0f} fish, support {ours:,.0f}")

# %% tags=["hide-input"]
printed = simulated.printed_coefficients("B")
page.table(
    model.coefficients().assign(truth=printed),
    "The fit to the simulated catches, beside the coefficients that generated them.",
)
page.table(
    model.anova(),
    "Analysis of variance of the simulated catches, followed by the Type III test of "
    "each term. Scott admitted terms to his models by such tests.",
)

# %% [markdown]
# ## The evidence in the paper
#
# ### Models A and B

# %% tags=["hide-input"]
anova = published.table("scott2004_table3_anova").set_index("model")
terms = published.table("scott2004_table3_coefficients").set_index(["term", "model"])
variance = anova["ss_error"] / anova["df_error"]
hindcasts = pd.DataFrame({f"Model {name}": scott.table5(name) for name in "AB"})
models = {
    "R²": anova["r_squared"],
    "Residual SD of ln catch": np.sqrt(variance),
    "Exponent of population": terms.loc["ln(people)", "estimate"],
    "Exponent of abundance": terms.loc["ln(abundance)", "estimate"],
    "Catch, 1900–1980 (millions of fish)": hindcasts.sum().set_axis(["A", "B"]) / 1e6,
}
page.table(
    pd.DataFrame(models).T.add_prefix("Model ").rename_axis("quantity"),
    "The paper's two models, from its Tables 3 and 5.",
    decimals=2,
)
page.figure(
    theme.lines(hindcasts.loc[1945:] / 1e6, "Year", "Catch (millions of fish)"),
    "The published hindcasts from 1945, from Scott's Table 5. After his Figure 5.",
    "Both rise from almost nothing in 1945 to over a million fish in 1980. Model A is "
    "the higher throughout, and dips in the mid-1970s.",
)
partial_f = (anova.at["B", "ss_error"] - anova.at["A", "ss_error"]) / variance["A"]
ratio = hindcasts["Model A"] / hindcasts["Model B"]
page.say(
    f"The abundance index is a significant term (F = {partial_f:.1f}, on 1 and "
    f"{anova.at['A', 'df_error']} degrees of freedom), but it raises R² only from "
    f"{anova.at['B', 'r_squared']:.2f} to {anova.at['A', 'r_squared']:.2f}. "
    "The choice matters much more to the hindcast than to the fit: Model A's catch is "
    f"{ratio.min():.1f} to {ratio.max():.1f} times Model B's. Before 1972 Model A has no "
    "information on abundance beyond the one value that is carried backward, so its "
    "level over those seven decades depends on how representative that value was."
)

# %% [markdown]
# ### Recomputing Table 5 from Table 3
#
# The printed coefficients should give the printed hindcast. They do not, because each year slope $g_s$ is rounded to
# 0.001 and is then multiplied by a year near 2,000. We therefore *calibrate* the four slopes. Each is moved within its
# rounding interval to fit Table 5 in the census years alone, and the result is checked against the other years. This
# shows that we have the paper's model and its interpolation right. It is not an independent estimate of the catch.

# %%
calibrated = {name: scott.calibrate(name) for name in "BA"}

as_printed = scott.total(printed) / scott.table5("B")
ratios = {
    name: scott.total(coefficients) / scott.table5(name)
    for name, coefficients in calibrated.items()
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
    "Error in recomputing Scott's Table 5. The two panels have different scales.",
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
    f"The printed coefficients give {as_printed.min():.1f} to {as_printed.max():.1f} "
    f"times Table 5, because a rounding error of {scott.HALF} in a slope becomes a "
    f"factor of {np.exp(scott.HALF * 1950):.1f} in 1950. After calibration, Model B is "
    f"within {unseen['Model B'].max():.2f}% of the table in the "
    f"{unseen['Model B'].count()} years that played no part in it. Model A needs one "
    "more constant, for the early value of its index, and is then within "
    f"{errors['Model A'].abs().max():.2f}% from 1900 to 1972."
)

# %% [markdown]
# The abundance index is not printed, so the last eight years of Model A cannot be checked. They can be inverted instead,
# to show the index that they imply.

# %% tags=["hide-input"]
index = scott.implied_index(calibrated["A"]).loc[1972:]
page.table(
    index.rename("Index, relative to 1972").to_frame(),
    "The abundance index implied by Model A's hindcast.",
    decimals=3,
)
page.say(
    f"The index keeps its 1972 value through {index[(index - 1).abs() < 0.005].index.max()}. "
    "We infer that the running mean looks backward and starts from its first three full "
    "years, and we build the index in that way. "
    "The paper converts fish to weight with the mean of 1.8 pounds from samples taken "
    f"before 1985. Its columns of pounds are {scott.pounds_per_fish():.4f} times those of fish."
)

# %% [markdown]
# ## Beyond the paper: bias and uncertainty
#
# ### The median or the mean?
#
# The exponential of a mean log catch is a median, so Table 5 is a sum of medians. An assessment adds up removals, and
# for that it needs the mean, which is larger. The usual lognormal bias correction multiplies every series by
# $e^{\sigma^2/2}$, and is given as `catch_corrected`. It is right if all series have the same variance. If the small
# series are the more variable, their variance inflates the large ones as well.
#
# `support` therefore also gives `catch_mean`, in which each state and mode is scaled by the ratio of its observed catch
# to its fitted medians. By construction this totals what was caught in the fitted years, zeros included.

# %% tags=["hide-input"]
ESTIMATORS = {
    "catch": "Scott's (median)",
    "catch_corrected": "Lognormal correction",
    "catch_mean": "Scaled by series (mean)",
}
uneven = hindcast_trials.uneven_totals()
page.say(
    "In a simulation in which the smallest series have the largest SDs, the fitted "
    f"medians total {uneven['catch']:.0%} of the catch of the fitted years, and the "
    f"lognormal correction gives {uneven['catch_corrected']:.0%}. That overshoot belongs "
    "to our simulation. The paper's residual variance implies a correction of "
    f"{np.exp(variance['B'] / 2):.2f} for Model B, and only its own catches could show "
    "whether that is too much."
)

# %% [markdown]
# Matching the fitted years does not make an estimator right for earlier ones, where error in the coefficients grows.
# To compare the two, we simulate many histories of catch from 1950 to 2000, fit each from 1981, and divide the hindcast
# by the catch that was hidden. One set of histories has the independent errors that the regression assumes. In the other,
# errors are correlated between years and between series, and the small series vary most.

# %% tags=["hide-input"]
spread = {
    "Independent errors": hindcast_trials.spread(simulated.INDEPENDENT),
    "Correlated errors": hindcast_trials.spread(simulated.CORRELATED),
}
both = pd.concat(spread, names=["errors"])
page.figure(
    scott_figures.spread({k: v.rename(columns=ESTIMATORS) for k, v in spread.items()}),
    "Each decade's hindcast as a multiple of its true catch, over "
    f"{both.index.get_level_values('history').nunique()} simulated histories in each panel. "
    "Points are medians, and bars span the middle 80% of the histories.",
    "Scott's estimator lies below the true catch and the mean lies near or above it. "
    "The bars are much longer than the gap between the two, and longest in the 1950s "
    "with correlated errors.",
    name="fig-spread",
)
miss = np.log(both).abs()
typical = both.groupby(["errors", "decade"], sort=False).median()
nearer = (miss["catch_mean"] < miss["catch"]).groupby("decade").mean()


def between(decade, column):
    values = typical.xs(decade, level="decade")[column]
    return f"{values.min():.0%} to {values.max():.0%}"


page.say(
    "For the decade before the surveys, the mean is the better estimator "
    f"({page.ref('fig-spread')}). It is typically {between(1970, 'catch_mean')} of the "
    f"true catch, where Scott's is {between(1970, 'catch')}, and it is the nearer of the "
    f"two in {nearer[1970]:.0%} of the histories. Thirty years back, that advantage is "
    "gone. Error in the coefficients inflates any sum of exponentials, which offsets the "
    "low bias of the median and adds to the mean. In the 1950s the mean is typically "
    f"{between(1950, 'catch_mean')} of the truth and Scott's {between(1950, 'catch')}, "
    f"and the mean is the nearer in {nearer[1950]:.0%} of the histories. In every decade "
    "the two differ by less than either varies from one history to the next, so a single "
    "history cannot show which is better."
)

# %% [markdown]
# ### Prediction limits
#
# Least squares treats each catch as independent evidence. In practice a good year tends to follow a good year, and to be
# good in every state, so twenty years of ten series say less about a trend than 200 independent catches would. The limits
# `lower` and `upper` come from a parametric bootstrap in which
#
# $$ \operatorname{cov}(\varepsilon_{iy}, \varepsilon_{jy'}) = \sigma_i \sigma_j \, \rho^{|y - y'|} \times \begin{cases} 1 & i = j \\ \text{shared} & i \ne j \end{cases} $$
#
# for series $i$ and $j$. Residuals understate the autocorrelation $\rho$, because the fit absorbs whatever looks like a
# trend. Each bootstrap draw therefore solves for the $\rho$, shared variance and SDs at which its own residuals would
# resemble the observed ones. `model.scatter()` reports them.

# %% tags=["hide-input"]
totals = catches.groupby("year")["catch"].sum()
share = hindcast.sum() / totals.loc[:1980].sum()
page.figure(
    plot_totals({"": hindcast}, totals.loc[1981:], "fish", truth=totals.loc[:1980]),
    "The hindcast of the one simulated history that was fitted above, with its 95% "
    f"prediction limits. In this history the mean totals {share['catch_mean']:.0%} of "
    f"the hidden catch, and the median {share['catch']:.0%}.",
    "The hidden true catches scatter around the two hindcast lines, "
    "inside an interval that widens toward 1950.",
)
errors, replicates = simulated.CORRELATED, 80
checked = hindcast_trials.trials([1950, 1965, 1980], replicates)
page.table(
    checked[["coverage", "independent"]],
    f"Coverage of the 95% limits over {replicates} simulated histories with "
    f"ρ = {errors['rho']}, {errors['shared']:.0%} of the variance shared, "
    f"and SDs from {min(errors['sd'])} to {max(errors['sd'])}.",
    decimals=0,
    headings={
        "coverage": "Bootstrap limits (%)",
        "independent": "Least-squares limits (%)",
    },
)
width = hindcast["upper"] / hindcast["lower"]
page.say(
    "With correlated errors, the least-squares limits contain the total for 1950 in "
    f"{checked.at[1950, 'independent']:.0f}% of histories, and the bootstrap limits in "
    f"{checked.at[1950, 'coverage']:.0f}%. They achieve this by being wide. Even for the "
    "independent catches fitted above, the upper limit is "
    f"{width[1980]:.0f} times the lower in 1980, and {width[1950]:.0f} times in 1950."
)

# %% [markdown]
# ## Where it fails
#
# All of those results assume that the model is true. Two further questions are how far it is being extrapolated, and how
# well it predicts years for which the catch is known.

# %%
reach = model.extrapolation([1900, 1950, 1980])
backtest = model.backtest(hide=5)

apart = fit_hindcast(surveyed, census)  # Mississippi and Alabama not pooled
doubts = apart.doubts(range(1900, 1981))

# %% tags=["hide-input"]
page.table(
    100 * reach.pivot(index="year", columns="state", values="ratio"),
    "Each state's real population, as a percentage of its lowest in 1981–2000.",
    decimals=0,
)
fitted_years = np.log(people.loc[1981:])
collinear = fitted_years.corrwith(fitted_years.index.to_series())
florida = reach.set_index(["year", "state"]).at[(1950, "FL"), "ratio"]
page.say(
    f"The paper's exponent of population is {printed['ln(people)']:.1f}. "
    f"Florida in 1950 had {florida:.0%} of its 1981 population, "
    f"which alone divides its catch by {florida ** -printed['ln(people)']:,.0f}. "
    "Within a state, log population is nearly a straight line in year "
    f"(median correlation {collinear.median():.2f}), and the year slopes absorb that. "
    "The exponent therefore rests largely on the difference between Mississippi and "
    "Alabama, which share their other coefficients."
)
page.say(
    "If those two states are not pooled in the simulated fit, the standard error of the "
    f"exponent rises from {model.bse['ln(people)']:.2f} to {apart.bse['ln(people)']:.1f}. "
    "A study would report that hindcast as follows."
)
page.points([(WORDS[doubt.weight], doubt.text) for doubt in doubts])
page.table(
    backtest[
        ["observed", "catch_mean", "lower", "upper"]
        + ["catch_mean_error", "proportional_error", "flat_error"]
    ],
    "A back-test on the simulated catches, in which the first five years are hidden and "
    "then predicted. The model is compared with two simple baselines: a constant catch "
    "per person, and a flat mean of the three nearest years. A study gives a caution "
    "when the flat mean does clearly better.",
    headings={"catch_mean": "Mean", "catch_mean_error": "Error: mean"},
)

# %% [markdown]
# ## When to use it
#
# **Use it** as one scenario for the decade or two before the surveys, with `catch_mean`, and run the assessment at both
# ends of the interval. Further back, neither the mean nor the median is clearly better, so give both. Report the
# back-test, and the exponent with and without pooling.
#
# **Do not** enter it as data with a small CV, or trust its level where the population was a fraction of any that was
# observed. The model takes no account of changes in boats and electronics, or of a stock that was once larger.
#
# ## The paper's tables and figures

# %% tags=["hide-input"]
NO_CATCHES = "The catches are not printed."
items = [
    ("Table 1a", "Coastal population", "reprinted", "Drawn in the first figure."),
    (
        "Table 1b",
        "State population",
        "left out",
        "The models do not use it. The ledger checks its totals.",
    ),
    ("Table 2", "Angler trips", "reprinted", "Drawn in the second figure."),
    (
        "Table 3",
        "Analysis of variance and coefficients",
        "reprinted",
        f"In part. {NO_CATCHES} The ledger checks its F, t and p values.",
    ),
    (
        "Table 5",
        "Hindcast catch (called Table 4 in the text)",
        "recomputed",
        "After calibrating the year slopes to it. Model A only to 1972.",
    ),
    ("Figure 1", "Growth of the coastal population", "recomputed", "From Table 1a."),
    ("Figure 2", "Effort against population", "recomputed", "From Tables 1a and 2."),
    ("Figure 3", "Proportion of the catch released", "left out", NO_CATCHES),
    (
        "Figure 4",
        "Fit of the models to the catch",
        "simulated",
        f"For Model B only. {NO_CATCHES}",
    ),
    ("Figure 5", "Hindcasts of Models A and B", "reprinted", "From Table 5, to 1980."),
    (
        "Figure 6",
        "Mean weight of landed fish",
        "left out",
        "Only the mean before 1985 is printed.",
    ),
]
page.table(
    pd.DataFrame(items, columns=["item", "shows", "here", "why"]),
    "The tables and figures of Scott, and how this chapter treats each.",
)
