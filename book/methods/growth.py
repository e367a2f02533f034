# %% [markdown]
# # 1. Growth under size limits
#
# Most otoliths come from landed fish, and the law says that small fish cannot be landed. **How do we
# find the growth of the whole population from the part of it that was legal?** {cite:t}`diaz2004`
# answered with a truncated likelihood, now called the Diaz correction.
#
# The papers' fish are not public. Every fish in this chapter is simulated from their printed curves.
# {nb-download}`Download the chapter as a notebook <growth.ipynb>`.

# %% tags=["hide-input"]
import warnings

import numpy as np
import pandas as pd
from agebook import published
from agebook.report import charts, figures
from agebook.report.formats import p_clause
from agebook.report.page import Page
from agebook.simulate import growth_trials as trials
from agebook.simulate.fish import diaz_sample, landings
from scipy.special import ndtr
from support import compare_growth, compare_models, fit_growth, sd_regression
from support.growth.curves import mean_length

warnings.filterwarnings("ignore", ".*Outliers")  # in simulated fish, only chance
page = Page("1")
truth, diaz = published.shertzer_curve(), published.diaz_curves()

# %% [markdown]
# ## Why landings mislead
#
# At any age, lengths spread around a mean. A minimum size removes the short side of that spread. Old fish
# are all legal, so their mean stands. Among young fish only the fastest growers are seen.

# %% tags=["hide-input"]
page.figure(
    figures.truncated_density(truth, age=3, limit=trials.LIMIT),
    "Lengths of 3-year-old red snapper on the curve of Shertzer and Ostrowski, "
    f"in the catch and in landings under a {trials.LIMIT:.0f} mm (20-inch) limit. "
    "After Diaz's Figure 1.",
    "A bell curve, and a taller copy of its right-hand part that starts at the limit. "
    "The mean of the part lies well to the right of the mean of the whole.",
)

# %% [markdown]
# ## The method
#
# Let length $L$ at age $t$ be normal, with standard deviation $\sigma$ and a von Bertalanffy mean
#
# $$ \mu(t) = L_\infty \left(1 - e^{-k (t - t_0)}\right). $$
#
# A fish caught under a minimum size $M$ and a maximum $U$ could be sampled only between them. So its
# density is divided by the chance of being legal:
#
# $$
# f(L \mid t) = \frac{\frac{1}{\sigma}\,\phi\left(\frac{L - \mu(t)}{\sigma}\right)}
#                    {\Phi\left(\frac{U - \mu(t)}{\sigma}\right) - \Phi\left(\frac{M - \mu(t)}{\sigma}\right)}.
# $$
#
# Each fish carries its own limits, `min_size` and `max_size`. With none, the denominator is 1, so survey
# fish and landed fish share one fit. Here nine fish in ten were landed under a 20-inch limit.

# %%
fish = trials.fishery_and_survey(rng=0)  # simulated: age, length, min_size
corrected = fit_growth(fish, min_size="min_size")
uncorrected = fit_growth(fish)

# %% tags=["hide-input"]
page.figure(
    figures.growth({"Corrected": corrected, "Uncorrected": uncorrected}, truth=truth),
    f"Curves fitted to {corrected.nobs:,} simulated fish, "
    "with and without the correction.",
    "Points thin out abruptly below the limit. "
    "The corrected curve lies on the true one; "
    "the uncorrected curve runs above both at young ages.",
)
profile = corrected.conf_int(method="profile")
page.table(
    pd.DataFrame(
        {
            "truth": truth,
            "corrected": corrected.params,
            "se": corrected.bse,
            **profile,
            "uncorrected": uncorrected.params,
        }
    ).rename_axis("parameter"),
    "Estimates from the simulated fish, with 95% profile limits for the corrected fit.",
)

# %% [markdown]
# One sample can flatter a method, so we repeat the experiment.

# %% tags=["hide-input"]
repeats = pd.DataFrame(
    {
        "Corrected": trials.recovery("Assumptions hold"),
        "Uncorrected": trials.recovery("Assumptions hold", corrected=False),
    }
).T
page.table(
    repeats.rename_axis("fit"),
    "Error against the known truth over 100 simulated samples: "
    "its mean (bias) and its SD.",
)
bias = repeats["Length at 2: bias (%)"]
page.say(
    "Without the correction, "
    f"2-year-olds come out {bias['Uncorrected']:.0f}% too long, "
    f"and k {-repeats.at['Uncorrected', 'k: bias (%)']:.0f}% too low. "
    f"With it, the bias in that length is {bias['Corrected']:.1f}%."
)

