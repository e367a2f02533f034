# %% [markdown]
# # 2. Empirical length-at-age
#
# An assessment needs length-at-age for two purposes. That of the population enters spawning biomass and natural
# mortality. That of the landings converts landings from numbers to weight, and predicts their length composition. The
# two differ when there is a size limit, or when fishers choose which fish to keep. For South Atlantic red snapper,
# {cite:t}`shertzer2025` asked **whether a von Bertalanffy curve describes the landings adequately, or whether the
# empirical mean and standard deviation (SD) at each age do better**.
#
# They had 82,438 aged fish from 1977 to 2024, measured as maximum total length. They fitted a population growth curve to
# all of them, with the size-limit correction of [chapter 1](growth.ipynb). They then divided the fishery-dependent
# samples into three management periods, and in each compared the residuals from a curve with those from the empirical
# means. The curve could not be evaluated at most ages in 1983–1991, was generally well centred in 1992–2009, and was
# not centred in 2010–2024. The empirical means left less pattern in the residuals in every period.
#
# They recommended the population curve for the population itself, and the following for the landings.
#
# | Period | Federal minimum size | Recommended length-at-age of the landings |
# |---|---|---|
# | Before 1983 | None | The population growth curve (their Table 1) |
# | 1983–1991 | 12 inches (305 mm) | Empirical values, with the population curve at ages 6 and older (Table 2) |
# | 1992–2009 | 20 inches (508 mm) | Empirical values, with substitutes at age 1 and ages 15 to 19 (Table 3) |
# | 2010–2024 | None, but 20 inches in some state waters | Empirical values at all ages (Table 4) |
#
# The paper prints these tables but not the individual fish. Its results below come from the printed values, and
# simulated fish serve only to demonstrate the code.
# {nb-download}`Download the chapter as a notebook <length_at_age.ipynb>`.

# %% tags=["hide-input"]
import warnings

import numpy as np
import pandas as pd
from agebook import published
from agebook.report import charts, figures, shertzer_figures
from agebook.report.formats import number
from agebook.report.page import Page
from agebook.simulate.fish import landings
from scipy.stats import norm
from support import fill_length_at_age, landings_residuals, length_at_age
from support.errors import collected
from support.growth.curves import mean_length

warnings.filterwarnings("ignore", ".*Outliers")  # in simulated fish, only chance
page = Page("2")
population = published.shertzer_curve()
# The last row of each table, age 20, is the plus group.
table2, table3, table4 = (
    published.table(f"shertzer2025_table{i}").assign(age=range(1, 21)).set_index("age")
    for i in (2, 3, 4)
)

# %% [markdown]
# ## The method
#
# ### The mean and SD at each age
#
# For the $n_a$ landed fish of calendar age $a$ in one period, the estimates are the sample mean and SD,
#
# $$ \bar L_a = \frac{1}{n_a}\sum_i L_i, \qquad s_a = \sqrt{\frac{1}{n_a - 1}\sum_i (L_i - \bar L_a)^2}, $$
#
# with all fish aged 20 and older in a plus group. These assume nothing about growth, size limits or which fish are
# kept. Here they are calculated for simulated landings, first directly and then with `length_at_age`.

# %%
fish = landings(population, 5000, min_size=508, seed=1)  # simulated
calendar_age = np.minimum(np.floor(fish["age"]), 20).astype(int)
direct = fish.groupby(calendar_age)["length"].agg(n="size", mean="mean", sd="std")

observed = length_at_age(fish, plus_group=20)

print(pd.concat({"pandas": direct, "support": observed}, axis=1).head(5).round(1))
assert np.allclose(direct, observed.loc[direct.index], atol=1e-6, equal_nan=True)

# %% [markdown]
# ### Ages with few fish
#
# Empirical estimates are unreliable in small samples, so the paper proposes alternative values for every age with
# fewer than 25 fish. We call these values *fills*. In 1983–1991 they come from the population curve,
#
# $$ \bar L_a = L_\infty \left(1 - e^{-k (a - t_0)}\right), \qquad s_a = \sigma. $$
#
# In 1992–2009, age 1 takes the mean and SD of age 2. Ages 15 to 19 take the average SD of ages 10 to 14 and the plus
# group, and their means are interpolated linearly between age 14 and the plus group:
#
# $$ \bar L_a = \bar L_{14} + \frac{a - 14}{20 - 14} \left(\bar L_{20+} - \bar L_{14}\right). $$
#
# The code below applies these rules to the empirical columns of the paper's Tables 2 and 3.

