# %% [markdown]
# # 4. Cluster sampling and regional differences in growth
#
# {cite:t}`fischer2004` reported that red snapper from Texas grow differently from those of Alabama and Louisiana, a
# finding that would matter for the management of the stock. {cite:t}`chih2012` asked whether the way the fish were
# sampled could explain it. Fishery samples are cluster samples: a sampler measures many fish from one trip, and those
# fish tend to be alike. What we say of Fischer et al. is taken from Chih's account.
#
# Chih made three analyses. The first compared the length frequencies of Fischer et al. with the much larger samples that
# federal and state programs took in the same years, 1999 to 2001. The second drew samples with the length frequencies of
# Fischer et al. from a single simulated population, fitted growth curves to them, and tried to correct the curves by
# reweighting. The third estimated the design effect of sampling commercial landings by trip.
#
# The larger samples showed no drastic differences in length frequency among the states. The samples from one simulated
# population gave significantly different growth curves, with Texas again the exception. Reweighting largely corrected the
# Alabama and Louisiana samples, but did less for Texas, which had few large fish. The design effects were large in every
# year. Chih concluded that the reported regional differences may be due to cluster sampling or unrepresentative sampling,
# and recommended that growth be compared only between representative samples, taken under the same practices, with tests
# based on effective sample sizes.
#
# The paper prints summary tables but no records of single fish, so every fish in this chapter is simulated.
# {nb-download}`Download the chapter as a notebook <clusters.ipynb>`.

# %% tags=["hide-input"]
import warnings

import numpy as np
import pandas as pd
from agebook import published
from agebook.report import charts, figures
from agebook.report.formats import p_clause
from agebook.report.page import Page
from agebook.reproduce import chih
from agebook.simulate import region_trials, schools, trip_trials
from agebook.simulate.fish import chih_population, trips
from scipy import optimize, stats
from support import (
    compare_growth,
    design_effect,
    dispersion_index,
    effective_size,
    fit_groups,
    fit_growth,
    length_weights,
)
from support.errors import collected

warnings.filterwarnings("ignore", ".*(Outliers|extrapolation)")  # expected here
page = Page("4")

# %% [markdown]
# ## The samples in dispute
#
# Chih gives three reasons to doubt that the samples of Fischer et al. represented the landings. They came only from the
# recreational handline fishery. They included as many as 75 fish from one trip. And in Alabama and Louisiana they included
# large fish that were sampled opportunistically at tournaments.
#
# Chih also fitted growth curves to the otoliths read by the Panama City Laboratory. In those data Chih singles out
# Alabama, rather than Texas, and suggests that its curve may be biased because the sample had too few large fish.

# %% tags=["hide-input"]
page.table(
    published.table("chih2012_table1"),
    "Numbers of red snapper sampled in 1999–2001, by state. Reprinted from Chih's "
    "Table 1 and, for Fischer et al., from the caption of Chih's Figure 1.",
    headings={
        "otoliths": "Otoliths, Panama City",
        "lengths": "Lengths, all fisheries",
        "fischer2004": "Fischer et al. (2004)",
    },
)
printed = published.table("chih2012_tables3to5")
printed = printed[printed["equal"] == "all"].set_index(["table", "group1", "group2"])
page.table(
    printed[["linf1", "k1", "t01", "linf2", "k2", "t02", "p"]],
    "Growth curves, and likelihood-ratio tests of one curve for both groups, reprinted "
    "from Chih's Tables 3 (real otoliths), 4 (simulated samples) and 5 (the simulated "
    "samples, reweighted). RS is a simple random sample. The paper's apparent "
    "misprints are kept: the last three rows of Table 3 exchange the LA and TX curves, "
    "and the third row of Table 5 repeats the second.",
    decimals=3,
)
between_states = printed["p"].drop(["All", "RS"], level="group1")
significant = (between_states < 0.05).groupby("table").sum()
page.say(
    f"Each table makes 3 comparisons between states. At the 5% level, {significant[3]} "
    f"are significant in the real otoliths. In the simulated samples {significant[4]} "
    "are, both involving Texas, although those samples came from one population. "
    f"After reweighting {significant[5] or 'none'} are, but Texas still differs from "
    f"the random sample ({p_clause(printed.at[(5, 'RS', 'TX'), 'p'])})."
)

