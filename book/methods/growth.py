# %% [markdown]
# # 1. Growth under size limits
#
# Most otoliths come from landed fish, and a minimum size limit keeps the small fish of each age out of the
# landings. Young fish in such a sample appear to grow very fast and then to slow abruptly.
# {cite:t}`diaz2004` asked **how mean length-at-age in the whole catch can be estimated from the legal part of it**.
#
# They treated the lengths of landed fish as a normal distribution truncated at the size limit, and fitted von
# Bertalanffy curves by maximum likelihood to red snapper from the US Gulf of Mexico. The data were aged fish from
# the commercial handline, commercial longline and recreational fisheries, together with juveniles from trawl samples
# and shrimp bycatch, whose ages were inferred from length frequencies.
#
# They found no significant difference between the eastern and western Gulf over the ages that made up most of the
# sample, and no substantial difference among the fisheries, so they combined all the data in one curve. They also
# found that the standard deviation (SD) of length increased with length, and recommended further work on a model with
# a constant coefficient of variation (CV). SEDAR assessments call their method the Diaz correction.
# {cite:t}`shertzer2025`, who also use it, cite McGarvey and Fowler (2002) for the truncated likelihood.
#
# The paper does not print its fish, so none of its estimates can be recomputed. This chapter reprints its tables, and
# demonstrates the method on simulated fish whose true growth is known.
# {nb-download}`Download the chapter as a notebook <growth.ipynb>`.

# %% tags=["hide-input"]
import warnings

import numpy as np
import pandas as pd
from agebook import published
from agebook.report import charts, diaz_figures, figures
from agebook.report.formats import p_clause
from agebook.report.page import Page
from agebook.simulate import growth_trials as trials
from agebook.simulate.fish import diaz_sample, landings
from support import compare_growth, compare_models, fit_growth, sd_regression
from support.growth.curves import mean_length

warnings.filterwarnings("ignore", ".*Outliers")  # in simulated fish, only chance
page = Page("1")
truth, diaz = published.shertzer_curve(), published.diaz_curves()

# %% [markdown]
# ## How a size limit biases length-at-age
#
# Fish of one age vary in length, and a minimum size removes the lower tail of that distribution. At old ages nearly
# every fish is legal, so the mean is unaffected. At young ages only the fastest growers are landed, so the mean of the
# landings exceeds the mean of the catch. Following the paper, the *catch* is everything that was caught, including the
# discards. It represents the population only if the gear does not itself select by length within an age.

# %% tags=["hide-input"]
page.figure(
    figures.truncated_density(truth, age=3, limit=trials.LIMIT),
    "The distribution of length at age 3 in the catch, and in the landings under a "
    f"{trials.LIMIT:.0f} mm (20-inch) limit. The parameters are those of Shertzer and "
    "Ostrowski for South Atlantic red snapper. After Diaz's Figure 1.",
    "A bell curve, and a taller copy of its right-hand part that starts at the limit. "
    "The mean of the part lies well to the right of the mean of the whole.",
)

# %% [markdown]
# ## The method
#
# Let the length $L$ of a fish caught at age $t$ be normally distributed, with standard deviation $\sigma$ and a von
# Bertalanffy mean (the paper's equations 1 and 4):
#
# $$ \mu(t) = L_\infty \left(1 - e^{-k (t - t_0)}\right). $$
#
# A fish caught under a minimum size $M$ can be sampled only if it is legal, so its density is divided by the
# probability that a fish of its age is legal. The estimates minimize the negative log-likelihood (equations 2 and 3),
#
# $$
# -\sum_i \ln \frac{\frac{1}{\sigma}\,\phi\left(\frac{L_i - \mu(t_i)}{\sigma}\right)}
#                  {1 - \Phi\left(\frac{M_i - \mu(t_i)}{\sigma}\right)},
# $$
#
# where $\phi$ and $\Phi$ are the standard normal density and distribution function. Each fish has its own limit $M_i$,
# so samples from different years and fisheries can be fitted together. A fish that was sampled with no limit is given
# a limit of zero, and any fish that is shorter than its limit must be excluded.
#
# The code below is the whole method. It fits simulated fish that grow on the South Atlantic curve of
# [chapter 2](length_at_age.ipynb). Nine in ten were landed under a 20-inch limit, and the rest come from a survey.

# %%
from scipy.optimize import minimize
from scipy.stats import truncnorm