# %%
# 1983-1991: the population curve of Table 1
linf, k, t0, sd = (population[name] for name in ("linf", "k", "t0", "sd"))
early = table2[["mean", "sd"]].copy()
few = table2.index[table2["n"] < 25]
early.loc[few, "mean"] = linf * (1 - np.exp(-k * (few - t0)))
early.loc[few, "sd"] = sd

# 1992-2009: the well-sampled ages of the same period
middle = table3[["mean", "sd"]].copy()
middle.loc[1] = middle.loc[2]
old = [15, 16, 17, 18, 19]
middle.loc[old, "mean"] = np.interp(old, [14, 20], table3.loc[[14, 20], "mean"])
middle.loc[old, "sd"] = table3.loc[[10, 11, 12, 13, 14, 20], "sd"].mean()

# %% [markdown]
# The function `fill_length_at_age` takes the same rules as a list, and records the source of every value. It agrees
# with the direct calculation, and both agree with the alternative values that the paper prints.

# %%
early_filled = fill_length_at_age(table2, [{"use": "curve"}], curve=population)
rules = [
    {"use": "copy", "age": 2, "ages": [1]},
    {"use": "interpolate", "only": "mean"},
    {"use": "average_sd", "over": [10, 11, 12, 13, 14, 20]},
]
middle_filled = fill_length_at_age(table3, rules, min_size=508)

filled = ["filled_mean", "filled_sd"]
for period, by_numpy, by_support, paper in [
    ("1983-1991", early, early_filled[filled], table2[filled]),
    ("1992-2009", middle, middle_filled[filled], table3[filled]),
]:
    print(f"{period}, mean and SD at age 16")
    for name, table in {
        "NumPy": by_numpy,
        "support": by_support,
        "paper": paper,
    }.items():
        print(f"  {name:8}", table.loc[16].to_numpy().round(1))
    assert np.allclose(by_numpy, by_support, atol=1e-6)
    assert np.allclose(by_support, paper, atol=0.1)

# %% [markdown]
# ## The paper's estimates
#
# ### The population, and the landings before 1983
#
# The population curve was fitted to fractional ages from all sources and years, with equal weight for every fish, and
# with a truncated normal distribution for those landed under a size limit. A constant SD fitted better than a constant
# coefficient of variation (CV), as it did for every other data set in the paper.
#
# There was no size limit before 1983, so the authors advise using this same curve for the landings of those years. The
# advice rests on the absence of a limit, as the paper shows no comparison with fish landed at that time.

# %% tags=["hide-input"]
page.table(
    published.table("shertzer2025_table1"),
    "Shertzer and Ostrowski's Table 1, as printed: the parameters of the population "
    "growth curve, with their standard errors and correlations (r).",
    "printed",
    headings={
        "corr_linf": "r with L∞",
        "corr_k": "r with k",
        "corr_t0": "r with t₀",
        "corr_sd": "r with SD",
    },
)
limits = {"12-inch limit": 305, "20-inch limit": 508}
page.figure(
    figures.densities_at_age(population, range(1, 9), limits),
    "The population growth curve, and the normal distributions of length that it "
    "implies at the middle of each year of age. After the paper's Figure 1.",
    "The 12-inch line cuts only the distribution of 1-year-olds. "
    "The 20-inch line lies above most fish of ages 1 and 2, "
    "and cuts those of ages 3 and 4.",
)


def sublegal(age, limit):
    return norm.cdf(limit, mean_length(population, age + 0.5), population["sd"])


page.say(
    f"At mid-year, the curve puts {sublegal(1, 305):.0%} of 1-year-olds and "
    f"{sublegal(2, 305):.0%} of 2-year-olds below the 12-inch limit. The 20-inch limit "
    f"excludes far more: {sublegal(2, 508):.0%} of 2-year-olds and "
    f"{sublegal(3, 508):.0%} of 3-year-olds, though only {sublegal(5, 508):.0%} of "
    "5-year-olds."
)

# %% [markdown]
# ### 1983–1991: the 12-inch limit
#
# Only ages 1 to 5 have enough fish in this period. The authors give two reasons for taking the older ages from the
# population curve. Few fish aged 2 or more would have been below the limit, and they found the empirical estimates not
# to be statistically different from the curve.