# %% [markdown]
# ## Unrepresentative samples and growth
#
# ### One population, different growth curves
#
# Chih's simulated population has about a million fish, with the proportions at age and the mean and standard deviation of
# length at age of the Panama City otoliths. We rebuild it from the paper's Table 2, with normal lengths at each age.
#
# The length frequencies of Fischer et al. are printed only as figures, so we cannot draw Chih's three state samples. We
# use two substitutes. A *large-fish sample* favours long fish, and stands for Alabama and Louisiana. A *small-fish sample*
# favours short fish and has none over 600 mm, and stands for Texas. As in the paper, they are compared with a simple random
# sample of 2,000 fish.

# %%
population = chih_population()  # simulated
samples = region_trials.stand_ins(population)  # 2,000 fish in each `sample`
LARGE, SMALL = region_trials.STAND_INS  # the labels of the two substitutes

# %% tags=["hide-input"]
NAMES = {LARGE: "Large-fish sample", SMALL: "Small-fish sample"}
table2 = published.table("chih2012_table2")
page.table(
    table2.assign(recomputed=(1e6 * table2["n"] / table2["n"].sum()).round()),
    "The simulated population, reprinted from Chih's Table 2. The last column "
    "recomputes its numbers at age from the numbers of otoliths, n.",
    decimals="printed",
    most=10,
    headings={"simulated_n": "Simulated number"},
)
page.figure(
    charts.lines(
        region_trials.length_frequencies(samples, population).rename(columns=NAMES),
        "Fork length (mm)",
        "Proportion",
    ),
    "Length frequencies of the simulated population and of three samples from it. "
    "Chih's Figure 7 makes this comparison for the three state samples.",
    "The random sample follows the population. One sample has a broad hump of long "
    "fish, and the other a narrow peak of short ones.",
)

# %% [markdown]
# Two growth curves are compared by a likelihood-ratio test, often called Kimura's test. The von Bertalanffy curve is
# fitted by least squares to each sample separately, and then to both together. For $n$ fish in all, with residual sums of
# squares $S$, the statistic
#
# $$ \chi^2 = n \ln \frac{S_\text{common}}{S_\text{separate}} $$
#
# has three degrees of freedom if the samples share one curve and the fish are independent.


# %%
def von_bertalanffy(age, linf, k, t0):
    return linf * (1 - np.exp(-k * (age - t0)))


def least_squares(fish, weight=1.0):
    """The estimates of linf, k and t0, and the residual sum of squares."""

    def residuals(params):
        return np.sqrt(weight) * (
            fish["length"] - von_bertalanffy(fish["age"], *params)
        )

    fit = optimize.least_squares(residuals, x0=[850, 0.15, -1], ftol=1e-12)
    return fit.x, np.sum(fit.fun**2)


large = samples[samples["sample"] == LARGE]
random = samples[samples["sample"] == "Random"]
both = pd.concat([large, random])

separate = least_squares(large)[1] + least_squares(random)[1]
chi_square = len(both) * np.log(least_squares(both)[1] / separate)
p_value = stats.chi2.sf(chi_square, df=3)

# %% [markdown]
# The package gives the same statistic.

# %%
test = compare_growth(both, by="sample").loc["all"]
np.testing.assert_allclose(test["statistic"], chi_square, rtol=1e-4)
print(f"SciPy    chi-square = {chi_square:.1f}, {p_clause(p_value)}")
print(f"support  chi-square = {test['statistic']:.1f}, {p_clause(test['p'])}")

# %% tags=["hide-input"]
raw = fit_groups(samples, by="sample")
page.table(
    pd.concat(
        {NAMES[name].split()[0]: raw.test([name, "Random"]) for name in NAMES},
        names=["sample"],
    ).drop(columns="df"),
    "Likelihood-ratio tests of each simulated sample (1) against the random sample "
    "(2), with the estimates under each hypothesis, as in Chih's Table 4.",
)

# %% [markdown]
# Both samples differ significantly from the random sample, although all three come from one population. Selecting fish
# by length changes the mean length at each age, and the test cannot tell that from a difference in growth.
#
# ### Reweighting
#
# If a representative length sample is available, Chih gives each aged fish in length interval $i$ the weight
#
# $$ RW_i = \frac{NL_i / TN}{OL_i / TO}, $$
#
# where the interval holds $NL_i$ of the $TN$ fish in the length sample and $OL_i$ of the $TO$ fish in the otolith sample.
# Here, as in the paper, the length sample is the whole simulated population. We use intervals of 25 mm.