fish = trials.fishery_and_survey(rng=0)  # simulated
age, length, min_size = fish[["age", "length", "min_size"]].to_numpy().T
limit = np.where(min_size > 0, min_size, -np.inf)  # survey fish are not truncated


def negative_log_likelihood(parameters):
    linf, k, t0, sd = parameters
    mean = linf * (1 - np.exp(-k * (age - t0)))
    lower = (limit - mean) / sd  # truncnorm takes its bounds in SDs from the mean
    return -truncnorm.logpdf(length, lower, np.inf, loc=mean, scale=sd).sum()


by_scipy = minimize(
    negative_log_likelihood,
    x0=[900, 0.2, -0.5, 60],
    method="Nelder-Mead",
    options={"fatol": 1e-8, "maxfev": 2000},
)

# %% [markdown]
# The function `fit_growth` maximizes the same likelihood, and gives the same answer. It also finds its own starting
# values, reports standard errors, and accepts a maximum size (`max_size`) for a slot limit.

# %%
corrected = fit_growth(fish, min_size="min_size")

both = pd.DataFrame({"SciPy": by_scipy.x, "support": corrected.params})
print(both.to_string(float_format="{:.4g}".format))
assert np.allclose(both["SciPy"], both["support"], rtol=1e-4)
assert abs(by_scipy.fun + corrected.llf) < 1e-4  # the log-likelihoods agree too

# %% [markdown]
# ### What the correction changes

# %% tags=["hide-input"]
uncorrected = fit_growth(fish)
page.figure(
    figures.growth({"Corrected": corrected, "Uncorrected": uncorrected}, truth=truth),
    f"Curves fitted to {corrected.nobs:,} simulated fish, "
    "with and without the correction.",
    "Points thin out abruptly below the limit. "
    "The corrected curve lies on the true one; "
    "the uncorrected curve runs above both at young ages.",
)
page.table(
    pd.DataFrame(
        {
            "truth": truth,
            "corrected": corrected.params,
            "se": corrected.bse,
            **corrected.conf_int(method="profile"),
            "uncorrected": uncorrected.params,
        }
    ).rename_axis("parameter"),
    "Estimates from the simulated fish. The standard errors and the 95% profile "
    "likelihood intervals are those of the corrected fit.",
)
SAMPLES = 50
errors = pd.DataFrame(
    {name: trials.recovery(name, replicates=SAMPLES) for name in trials.SCENARIOS}
).T
with_correction = errors.loc["Assumptions hold"]
without = trials.recovery("Assumptions hold", corrected=False, replicates=SAMPLES)
page.say(
    f"A single sample may be a lucky one, so we repeated the simulation {SAMPLES} "
    "times. Without the correction, mean length at age 2 was overestimated by "
    f"{without['Length at 2: bias (%)']:.0f}% on average, and k was underestimated by "
    f"{-without['k: bias (%)']:.0f}%. With the correction, the two biases were "
    f"{abs(with_correction['Length at 2: bias (%)']):.1f}% and "
    f"{abs(with_correction['k: bias (%)']):.1f}%."
)

# %% [markdown]
# ## The paper's results
#
# ### Growth by region and fishery
#
# The authors fitted a curve to each fishery in each half of the Gulf, then to each fishery Gulf-wide, and finally to
# all the data. Every fit included the same juveniles, and had a single SD for all ages.