# %% tags=["hide-input"]
HEADINGS = {
    "filled_mean": "Recommended mean",
    "filled_sd": "Recommended SD",
    "our_mean": "Recomputed mean",
    "our_sd": "Recomputed SD",
}


def beside_ours(paper, ours):
    """A printed table, with our fills at the ages that have too few fish."""
    fills = ours[paper["n"] < 25]
    return paper.assign(
        our_mean=fills["filled_mean"],
        our_sd=fills["filled_sd"],
        plus_group=paper.index == 20,
    )


def largest_difference(paper, ours):
    return (paper[filled] - ours[filled]).abs().max(axis=None)


page.table(
    beside_ours(table2, early_filled),
    "Shertzer and Ostrowski's Table 2, for the landings of 1983–1991, in millimetres. "
    "The empirical estimates are followed by the values that the paper recommends, "
    "and by our recomputation of its fills.",
    1,
    headings=HEADINGS,
)
to_mid_year = mean_length(population, few + 0.5) - mean_length(population, few)
replaced = table2.loc[few].query("n > 0")
above = replaced["mean"] - replaced["filled_mean"]
page.say(
    "The recomputed fills are within "
    f"{largest_difference(table2, early_filled):.2f} mm of the printed ones, provided "
    "that the curve is evaluated at whole ages, with 20 for the plus group. At "
    f"mid-year they would be up to {to_mid_year.max():.0f} mm longer, and the curve "
    "rule has an offset for that purpose. The fills may be somewhat low: the "
    f"{replaced['n'].sum()} fish that they replace averaged "
    f"{np.average(above, weights=replaced['n']):.0f} mm longer, and the empirical mean "
    f"exceeds the fill at {(above > 0).sum()} of the {len(above)} ages with any fish."
)

# %% [markdown]
# ### 1992–2009: the 20-inch limit
#
# Under this limit, young landed fish were much longer than young fish in the population, so the fills come from other
# ages of the same period. Giving age 1 the values of age 2 keeps its mean above the legal size.

# %% tags=["hide-input"]
page.table(
    beside_ours(table3, middle_filled),
    "Shertzer and Ostrowski's Table 3, for the landings of 1992–2009, in millimetres, "
    "with our recomputation of its fills.",
    1,
    headings=HEADINGS,
)
page.say(
    "The recomputed fills are within "
    f"{largest_difference(table3, middle_filled):.2f} mm of the printed ones, which "
    "the rounding of the printed inputs can explain. Had the population curve been "
    "used for this period, the function would have given this warning:"
)
with collected() as messages:
    fill_length_at_age(table3, [{"use": "curve"}], curve=population, min_size=508)
page.points([("Warning", message) for message in messages], "caution")

# %% [markdown]
# ### 2010–2024: no federal limit
#
# There was no federal limit in this period, although a 20-inch limit applied in the state waters of Georgia and
# Florida, and from 2022 in those of South Carolina. Every age is well sampled, so no fills are needed.

# %% tags=["hide-input"]
page.table(
    table4.assign(plus_group=table4.index == 20),
    "Shertzer and Ostrowski's Table 4, as printed, for the landings of 2010–2024.",
    1,
)
periods = {
    "1983–1991": early_filled,
    "1992–2009": middle_filled,
    "2010–2024": fill_length_at_age(table4),
}
ages = np.linspace(1, 20, 100)
mid_year = pd.Series(
    mean_length(population, ages + 0.5), ages, name="Population curve at mid-year"
)
page.figure(
    figures.length_at_age(periods, mid_year),
    "The recommended mean lengths ± 1 SD in the three periods, with the empirical "
    "means that the fills replace. After the paper's Figure 5, and the top panels of "
    "its Figures 8 and 12.",
    "The first period is filled from age 6 on. "
    "In the second, the youngest means stand far above the population curve, "
    "and ages 1 and 15 to 19 are filled. The third has no fills.",
)

# %% [markdown]
# ## Does a growth curve describe the landings?
#
# To answer this, the authors fitted a von Bertalanffy curve to the landings of each period and examined its residuals.
# These fits were not truncated, because their purpose was to describe the fish that were kept. Each fish was weighted by
# the inverse of the sample size at its calendar age, since the youngest and oldest ages were scarce.
#
# - In **1983–1991**, 97% of the fish were aged 5 or less, so the curve could not be evaluated at older ages. At the
#   well-sampled ages its residuals did not appear to be normal and centred on zero.
# - In **1992–2009**, under the 20-inch limit, the residuals were generally well centred on zero, with some deviation at
#   the younger ages.
# - In **2010–2024**, with no federal limit, they were generally not centred. The curve overpredicted length at ages 1
#   to 3 and underpredicted it at ages 4 to 9.
#
# The text gives the parameters of the last two curves. Subtracting each curve from the means in Tables 3 and 4
# approximates its mean residual at each age, so the finding can be checked on the paper's real data.