# %%
interval = large["length"] // 25
length_share = (population["length"] // 25).value_counts(normalize=True)
otolith_share = interval.value_counts(normalize=True)
weight = interval.map(length_share / otolith_share)
estimates, _ = least_squares(large, weight)

# %% [markdown]
# In the package, `length_weights` gives the weights, and `fit_growth` takes them.

# %%
with collected():  # holds back a warning about intervals with no otoliths
    weighted = large.assign(weight=length_weights(large, population).weights)
    fitted = fit_growth(weighted, weights="weight").params[["linf", "k", "t0"]]

np.testing.assert_allclose(weighted["weight"], weight, rtol=1e-4)
np.testing.assert_allclose(fitted, estimates, rtol=1e-3)
print("SciPy    linf = {:.0f}, k = {:.3f}, t0 = {:.2f}".format(*estimates))
print("support  linf = {:.0f}, k = {:.3f}, t0 = {:.2f}".format(*fitted))

# %% tags=["hide-input"]
with collected():
    weights = {
        name: length_weights(part, population)
        for name, part in samples.groupby("sample")
    }
    samples["weight"] = pd.concat([result.weights for result in weights.values()])
    reweighted = fit_groups(samples, by="sample", weights="weight")
views = region_trials.views(samples, population)
for what, axis, figure, alt in [
    (
        "Growth curves",
        "Mean fork length (mm)",
        "Figures 11 and 13",
        "As sampled, the large-fish curve lies above the population's "
        "and the small-fish curve far below. "
        "Reweighted, the first joins it; the second stays low.",
    ),
    (
        "Mean length at age",
        "Mean fork length (mm)",
        "Figures 9 and 14",
        "As sampled, the two samples lie on either side of the population. "
        "Reweighted, both match it at young ages, "
        "but the small-fish sample levels off below 600 mm.",
    ),
    (
        "Age frequencies",
        "Proportion",
        "Figures 10 and 12",
        "As sampled, the large-fish sample is too old "
        "and the small-fish sample too young. Reweighted, "
        "the first matches the population; the second still lacks old fish.",
    ),
]:
    panels = {title: view.rename(columns=NAMES) for title, view in views[what].items()}
    page.figure(
        charts.lines(panels, figures.AGE, axis, markers=what != "Growth curves"),
        f"{what} of the simulated samples, before and after reweighting. "
        f"Chih's {figure} make these comparisons for the state samples.",
        alt,
    )
outcome = region_trials.outcome(views, raw, reweighted, weights)
page.table(
    outcome.rename(index=NAMES),
    "Errors of the simulated samples before and after reweighting. The age composition "
    "error is the percentage of fish that would have to change age class to match the "
    "population. The p-value tests one curve for the sample and the random sample.",
    headings={"Ages misplaced (%)": "Age composition error (%)", "fish": "Treatment"},
)
of_large, of_small = (outcome.loc[name].iloc[:, 0].abs() for name in (LARGE, SMALL))
page.say(
    "Reweighting reduces the error of the large-fish sample's curve at age 8 "
    f"from {of_large.iloc[0]:.0f} mm to {of_large.iloc[1]:.1f} mm. For the small-fish "
    f"sample it falls only from {of_small.iloc[0]:.0f} mm to {of_small.iloc[1]:.0f} mm, "
    f"because {weights[SMALL].uncovered:.0%} of the population is in length intervals "
    "from which that sample has no otoliths. This is the limitation that Chih found "
    "with the Texas sample, in a more extreme form. Because every length class must be "
    "represented, Chih suggests that length-stratified sampling of otoliths, as for an "
    "age-length key, may be better than random sampling."
)

# %% [markdown]
# ## Cluster sampling and precision
#
# ### The design effect on mean length
#
# The *design effect* is the variance of an estimate from the actual sample, divided by its variance from a simple random
# sample of as many fish. The *effective sample size* is the number of fish divided by the design effect. For mean length,
# with an average of $m$ fish per trip and a within-trip correlation $\rho$, Chih uses
#
# $$ \text{Deff} = 1 + (m - 1)\rho, \qquad \rho = \frac{s_b^2 - s_w^2/m}{s_b^2 + \frac{m - 1}{m} s_w^2}, $$
#
# where $s_b^2$ is the variance of the trip means and $s_w^2$ is the pooled variance within trips. We apply this to 300
# simulated trips of 100 fish from Chih's population, on which small fish school in a way that is described below.

# %%
lengths = population["length"].sample(30_000, random_state=0).to_numpy()
schooled = schools.schooled_trips(lengths, school_sd=15)  # simulated: trip, length

by_trip = schooled.groupby("trip")["length"]
n_fish, n_trips = len(schooled), by_trip.ngroups
m = n_fish / n_trips

between = np.sum((by_trip.mean() - lengths.mean()) ** 2) / (n_trips - 1)
deviations = schooled["length"] - by_trip.transform("mean")
within = np.sum(deviations**2) / (n_fish - n_trips)
rho = (between - within / m) / (between + (m - 1) / m * within)
deff = 1 + (m - 1) * rho

# %% [markdown]
# The package reports Chih's design effect as `deff_paper`.

# %%
effect = design_effect(schooled, cluster="trip").iloc[0]
np.testing.assert_allclose(effect[["rho", "deff_paper"]], [rho, deff], rtol=1e-9)
print(f"NumPy    rho = {rho:.4f}, design effect = {deff:.2f}")
print(f"support  rho = {effect['rho']:.4f}, design effect = {effect['deff_paper']:.2f}")

# %% tags=["hide-input"]
table6 = chih.design_effects()
page.table(
    table6.rename(columns={"design_effect": "printed"}),
    "Design effects in the commercial fishery, from Chih's Table 6, and 1 + (m − 1)ρ "
    "recomputed from its columns. The paper used trips of more than 30 fish. "
    "The tolerance is the difference that rounding of the printed numbers allows.",
)
effects6 = table6["design_effect"]
agree = ((table6["computed"] - effects6).abs() <= table6["tolerance"]).sum()
page.say(
    f"Of the {len(table6)} printed design effects, {agree} agree with the formula. "
    f"They range from {effects6.min()} to {effects6.max()}. In the median year, it took "
    f"{effects6.median():.0f} measured fish to give as much information about mean "
    "length as one fish sampled at random."
)

# %% [markdown]
# Chih's formula assumes that trips are of similar size. For $G$ trips of any sizes $m_g$, with mean lengths $\bar L_g$
# and $n$ fish in all, the design-based variance of the mean length $\bar L$ is
#
# $$ \text{Var}(\bar L) = \frac{G}{G - 1} \sum_g \frac{m_g^2\,(\bar L_g - \bar L)^2}{n^2}. $$
#
# The package takes its `deff` and `effective_n` from this variance, which is not in the paper.

# %% tags=["hide-input"]
uneven = schooled[(schooled["trip"] % 10 == 0) | (by_trip.cumcount() < 3)]
effects = pd.concat(
    {
        "100 fish from every trip": design_effect(schooled),
        "3 fish from most trips": design_effect(uneven),
    }
)
page.table(
    effects.droplevel(1).rename_axis("design"),
    "Design effects on mean length in two samples of the same simulated trips. "
    "In the second, one trip in ten gives 100 fish and the others give 3.",
)
page.say(
    "The two formulas agree when the trips are of equal size. When they are very "
    f"unequal, Chih's formula gives {effects['deff_paper'].iloc[1]:.1f}, "
    f"and the design-based value is {effects['deff'].iloc[1]:.1f}."
)

# %% [markdown]
# ### Schooling and the dispersion index
#
# Chih measures the variety of lengths on a trip by the *dispersion index*,
#
# $$ \text{DI} = \sum_i P_i (1 - P_i), $$
#
# where $P_i$ is the proportion of the trip's fish in length interval $i$. The index is zero if all of the fish are in one
# interval. In the commercial samples, trips that landed smaller fish had lower indices, which Chih attributes to small
# red snapper schooling together.
#
# We simulate that description by letting some trips each land one school of small fish of similar length, while the other
# trips share the remaining fish at random. For contrast, we also deal the same fish to *mixed* trips, which differ in mean
# length by about as much, but which all land a wide range of sizes.

# %%
mixed = schools.mixed_trips(lengths, rho=0.2)  # simulated

P = pd.crosstab(schooled["trip"], schooled["length"] // 25, normalize="index")
index = (P * (1 - P)).sum(axis=1)

dispersion = dispersion_index(schooled, bin_width=25)
np.testing.assert_allclose(dispersion["dispersion"], index, atol=1e-9)
print(f"NumPy    mean index = {index.mean():.4f}")
print(f"support  mean index = {dispersion['dispersion'].mean():.4f}")

# %% tags=["hide-input"]
page.figure(
    charts.scatter(
        dispersion,
        ("mean", "dispersion"),
        "Mean fork length of the trip (mm)",
        "Dispersion index",
    ),
    f"Dispersion index of simulated trips, of which {schools.SCHOOL_SHARE:.0%} land a "
    "school of small fish. Chih's Figure 15 plots the same "
    "quantities for real trips. The two distinct groups are a feature of our simulation.",
    "Trips of small fish have a low index. "
    "The other trips form a tight group with a high index.",
)
legal = dispersion_index(mixed[mixed["length"] >= 450])
legal = legal[legal["n"] > 30]
page.say(
    "Schooling is not the only possible cause of this pattern. The mixed trips have no "
    "schools, but if their fish under 450 mm are discarded, as under a minimum size "
    "limit, the rank correlation between the index and mean length is "
    f"{legal['mean'].corr(legal['dispersion'], 'spearman'):.2f} among trips that keep "
    "more than 30 fish."
)

# %% [markdown]
# ### The effective sample size of a length composition
#
# Chih estimates the effective size of a length-frequency sample by drawing trips at random, 200 times, and comparing the
# variance among these bootstrap samples with the variance expected of independent fish. The equation is left to an earlier
# paper. We use
#
# $$ n_\text{eff} = \frac{\sum_i P_i (1 - P_i)}{\sum_i \text{Var}^*(P_i)}, $$
#
# where $P_i$ is here the proportion of all fish in interval $i$, and $\text{Var}^*$ is the bootstrap variance. The two
# calculations below use different random draws, so they agree only to within the error of the bootstrap.

# %%
rng = np.random.default_rng(0)
drawn = rng.integers(n_trips, size=(2000, 50))  # 2,000 samples of 50 whole trips
compositions = P.to_numpy()[drawn].mean(axis=1)  # the trips are of equal size
overall = P.mean()
n_eff = np.sum(overall * (1 - overall)) / compositions.var(axis=0, ddof=1).sum()

bootstrap = effective_size(schooled, trips=[50], replicates=2000).iloc[0]
from_support = bootstrap["effective_n_composition"]
np.testing.assert_allclose(from_support, n_eff, rtol=0.1)
print(f"NumPy    effective size of 5,000 fish = {n_eff:.0f}")
print(f"support  effective size of 5,000 fish = {from_support:.0f}")

# %% [markdown]
# The same function compares sampling designs, by varying the number of trips and the number of fish measured on each.

# %%
designs = effective_size(
    schooled, trips=[10, 25, 50, 100], fish_per_trip=[5, 10, 25, 50]
)

# %% tags=["hide-input"]
page.figure(
    figures.effective_sizes(designs),
    "Effective sample size of different designs, on the simulated trips with schools. "
    "The points along each line are 10, 25, 50 and 100 trips. "
    "The right panel corresponds to Chih's Figure 16.",
    "Lines for few fish per trip rise steeply, and those for many fish slowly: "
    "the same number of fish is worth far more when spread over many trips.",
)
worth = designs.set_index(["trips", "fish_per_trip"])["effective_n_composition"]
page.say(
    "It is more efficient to sample more trips than more fish per trip. For the length "
    f"composition, 500 fish have an effective size of {worth[10, 50]:.0f} if they come "
    f"from 10 trips, and of {worth[100, 5]:.0f} if they come from 100 trips."
)
patterns = {
    "Tight schools": schooled,
    "Loose schools": schools.schooled_trips(lengths, school_sd=50),
    "Mixed trips": mixed,
}
rows = {}
for name, landed in patterns.items():
    design = effective_size(landed, trips=[100], fish_per_trip=[50]).iloc[0]
    rows[name] = {
        "rho": design_effect(landed).at[0, "rho"],
        "Mean dispersion index": dispersion_index(landed)["dispersion"].mean(),
        "Mean length (%)": 100 * design["effective_n_mean"] / design["n"],
        "Length composition (%)": 100 * design["effective_n_composition"] / design["n"],
    }
efficiency = pd.DataFrame(rows).T.rename_axis("trips")
page.table(
    efficiency,
    "Effective sample size as a percentage of the fish measured, at 50 fish per trip, "
    "when the same simulated fish are dealt to trips in three ways.",
)
composition = efficiency["Length composition (%)"]
school_sd = schooled.query("school").groupby("trip")["length"].std().mean()
page.say(
    "Chih reports that, at 50 fish per trip, the effective size of a length composition "
    "can be less than 20% of the number of fish measured. With tight schools, within "
    f"which the SD of length is {school_sd:.0f} mm, we obtain "
    f"{composition['Tight schools']:.0f}%. With loose schools we obtain "
    f"{composition['Loose schools']:.0f}%, and with mixed trips "
    f"{composition['Mixed trips']:.0f}%. Yet the within-trip correlation is between "
    f"{efficiency['rho'].min():.2f} and {efficiency['rho'].max():.2f} in all three, well "
    f"inside the range of Chih's Table 6 ({table6['rho'].min():.2f} to "
    f"{table6['rho'].max():.2f}). The correlation determines the precision of the mean "
    "length, but the precision of the composition depends on how far each trip is "
    "concentrated in a few length intervals. We chose the size and number of the "
    "schools, so this shows that schooling can produce Chih's result, and is not an "
    "independent estimate of it."
)

# %% [markdown]
# ## Beyond the paper: a test of growth that allows for cluster sampling
#
# Chih advises that tests should be based on the effective sample size, but does not give such a test for growth curves.
# The package uses a score test with the trip as the sampling unit. It fits the common curve, and computes for each trip
# $g$ the efficient score $u_g$, which measures how strongly that trip's fish favour separate curves. The statistic is
#
# $$ T = \Big(\sum_g u_g\Big)^{\!\top} \Big(\sum_g u_g u_g^\top\Big)^{-1} \Big(\sum_g u_g\Big). $$
#
# With $G$ trips and $d$ constraints, $T/G$ is referred to a Beta$(d/2, (G - d)/2)$ distribution, and the result is
# reported as `p_cluster`. In the example, 40 trips from one simulated stock are divided arbitrarily into two groups. The
# stock has the growth curve of [chapter 2](length_at_age.py), and fish of one trip are correlated in age and in length at age.

# %%
snapper = published.shertzer_curve()
fish = trips(snapper, 300, fish_per_trip=60, rho=0.2, schooling=0.2)  # simulated
halves = fish[fish["trip"] < 40].assign(half=fish["trip"] % 2)
tests = compare_growth(halves, by="half", cluster="trip")

# %% tags=["hide-input"]
page.table(tests, "Tests of odd-numbered against even-numbered simulated trips.")
rates = pd.DataFrame(
    {r: trip_trials.rejection_rates(20, r, replicates=100) for r in (0, 0.2)}
).T
page.table(
    rates[["ordinary", "all"]].rename_axis("rho"),
    "How often (%) each test rejects a common curve at the 5% level when there is no "
    "true difference, by the within-trip correlation of length at age. Each row is from "
    "100 simulations, with 20 trips of 30 fish in each group.",
    decimals=1,
    headings={"ordinary": "Likelihood-ratio test", "all": "Score test by trip"},
)
page.say(
    "For the odd and even trips, the likelihood-ratio test of the whole curve gives "
    f"{p_clause(tests.at['all', 'p'])}, and the score test by trip gives "
    f"{p_clause(tests.at['all', 'p_cluster'])}. In repeated simulations with ρ = 0.2, "
    "the likelihood-ratio test finds a difference that does not exist "
    f"{rates.at[0.2, 'ordinary']:.0f}% of the time, "
    f"and the score test {rates.at[0.2, 'all']:.0f}% of the time."
)

# %% [markdown]
# Larger simulations, with size limits and weights, and trials on real collections are on the
# [benchmarks page](../guide/benchmarks.md).
#
# ## Limitations
#
# The simulations show that sampling alone can produce differences like those of Fischer et al. They do not show that
# growth is the same in all three states, and Chih does not claim that it is.
#
# The score test has little power with fewer than about 20 trips in a group, and it assumes that trips are independent,
# which repeated visits to one reef are not. It allows for chance differences among trips, but not for systematic ones. If
# one region's gear selects longer fish on every trip, the fitted curves will differ whether or not growth does.
#
# ## Recommendations
#
# - Before comparing growth between regions, check Chih's three conditions. The length frequencies should represent each
#   region and be consistent over time, the size limits, regulations and gears should be similar, and the effective sample
#   sizes should be adequate over the whole range of lengths.
# - Record the trip of every fish, and treat it as the sampling unit: use `cluster=` for standard errors and `p_cluster`
#   for tests. Use `design_effect` for the precision of a mean length, and `effective_size` for that of a length composition.
# - Do not rely on $1 + (m - 1)\rho$ when trips differ greatly in size.
# - Reweight an otolith sample that is not representative in length, provided that it covers all length classes. Reweight
#   each region to its own length frequency, since forcing both to the same one would hide a real difference.
# - When planning a sampling program, add trips before adding fish per trip.
#
# ## The paper's tables and figures

# %% tags=["hide-input"]
items = [
    (
        "Table 1",
        "Sample sizes by year, mode, state and source",
        "reprinted",
        "Table 4.1 has the counts by state.",
    ),
    (
        "Table 2",
        "The simulated population",
        "recomputed",
        "Table 4.3. The numbers at age are recomputed; the means and SDs are reprinted.",
    ),
    (
        "Table 3",
        "Growth curves and tests by state, from real otoliths",
        "reprinted",
        "Table 4.2 has the curves and the tests of the whole curve. The otolith data are not published.",
    ),
    (
        "Table 4",
        "Curves and tests for the simulated state samples",
        "reprinted",
        "Table 4.2, likewise. Table 4.4 repeats the analysis on our simulated samples.",
    ),
    (
        "Table 5",
        "The same, after reweighting",
        "reprinted",
        "Table 4.2, likewise. Table 4.5 repeats the analysis on our simulated samples.",
    ),
    (
        "Table 6",
        "Within-trip correlations and design effects, 1984–2008",
        "recomputed",
        "Table 4.6. The design effects are recomputed from the printed trip sizes and correlations.",
    ),
    (
        "Figure 1",
        "Length frequencies by state, and those of Fischer et al.",
        "left out",
        "The lengths are not published.",
    ),
    (
        "Figure 2",
        "Length frequencies by gear and sector",
        "left out",
        "The lengths are not published.",
    ),
    (
        "Figure 3",
        "Recreational length frequencies by state",
        "left out",
        "The lengths are not published.",
    ),
    (
        "Figure 4",
        "Length frequencies of the otolith samples",
        "left out",
        "The lengths are not published.",
    ),
    (
        "Figure 5",
        "Growth curves by state, and those of Fischer et al.",
        "left out",
        "Table 4.2 has Chih's parameters. Those of Fischer et al. are not tabulated.",
    ),
    (
        "Figure 6",
        "Length at age and age frequency of the simulated population",
        "left out",
        "Table 4.3 has the same information.",
    ),
    (
        "Figure 7",
        "Length frequencies of the simulated samples",
        "simulated",
        "Figure 4.1, with two substitutes for the three state samples.",
    ),
    (
        "Figure 8",
        "Length frequencies at age 5 in the simulated samples",
        "left out",
        "Figure 4.3 shows the shift in the mean at this and other ages.",
    ),
    (
        "Figure 9",
        "Mean length at age in the simulated samples",
        "simulated",
        "Figure 4.3, left. The paper's text exchanges the numbers of Figures 8 and 9; we follow its captions.",
    ),
    (
        "Figure 10",
        "Age frequencies of the simulated samples",
        "simulated",
        "Figure 4.4, left.",
    ),
    (
        "Figure 11",
        "Growth curves of the simulated samples",
        "simulated",
        "Figure 4.2, left.",
    ),
    (
        "Figure 12",
        "Age frequencies after reweighting",
        "simulated",
        "Figure 4.4, right.",
    ),
    ("Figure 13", "Growth curves after reweighting", "simulated", "Figure 4.2, right."),
    (
        "Figure 14",
        "Mean length at age after reweighting",
        "simulated",
        "Figure 4.3, right.",
    ),
    (
        "Figure 15",
        "Dispersion index against mean length of commercial trips",
        "simulated",
        "Figure 4.5. The lengths by trip are not published.",
    ),
    (
        "Figure 16",
        "Effective sample size of different designs",
        "simulated",
        "Figure 4.6 and Table 4.8, for the same reason.",
    ),
]
page.table(
    pd.DataFrame(items, columns=["item", "shows", "here", "why"]),
    "The tables and figures of Chih (2012), and how this chapter treats each.",
)