# %% tags=["hide-input"]
table1, table2 = published.table("diaz2004_table1"), published.table("diaz2004_table2")
page.table(
    table1,
    "Diaz's Table 1, as printed. Com-HL is commercial handline, Com-LL is commercial "
    "longline, and Rec-HL is recreational handline.",
    "printed",
)
fisheries = {
    "Commercial handline": "Com-HL",
    "Commercial longline": "Com-LL",
    "Recreational handline": "Rec-HL",
}
named = {name.replace(" - ", " "): params for name, params in diaz.items()}
regions = {
    title: {side: named[f"{code} {side}"] for side in ("East", "West")}
    for title, code in fisheries.items()
}
page.figure(
    charts.lines(
        {title: figures.curves(sets, 30) for title, sets in regions.items()},
        figures.AGE,
        "Mean length (mm)",
    ),
    "The eastern and western curves of each fishery, drawn from Diaz's Table 1. "
    "After the paper's Figures 2 to 4.",
    "In each fishery the eastern and western curves coincide for young fish "
    "and part for old ones, with the eastern curve higher.",
)
east_less_west = pd.DataFrame(
    [
        mean_length(sides["East"], [5, 30]) - mean_length(sides["West"], [5, 30])
        for sides in regions.values()
    ],
    columns=[5, 30],
)
young = table2.set_index("age_to").at[6, "cumulative_percent"]
page.say(
    "L∞ was higher in the east in every fishery. The eastern curve lies up to "
    f"{east_less_west[30].max():.0f} mm above the western one at age 30, but no more "
    f"than {east_less_west[5].max():.0f} mm above it at age 5. The authors attributed "
    "the difference at old ages largely to the few large fish in the eastern samples. "
    f"Because {young:.0f}% of the fish were younger than 6 years "
    f"({page.ref('tab-diaz-ages')}), and the regions did not differ significantly at "
    "those ages, they pooled the regions."
)
page.table(
    table2,
    "Diaz's Table 2, as printed: the age composition of all the data combined.",
    2,
    headings={"percent": "% of fish", "cumulative_percent": "Cumulative %"},
    name="tab-diaz-ages",
)
gulf_wide = {title: diaz[code] for title, code in fisheries.items()}
page.figure(
    charts.lines(
        figures.curves(gulf_wide | {"All combined": diaz["All combined"]}, 30),
        figures.AGE,
        "Mean length (mm)",
    ),
    "The Gulf-wide curve of each fishery, and the combined curve, drawn from Diaz's "
    "Table 1. After the paper's Figure 5.",
    "The four curves are close for young fish. The recreational curve rises well "
    "above the others at old ages.",
)
among = np.ptp([mean_length(params, [5, 30]) for params in gulf_wide.values()], axis=0)
counts = table1.set_index("data")["n_fishery"]
page.say(
    f"The curves of the three fisheries span {among[0]:.0f} mm at age 5 and "
    f"{among[1]:.0f} mm at age 30. The authors judged that they did not differ "
    "substantially, and fitted the combined curve."
)
page.say(
    "Two features of the sample sizes deserve notice. The combined fit used "
    f"{counts['All combined']:,} fish from the fisheries, although the three fisheries "
    f"hold {counts[list(fisheries.values())].sum():,}. Also, the "
    f"{counts['Rec-HL - West']:,} western recreational fish equal the paper's 4,897 "
    "western fish from the Panama City laboratory plus its 1,492 fish from Alabama, "
    "which the text places in the east. That sum suggests, though it does "
    "not prove, that some samples were assigned to the wrong region."
)

# %% [markdown]
# ### Length-at-age of the landings and of the catch
#
# The fitted curve describes the catch, so it should pass below the mean lengths of young landed fish. To illustrate
# this, we simulate as many landed fish and juveniles as the paper's combined fit used, from its combined curve. The
# landed fish are divided among the four minimum sizes that the paper names, from 330 to 406 mm.

# %% tags=["hide-input"]
gulf = diaz_sample("All combined")
gulf_fit = fit_growth(gulf, min_size="min_size")
gulf_landed = gulf[gulf["min_size"] >= 330]
page.figure(
    diaz_figures.landings_with_sd(gulf_fit, gulf_landed, oldest=15),
    "The mean and SD of length in the simulated landings for each year of age, and "
    "the predicted length-at-age of the catch. After Diaz's Figure 6.",
    "The means of landed fish lie far above the curve at ages 1 and 2, where their "
    "SD is small, and on the curve from about age 4.",
)

# %% [markdown]
# The same fit predicts the mean length of the landings under any limit. The paper approximates this by a sum over
# length classes (its equation 5). The exact value is the mean of the truncated normal distribution,
#
# $$ \mu_\text{landed}(t) = \mu(t) + \sigma\, \frac{\phi(z)}{1 - \Phi(z)}, \qquad z = \frac{M - \mu(t)}{\sigma}. $$

# %%
ages = [2, 4, 6]
mean, sd = gulf_fit.predict(ages), gulf_fit.params["sd"]  # from the simulated fish
landed = truncnorm.mean((400 - mean) / sd, np.inf, loc=mean, scale=sd)
by_support = gulf_fit.predict_landings(ages, min_size=400)

print("SciPy:  ", landed.round(1))
print("support:", by_support.round(1))
assert np.allclose(landed, by_support, atol=1e-6)