# %% tags=["hide-input"]
printed = published.table("shertzer2025_text_landings_curves")
printed["period"] = printed["period"].str.replace("-", "–")
curves = printed.set_index("period").to_dict("index")
# The plus group is left out, because the mean age of its fish is not printed.
means = {"1992–2009": table3.loc[:19], "2010–2024": table4.loc[:19]}
residuals = {
    period: table.assign(
        whole=table["mean"] - mean_length(curves[period], table.index),
        mid_year=table["mean"] - mean_length(curves[period], table.index + 0.5),
        se=table["sd"] / np.sqrt(table["n"]),
    )
    for period, table in means.items()
}
page.table(
    printed, "The curves for the landings, as printed in the paper's text.", "printed"
)
page.figure(
    shertzer_figures.curves_and_means(curves, means),
    "The paper's curves for the landings, with the empirical means of its Tables 3 "
    "and 4 at ages 1 to 19. After its Figures 6 and 10.",
    "In 1992–2009 the means lie close to the curve, except at age 2. "
    "In 2010–2024 they rise above the curve at ages 4 to 9.",
)
page.figure(
    shertzer_figures.mean_residuals(residuals),
    "The empirical mean length less the paper's curve, at each age. Positive values "
    "mean that the curve underpredicts. After the paper's Figures 7 and 11, which "
    "show the residuals of individual fish.",
    "In 1992–2009 the residuals at whole ages are near zero from age 3 to 14, with a "
    "large positive one at age 2. In 2010–2024 they are negative at ages 1 to 3, "
    "strongly positive at 4 to 9, and negative again from 13.",
    name="fig-landings-residuals",
)
limited, recent = residuals["1992–2009"], residuals["2010–2024"]
over, under = -recent.loc[1:3, "whole"], recent.loc[4:9, "whole"]
page.say(
    "With the curves evaluated at whole ages, the tables show what the paper reports "
    f"({page.ref('fig-landings-residuals')}). In 1992–2009 the curve is within about "
    f"{limited.loc[3:14, 'whole'].abs().max():.0f} mm of the mean at every age from 3 "
    f"to 14, although it is {limited.at[2, 'whole']:.0f} mm too low at age 2. In "
    f"2010–2024 it is {over.min():.0f} to {over.max():.0f} mm too high at ages 1 to 3, "
    f"and {under.min():.0f} to {under.max():.0f} mm too low at ages 4 to 9, which hold "
    f"{table4.loc[4:9, 'n'].sum() / table4['n'].sum():.0%} of the fish. The poorer fit "
    "is thus in the period without a federal limit, so the limit cannot be the whole "
    "reason why a curve fails. The paper does not propose a cause."
)
average = {
    reading: " and ".join(
        number(table[reading].mean(), decimals=0) for table in residuals.values()
    )
    for reading in ("whole", "mid_year")
}
rounding = max(
    np.max(
        mean_length(curve | {"k": curve["k"] + 0.005}, ages) - mean_length(curve, ages)
    )
    for curve in curves.values()
)
page.say(
    "This check is approximate, because the fractional ages of the fish are not "
    "printed, and the rounding of k alone could move a curve by up to "
    f"{rounding:.0f} mm. Evaluated at mid-year, the 1992–2009 curve would also fit "
    f"poorly, being up to {-limited.loc[3:5, 'mid_year'].min():.0f} mm too high at "
    "ages 3 to 5. Whole ages appear to be the better reading. A fit that weights all "
    "ages equally should leave residuals that average about zero over the ages. In the "
    f"two periods they average {average['whole']} mm at whole ages, but "
    f"{average['mid_year']} mm at mid-year."
)

# %% [markdown]
# A curve with a single SD also cannot follow the way that the variation in landed lengths changes with age.