# %% [markdown]
# ## The evidence in the papers
#
# ### Gulf of Mexico curves, by fishery and region
#
# Diaz and colleagues fitted commercial handline, commercial longline and recreational fish, each with the
# same juveniles added. We can draw their Table 1, though not refit it.

# %% tags=["hide-input"]
fisheries = {
    "Commercial handline": "Com-HL",
    "Commercial longline": "Com-LL",
    "Recreational": "Rec-HL",
}
named = {name.replace(" - ", " "): params for name, params in diaz.items()}
regions = {
    title: {
        "East": named[f"{code} East"],
        "West": named[f"{code} West"],
        "Whole Gulf": named[code],
    }
    for title, code in fisheries.items()
}
page.figure(
    charts.lines(
        {title: figures.curves(sets, 30) for title, sets in regions.items()},
        figures.AGE,
        "Mean length (mm)",
    ),
    "The published curves of Diaz's Table 1. After the paper's Figures 2 to 5.",
    "In each fishery the eastern and western curves coincide for young fish "
    "and part for old ones, with the eastern curve higher.",
)
page.table(published.table("diaz2004_table1"), "Diaz's Table 1, as printed.", "printed")
gaps = (
    pd.DataFrame(
        [
            mean_length(s["East"], [5, 30]) - mean_length(s["West"], [5, 30])
            for s in regions.values()
        ]
    )
    .abs()
    .max()
)
young = (
    published.table("diaz2004_table2").set_index("age_to").at[6, "cumulative_percent"]
)
page.say(
    f"East and west differ by up to {gaps[1]:.0f} mm at age 30, "
    f"but by at most {gaps[0]:.0f} mm at age 5. "
    f"Since {young:.0f}% of the fish were under 6, the authors pooled them all."
)

# %% [markdown]
# ### Landings against catch
#
# The fitted curve describes the catch before anything is thrown back. To get the landings again, take the
# mean of the truncated normal. With $a = (M - \mu)/\sigma$, the paper's equation 5 becomes
#
# $$ \mu_\text{landed}(t) = \mu(t) + \sigma\, \frac{\phi(a)}{1 - \Phi(a)}. $$

# %%
gulf = diaz_sample("All combined")  # simulated, at the paper's sample sizes
gulf_fit = fit_growth(gulf, min_size="min_size")
landed = gulf_fit.predict_landings([2, 6], min_size=400)
excess = landed - gulf_fit.predict([2, 6])

# %% tags=["hide-input"]
page.figure(
    figures.landings_and_catch(
        gulf_fit, gulf[gulf["min_size"] > 1], [330, 400], oldest=8
    ),
    "Mean length in the catch, and in the landings under two limits. "
    "The simulated landings were made under limits of 330 to 406 mm; "
    "their bars are ± 2 SE. After Diaz's Figure 7.",
    "Two landings curves start far above the catch curve "
    "and merge with it by about age 5. The observed means lie between the two.",
)
page.say(
    f"Under a 400 mm limit, landed fish are {excess[0]:.0f} mm longer "
    f"than the catch at age 2, and {excess[1]:.1f} mm longer at age 6."
)

# %% [markdown]
# ### Constant SD or constant CV?
#
# The 2004 authors saw the spread of residuals grow with length. Their solver could not fit
# $\sigma = \text{CV} \cdot \mu(t)$, so they regressed the SD of residuals on predicted length, through the
# origin. We can do both, on one simulated stock of each kind.

# %%
gulf_cv = {"linf": 876.9, "k": 0.22, "t0": 0.37, "cv": 0.164}
by_cv = landings(gulf_cv, 8000, [0, 381], seed=1)
by_sd = landings(truth, 8000, [0, 381], seed=2)
stocks = {"True constant CV": by_cv, "True constant SD": by_sd}

slopes = {
    name: sd_regression(fit_growth(s, min_size="min_size"), max_age=8)
    for name, s in stocks.items()
}
ranks = {
    name: compare_models(s, ["von_bertalanffy"], min_size="min_size")
    for name, s in stocks.items()
}
direct = fit_growth(by_cv, min_size="min_size", variance="constant_cv")