# %% tags=["hide-input"]
page.figure(
    figures.landings_and_catch(gulf_fit, gulf_landed, [330, 400], oldest=8),
    "Predicted mean length in the catch, and in the landings under two limits. The "
    "points are the means of the simulated landings by half-year of age, ± 2 SE. "
    "After Diaz's Figure 7.",
    "Two landings curves start far above the catch curve "
    "and merge with it by about age 5. The observed means lie between the two.",
)
excess = landed - mean
page.say(
    f"Under a 400 mm limit, landings are predicted to be {excess[0]:.0f} mm longer "
    f"than the catch at age 2, {excess[1]:.0f} mm longer at age 4, and only "
    f"{excess[2]:.1f} mm longer at age 6. The paper's observed means lay between its "
    "predictions for 330 and 400 mm, because several limits had been in force while "
    "the samples were collected."
)

# %% [markdown]
# ### Constant SD or constant CV?
#
# Preliminary analyses suggested to the authors that the SD of length increased with age. They examined this by
# regressing the SD of the residuals on predicted length for fish up to 8 years old, through the origin and weighted by
# the number of fish. The slope, which estimates a CV, was 0.164 (SE 0.0051). That result led them to try
# $\sigma = \text{CV} \cdot \mu(t)$ in the likelihood itself, but the attempt had convergence problems in Excel's
# Solver. Their published curves therefore have a constant SD. They expected that a constant CV would change the curves
# little, except perhaps to raise the predicted lengths near the origin.
#
# We take the same two steps with two simulated stocks. One has the paper's combined curve and its CV, and the other has
# the South Atlantic curve and a constant SD. In each, half of the fishing is under a 381 mm limit and half is under none.

# %%
gulf_cv = {"linf": 876.9, "k": 0.22, "t0": 0.37, "cv": 0.164}
stocks = {
    "True constant CV": landings(gulf_cv, 8000, min_size=[0, 381], seed=1),
    "True constant SD": landings(truth, 8000, min_size=[0, 381], seed=2),
}

slopes, by_sd, by_cv = {}, {}, {}
for name, stock in stocks.items():
    by_sd[name] = fit_growth(stock, min_size="min_size")
    slopes[name] = sd_regression(by_sd[name], max_age=8)
    by_cv[name] = fit_growth(stock, min_size="min_size", variance="constant_cv")

# %% tags=["hide-input"]
page.figure(
    figures.sd_against_length(slopes),
    "The SD of residuals against predicted length, in two simulated stocks. "
    "After Diaz's Figure 8.",
    "With a constant CV the points follow the line through the origin. "
    "With a constant SD they lie level, and the line misses them.",
)
direct = by_cv["True constant CV"]
checked = np.arange(1, 11)
shift = direct.predict(checked) - by_sd["True constant CV"].predict(checked)
page.say(
    "For the stock with a constant CV, the regression gives "
    f"{slopes['True constant CV'].cv:.3f}. The constant-CV likelihood converges, and "
    f"gives {direct.params['cv']:.3f} (SE {direct.bse['cv']:.3f}). Its curve is within "
    f"{np.abs(shift).max():.0f} mm of the constant-SD curve at ages 1 to 10."
)
page.say(
    "However, a regression through the origin has a positive slope whether or not the "
    f"SD increases: it gives {slopes['True constant SD'].cv:.3f} for the stock whose "
    "SD is constant. A significant slope is therefore not evidence of a constant CV. "
    "When the sample includes small fish, as these do, it is better to fit each "
    f"variance model and compare them by AIC ({page.ref('tab-variances')})."
)
ranks = {
    name: compare_models(stock, ["von_bertalanffy"], min_size="min_size")
    for name, stock in stocks.items()
}
page.table(
    pd.concat(ranks, names=["stock", "rank"]).droplevel("rank")[
        ["variance", "delta_aic", "linf", "k", "t0"]
    ],
    "Variance models ranked by AIC, for each simulated stock.",
    name="tab-variances",
)

# %% [markdown]
# ### A change of size limit can look like a change in growth
#
# The paper ends by comparing the fish of 1991–94 with those of 1995–2002. A general linear model found that fish were
# smaller at age in the earlier period, most of all at the youngest ages. The authors attributed this to two causes
# acting together. The minimum size had risen from 330 or 356 mm to 381 or 406 mm, and the later sample was about four
# times as large at ages 1.5 to 4, so that it could include more large fish but no more small ones.
#
# To test whether that is enough to produce such a difference, we simulate both periods from a single growth curve,
# each under its own limits, with four times as many fish in the later one.