# %% tags=["hide-input"]
spreads = pd.DataFrame(
    {name: table["sd"].where(table["n"] >= 25) for name, table in periods.items()}
)
page.figure(
    charts.lines(
        spreads,
        "Calendar age (years)",
        "SD of length (mm)",
        markers=True,
        reference=population["sd"],
    ),
    "The empirical SD at each age with at least 25 fish, from the paper's Tables 2 "
    "to 4. The horizontal line is the SD of the population curve. After the bottom "
    "panels of its Figures 8 and 12.",
    "In every period the SD rises to a peak at age 4 or 5; "
    "in the two later periods it then settles well below the population's value.",
)

# %% [markdown]
# ### Testing a curve on other data
#
# Given individual fish, `landings_residuals` fits the paper's weighted, untruncated curve, and returns its mean residual
# at each age with a standard error. Here it is applied to the simulated landings from the start of the chapter. These
# fish do grow on a von Bertalanffy curve, but the size limit alone leaves a pattern in the residuals. The means of young fish
# are held just above the limit, and a von Bertalanffy curve cannot be flat at first and then steepen.

# %%
curve, by_age = landings_residuals(fish)  # simulated
print(by_age[["n", "bias", "se"]].head(8).round(1))

# %% [markdown]
# ## Limits of the method
#
# Empirical means reflect the regulations, gears and year classes of their own period, so they cannot be carried over to
# another. They need not increase with age, and in 2010–2024 the mean at age 10 is below that at age 9. The threshold of
# 25 counts fish and not trips, but under cluster sampling 25 fish from a single trip carry much less information than
# 25 independent ones ([chapter 4](clusters.ipynb)).
#
# ## When to use empirical values
#
# **Use empirical length-at-age** for the landings of each management period that is well sampled, and calculate it from
# fishery-dependent samples only. State the rules for the fills, and check that every filled mean is a legal size.
#
# **Do not use it** for the population, or to forecast the landings under a new size limit. For those purposes use the
# corrected curve of [chapter 1](growth.ipynb), and its `predict_landings`. Where most ages need a fill, as in 1983–1991,
# say so, because the values at those ages are then assumptions and not observations.
#
# ## The paper's tables and figures

# %% tags=["hide-input"]
NO_FISH = "It needs the individual fish."
FILLS = "The fills are recomputed from the printed values; the rest is reprinted."
MEANS = "Only the mean residual at each age, from the printed curve and table."
items = [
    (
        "Table 1",
        "Population growth parameters",
        "reprinted",
        "Refitting needs the fish.",
    ),
    ("Table 2", "Length-at-age, 1983–1991", "recomputed", FILLS),
    ("Table 3", "Length-at-age, 1992–2009", "recomputed", FILLS),
    ("Table 4", "Length-at-age, 2010–2024", "reprinted", "It has no fills."),
    (
        "Figure 1",
        "Population curve and distributions of length",
        "reprinted",
        "Drawn from the parameters in Table 1.",
    ),
    ("Figure 2", "Curve for 1983–1991", "left out", "Its parameters are not printed."),
    ("Figure 3", "Residuals from the curve, 1983–1991", "left out", NO_FISH),
    ("Figure 4", "Residuals from the means, 1983–1991", "left out", NO_FISH),
    (
        "Figure 5",
        "Population curve and the means of 1983–1991",
        "reprinted",
        "Drawn from Tables 1 and 2, with the fills in place at ages 6 and older.",
    ),
    (
        "Figure 6",
        "Curve for 1992–2009",
        "reprinted",
        "Drawn from the parameters in the text, with the means of Table 3.",
    ),
    ("Figure 7", "Residuals from the curve, 1992–2009", "recomputed", MEANS),
    (
        "Figure 8",
        "Mean and SD at age, 1992–2009",
        "reprinted",
        "Drawn from Table 3, which pools ages 20 and older.",
    ),
    ("Figure 9", "Residuals from the means, 1992–2009", "left out", NO_FISH),
    (
        "Figure 10",
        "Curve for 2010–2024",
        "reprinted",
        "Drawn from the parameters in the text, with the means of Table 4.",
    ),
    ("Figure 11", "Residuals from the curve, 2010–2024", "recomputed", MEANS),
    (
        "Figure 12",
        "Mean and SD at age, 2010–2024",
        "reprinted",
        "Drawn from Table 4, which pools ages 20 and older.",
    ),
    ("Figure 13", "Residuals from the means, 2010–2024", "left out", NO_FISH),
]
page.table(
    pd.DataFrame(items, columns=["item", "shows", "here", "why"]),
    "The tables and figures of Shertzer and Ostrowski, and how this chapter treats each.",
)