# %% tags=["hide-input"]
page.figure(
    figures.sd_against_length(slopes),
    "The SD of residuals against predicted length, in two simulated stocks. "
    "After Diaz's Figure 8.",
    "With a constant CV the points follow the line through the origin. "
    "With a constant SD they lie level, and the line misses them.",
)
page.table(
    pd.concat(ranks, names=["stock", "rank"]).droplevel("rank")[
        ["variance", "delta_aic", "linf", "k", "t0"]
    ],
    "Variance models ranked by AIC, for each simulated stock.",
)
page.say(
    "For the stock simulated at the paper's CV, "
    f"the regression gives {slopes['True constant CV'].cv:.3f} "
    f"and the likelihood {direct.params['cv']:.3f} (SE {direct.bse['cv']:.3f}). "
    f"But the regression also returns a “CV”, {slopes['True constant SD'].cv:.3f}, "
    "for the stock that has none. With fish free of the limit, as here, "
    "let AIC choose: under truncation the wrong variance model moves the curve too."
)

# %% [markdown]
# ### A change of limit looks like a change in growth
#
# The paper's linear model found young fish longer in 1995–2002 than in 1991–94, and put it down to a higher
# limit and a larger sample. We simulate both periods from one curve, under their limits.

# %%
periods = trials.two_periods()
effects = trials.period_effects(periods)  # length ~ age class × period
ignoring = compare_growth(periods, by="period")
allowing = compare_growth(periods, by="period", min_size="min_size")

# %% tags=["hide-input"]
page.figure(
    charts.lines(
        effects.iloc[:, :2], "Age class (years)", "Mean length (mm)", markers=True
    ),
    "Length at age from a linear model of two simulated periods "
    "that share one growth curve. After Diaz's Figure 9.",
    "The later period lies above the earlier one at ages 1 to 3, "
    "and the two meet from age 4.",
)
page.say(
    f"The linear model finds the later 2-year-olds {effects.at[2, 'difference']:.0f} "
    f"mm longer (SE {effects.at[2, 'se']:.1f}), though nothing changed but the law. "
    f"A test for one curve gives {p_clause(ignoring.at['all', 'p'])} "
    "when it ignores the limits, "
    f"and {p_clause(allowing.at['all', 'p'])} when it allows for them."
)

# %% [markdown]
# ### The South Atlantic population curve
#
# {cite:t}`shertzer2025` applied the correction to fish from every source and year, and found that a constant
# SD fitted better than a constant CV.

# %% tags=["hide-input"]
limits = {"12-inch limit": 304.8, "20-inch limit": trials.LIMIT}
page.table(
    published.table("shertzer2025_table1")[["parameter", "estimate", "se"]],
    "Shertzer and Ostrowski's Table 1.",
    "printed",
)
page.figure(
    figures.densities_at_age(truth, range(1, 9), limits),
    "The published population curve, "
    "and the spread of lengths at the middle of each year of age. "
    "After their Figure 1.",
    "The 12-inch line cuts only the spread of 1-year-olds. "
    "The 20-inch line lies above most fish of ages 1 and 2, "
    "and cuts those of ages 3 and 4.",
)
below = ndtr(
    (trials.LIMIT - mean_length(truth, np.array([2.5, 3.5, 5.5]))) / truth["sd"]
)
page.say(
    f"At mid-year the 20-inch limit hides {below[0]:.0%} of 2-year-olds, "
    f"{below[1]:.0%} of 3-year-olds and {below[2]:.0%} of 5-year-olds."
)

# %% [markdown]
# ## Where it fails
#
# The correction infers the fish that it cannot see from the shape of those that it can. It is as good as two
# assumptions: that lengths at age have the distribution that was fitted, and that the limit is the only
# selection on length.
#
# ### The wrong distribution
#
# Besides the normal with a constant SD or CV, `variance="lognormal"` takes $\ln L$ to be normal, with SD
# `sd_log` and the curve still as the mean. On a whole sample the three give much the same curve. Under a
# limit they do not, because each fills in the hidden fish differently. We simulate a stock of each kind, keep
# only the fish over 20 inches, and fit all three.