# %%
periods = trials.two_periods()  # simulated
effects = trials.period_effects(periods)  # length ~ age class × period
ignoring = compare_growth(periods, by="period")
allowing = compare_growth(periods, by="period", min_size="min_size")

# %% tags=["hide-input"]
page.figure(
    diaz_figures.lengths_by_period(periods, oldest=7),
    "Length-at-age of the simulated landings in two periods that share one growth "
    "curve. After Diaz's Figure 10.",
    "Each cloud of points is cut off at its period's minimum sizes, "
    "so the earlier period includes smaller fish than the later one.",
)
page.figure(
    charts.lines(
        effects.iloc[:, :2], "Age class (years)", "Mean length (mm)", markers=True
    ),
    "Mean length-at-age from a linear model of the same simulated fish. "
    "After Diaz's Figure 9.",
    "The later period lies above the earlier one at ages 1 to 3, "
    "and the two meet from age 4.",
)
page.say(
    "Although growth did not change, the linear model finds that 2-year-olds were "
    f"{effects.at[2, 'difference']:.0f} mm longer in the later period "
    f"(SE {effects.at[2, 'se']:.1f}). A likelihood ratio test of a common growth curve "
    f"gives {p_clause(ignoring.at['all', 'p'])} when it ignores the limits, and "
    f"{p_clause(allowing.at['all', 'p'])} when it allows for them. The limits are the "
    "cause here, since a larger sample widens the range of lengths but does not change "
    "their expected mean."
)

# %% [markdown]
# ## Limits of the method
#
# The simulations in this section go beyond the paper. The correction infers the unseen, sublegal fish from the
# distribution of the legal ones, so it rests on two assumptions: that length-at-age has the distribution that was
# fitted, and that the size limit is the only selection on length.
#
# ### The wrong distribution of length-at-age
#
# Besides the normal distribution with a constant SD or a constant CV, `fit_growth` offers the lognormal
# (`variance="lognormal"`), in which $\ln L$ is normal and the curve is still the mean. Each implies a different lower
# tail, so the choice matters most when that tail has been removed. We simulate a stock with each distribution, keep
# only the fish over 20 inches, and fit all three models to each stock.

# %% tags=["hide-input"]
words = {
    "constant_sd": "constant SD",
    "constant_cv": "constant CV",
    "lognormal": "lognormal",
}
biases = {true: trials.wrong_distribution(true) for true in words}
page.figure(
    charts.lines(
        {
            f"Truth: {words[true]}": table.rename(columns=words).add_prefix("Fitted: ")
            for true, table in biases.items()
        },
        "Fish of the age that are below the size limit (%)",
        "Bias in mean length (%)",
        markers=True,
        reference=0,
    ),
    "Bias of the corrected curve for each true and fitted distribution, "
    "over 25 simulated samples of 2,000 landed fish.",
    "The right distribution stays near zero. The bias of a wrong one grows "
    "with the sublegal share, and is worst for a constant SD.",
)
worst = pd.concat(biases.values(), axis=1).abs().max(axis=1)
at_90 = pd.DataFrame({true: table.loc[90] for true, table in biases.items()})
surveyed = trials.wrong_distribution("lognormal", surveyed=200)
page.say(
    "At an age where 90% of the fish are sublegal, the right distribution estimates "
    f"mean length to within {np.abs(np.diag(at_90)).max():.1f}%. A constant SD fitted "
    "to lognormal lengths underestimates it by "
    f"{-at_90.at['constant_sd', 'lognormal']:.0f}%, and a lognormal fitted to lengths "
    "with a constant SD overestimates it by "
    f"{at_90.at['lognormal', 'constant_sd']:.0f}%. The largest bias is "
    f"{worst[50]:.0f}% where half of the fish are sublegal, and {worst[5]:.0f}% where "
    "one in twenty is. Fishery-independent samples help greatly. When 200 of the fish "
    "come from a survey, the underestimate by the constant SD falls to "
    f"{abs(surveyed.at[90, 'constant_sd']):.0f}%."
)
chosen = np.mean([table.attrs["chosen"] for table in biases.values()])
page.say(
    f"AIC selected the right distribution in {chosen:.0%} of these samples, but here "
    "the truth was always one of the candidates. Real fish need not follow any of the "
    "three, and AIC cannot judge the fit of a tail that was never sampled. Where most "
    "fish of an age are sublegal, fit all three and report the range. In these "
    "simulations, wrongly assuming a lognormal did less harm than wrongly assuming a "
    "constant SD."
)

# %% [markdown]
# ### Small samples, high-grading and skewed lengths

# %% tags=["hide-input"]
cases = {
    "No fish below the limit": "No survey fish",
    "None below the limit, 200 fish": "No survey fish, 200 landed",
}
page.table(
    errors.rename(cases).rename_axis("case"),
    f"The bias and SD of the corrected estimates over {SAMPLES} simulated samples, "
    "each of about 2,000 fish unless stated. With high-grading, fishers discard half "
    "of the fish that are 100 mm over the limit, and more of the smaller ones. "
    "The skewed lengths have a skewness of 1.",
)
spread, k_bias = errors["Length at 2: SD (%)"], errors["k: bias (%)"]
page.points(
    [
        (
            "No fish below the limit",
            "If the distribution is right, the estimates remain nearly unbiased but "
            "lose precision. Without survey fish, the SD of the estimated length at "
            f"age 2 rises from {spread.iloc[0]:.1f}% to {spread.iloc[1]:.1f}%, "
            f"and in a small sample to {spread.iloc[2]:.1f}%.",
        ),
        (
            "High-grading",
            "The likelihood does not allow for the discarding of legal fish. "
            f"Here that causes k to be overestimated by {k_bias['High-grading']:.0f}%.",
        ),
        (
            "Skewed lengths",
            "When lengths are skewed, the upper tail is a poor guide to the lower one. "
            f"Here k is underestimated by {-k_bias['Skewed lengths']:.0f}%.",
        ),
    ]
)

# %% [markdown]
# ## When to use the correction
#
# **Use the correction** whenever fish caught under a size limit contribute to a curve that represents the population,
# such as one used for spawning biomass or natural mortality. Include as many young fish from surveys as possible. Check
# what proportion of each age was legal (`fit.retention()`), and examine the quantile residuals (`fit.residuals()`). If
# the fish were collected by cluster sampling, with several from each trip, name the trip with `cluster=`
# ([chapter 4](clusters.ipynb)).
#
# **It is not needed** to describe past landings, for which the empirical means of [chapter 2](length_at_age.ipynb) are
# simpler and assume less. It does not correct for gear selectivity or high-grading, and a fit that is marked as doubtful
# should not be used. [Chapter 10](../trust.ipynb) tests the correction on real fish.
#
# ## The paper's tables and figures

# %% tags=["hide-input"]
NO_FISH = "The paper's fish are not printed."
DRAWN = "Drawn from the parameters in Table 1."
page.table(
    pd.DataFrame(
        [
            (
                "Table 1",
                "Growth parameters by fishery and region",
                "reprinted",
                "Refitting would need the paper's fish.",
            ),
            ("Table 2", "Age composition of the data", "reprinted", NO_FISH),
            (
                "Figure 1",
                "Truncated distribution of length at one age",
                "simulated",
                "It is a diagram, drawn here for an age and limit that we chose.",
            ),
            ("Figure 2", "Commercial handline, east and west", "reprinted", DRAWN),
            ("Figure 3", "Commercial longline, east and west", "reprinted", DRAWN),
            ("Figure 4", "Recreational handline, east and west", "reprinted", DRAWN),
            ("Figure 5", "Gulf-wide curves of the three fisheries", "reprinted", DRAWN),
            (
                "Figure 6",
                "Mean and SD of the landings, with the combined curve",
                "simulated",
                "The observed means and SDs are not printed.",
            ),
            (
                "Figure 7",
                "Landings under two size limits, and the catch",
                "simulated",
                "The observed means are not printed.",
            ),
            (
                "Figure 8",
                "SD of residuals against predicted length",
                "simulated",
                "Only the slope and its standard error are printed.",
            ),
            (
                "Figure 9",
                "Linear model of length-at-age in two periods",
                "simulated",
                "The model's estimates are not printed.",
            ),
            ("Figure 10", "Observed lengths in the two periods", "simulated", NO_FISH),
        ],
        columns=["item", "shows", "here", "why"],
    ),
    "The tables and figures of Diaz, Porch and Ortiz, and how this chapter treats each.",
)