# %%
spreads = ["constant_sd", "constant_cv", "lognormal"]
biases = {true: trials.wrong_distribution(true) for true in spreads}

# %% tags=["hide-input"]
words = dict(zip(spreads, ["constant SD", "constant CV", "lognormal"], strict=True))
page.figure(
    charts.lines(
        {
            f"Truth: {words[true]}": table.rename(columns=words).add_prefix("Fitted: ")
            for true, table in biases.items()
        },
        "Share of the age that the limit hides (%)",
        "Bias in mean length (%)",
        markers=True,
        reference=0,
    ),
    "Bias of the corrected curve under each true and fitted distribution, "
    "over 25 simulated samples of 2,000 fish with none free of the limit.",
    "The right distribution stays near zero. The bias of a wrong one grows "
    "with the share hidden, and is worst for a constant SD.",
)
worst = pd.concat(biases.values(), axis=1).abs().max(axis=1)
at_90 = pd.DataFrame({true: table.loc[90] for true, table in biases.items()})
surveyed = trials.wrong_distribution("lognormal", surveyed=200)
page.say(
    "At an age that is 90% hidden, the right distribution "
    f"is within {np.abs(np.diag(at_90)).max():.1f}% of the truth. "
    "A constant SD fitted "
    f"to lognormal fish is {-at_90.at['constant_sd', 'lognormal']:.0f}% too short, "
    "and a lognormal fitted "
    f"to fish of constant SD is {at_90.at['lognormal', 'constant_sd']:.0f}% too long. "
    f"The worst error is {worst[50]:.0f}% where half are hidden, and {worst[5]:.0f}% "
    "where one in twenty is. Survey fish help: with 200 of them in the sample, "
    f"the constant SD's error falls to {abs(surveyed.at[90, 'constant_sd']):.0f}%."
)
chosen = np.mean([table.attrs["chosen"] for table in biases.values()])
page.say(
    f"AIC picks the right distribution in {chosen:.0%} of these samples, but only "
    "because the truth is on its list. Real fish need not follow any of the three, "
    "and AIC cannot judge a tail that it never sees. "
    "Where most of an age is hidden, fit all three and report their range. "
    "If you must take one, the lognormal risks less than the constant SD."
)

# %% [markdown]
# ### Few fish, high-grading and skew

# %% tags=["hide-input"]
failures = pd.DataFrame({name: trials.recovery(name) for name in trials.SCENARIOS}).T
page.table(
    failures.rename_axis("case"),
    "Error of the corrected fit over 100 simulated samples of about 2,000 fish, "
    "unless stated. High-grading discards half of the fish 100 mm over the limit, "
    "and more of the smaller. Skewed lengths have a skewness of 1.",
)
spread, k_bias = failures["Length at 2: SD (%)"], failures["k: bias (%)"]
page.points(
    [
        (
            "Few fish below the limit",
            "If the distribution is right, the fit stays unbiased but grows vague. "
            "With no survey fish, the SD of length "
            f"at age 2 rises from {spread.iloc[0]:.1f}% to {spread.iloc[1]:.1f}%, "
            f"and in a small sample to {spread.iloc[2]:.1f}%.",
        ),
        (
            "High-grading",
            "Discarding legal fish is selection that the likelihood does not know of. "
            f"It raises k by {k_bias['High-grading']:.0f}%.",
        ),
        (
            "Lengths that are not normal",
            "The visible upper tail gives a false picture of the hidden lower one. "
            f"Here it lowers k by {-k_bias['Skewed lengths']:.0f}%.",
        ),
    ]
)

# %% [markdown]
# ## When to use it
#
# **Use it** whenever fish caught under a size limit enter a curve that stands for the population, as for
# spawning biomass or natural mortality. Add every young survey fish that you can. See how much of each age
# was legal (`fit.retention()`), look at the quantile residuals (`fit.residuals()`), and give `cluster=` if the
# fish came in trips ([chapter 4](clusters.ipynb)).
#
# **Do not use it** to describe the landings, for which [chapter 2](length_at_age.ipynb) is simpler and safer.
# Do not expect it to mend gear selectivity or high-grading, do not rely on one distribution at an age that is
# mostly hidden, and do not use a fit that is marked doubtful. [Chapter 10](../trust.ipynb) tries the correction on real fish.
