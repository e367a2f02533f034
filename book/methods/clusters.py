# %% [markdown]
# # 4. Sampling by trip
#
# Samplers meet a boat and measure what it landed. Those fish came from one reef, one school and one gear.
# **How much are they worth, and when is a difference in growth real?** {cite:t}`chih2012` showed that
# reported differences between Gulf states could have come from the sampling alone.
#
# The population and the design effects are rebuilt from the paper's tables. All single fish are simulated.
# {nb-download}`Download the chapter as a notebook <clusters.ipynb>`.

# %% tags=["hide-input"]
import warnings

import pandas as pd
from agebook import published
from agebook.report import charts, figures
from agebook.report.formats import p_clause
from agebook.report.page import Page
from agebook.reproduce import chih
from agebook.simulate import region_trials, trip_trials
from agebook.simulate.fish import chih_population, trips
from support import (
    compare_growth,
    design_effect,
    dispersion_index,
    effective_size,
    fit_groups,
    length_weights,
)
from support.errors import collected

warnings.filterwarnings("ignore", ".*(Outliers|extrapolation)")  # expected here
page = Page("4")

# %% [markdown]
# ## The method
#
# With $m$ fish a trip, and a correlation $\rho$ between fish of one trip, the variance of mean length is larger than
# that of independent fish by the *design effect*
#
# $$ \text{deff}_\text{paper} = 1 + (m - 1)\rho, \qquad \rho = \frac{s_b^2 - s_w^2/m}{s_b^2 + \frac{m - 1}{m} s_w^2}, $$
#
# where $s_b^2$ is the variance of trip means and $s_w^2$ the variance within trips. That assumes trips of one size.
# For $G$ trips of any sizes $m_g$, the design-based variance is
#
# $$ \text{se}^2 = \frac{G}{G - 1} \sum_g \frac{m_g^2\,(\bar L_g - \bar L)^2}{n^2}. $$
#
# We take `deff` from this, and `effective_n` $= n/\text{deff}$.

# %%
snapper = published.shertzer_curve()
fish = trips(snapper, 300, fish_per_trip=60, rho=0.2, schooling=0.2)  # simulated
uneven = fish[(fish["trip"] % 10 == 0) | (fish.groupby("trip").cumcount() < 3)]
effects = pd.concat(
    {
        "60 fish each": design_effect(fish),
        "Mostly 3 fish, some 60": design_effect(uneven),
    }
)

# %% tags=["hide-input"]
page.table(
    effects.droplevel(1).rename_axis("design"),
    "Design effects of two simulated samples of the same trips.",
)
even, lumpy = effects.iloc[0], effects.iloc[1]
page.say(
    f"The {even['n']:,.0f} fish "
    f"of the first sample are worth {even['effective_n']:,.0f} independent ones, "
    "and the two formulas agree. "
    f"On uneven trips the paper's gives {lumpy['deff_paper']:.1f}, "
    f"where the design effect is {lumpy['deff']:.1f}."
)

# %% [markdown]
# ## The evidence in the paper
#
# ### Design effects in the commercial fishery

# %% tags=["hide-input"]
table6 = chih.design_effects()
page.table(
    table6.rename(columns={"design_effect": "printed"}),
    "Chih's Table 6, and 1 + (m − 1)ρ recomputed from it. "
    "The tolerance is what the rounding of the printed numbers allows.",
)
agree = (
    (table6["computed"] - table6["design_effect"]).abs() <= table6["tolerance"]
).sum()
page.say(
    f"Of the {len(table6)} values, {agree} agree. "
    f"They run from {table6['design_effect'].min()} "
    f"to {table6['design_effect'].max()}: in a typical year, "
    f"{table6['design_effect'].median():.0f} measured fish did the work of one."
)

# %% [markdown]
# ### Dispersion, and more trips against more fish
#
# A trip's *dispersion index* is $\sum_i P_i (1 - P_i)$, over the shares $P_i$ of its fish in each length class. It is low
# when they are all of a size. To plan sampling, resample trips under other designs and see what each is worth.

# %%
caught = trips(snapper, 300, fish_per_trip=100, schooling=0.6)  # simulated
dispersion = dispersion_index(caught.query("length >= 508"))
designs = effective_size(fish, trips=[10, 25, 50, 100], fish_per_trip=[5, 10, 25, 50])

# %% tags=["hide-input"]
dispersion = dispersion[dispersion["n"] >= 20]
ranks = [
    t["mean"].corr(t["dispersion"], "spearman")
    for t in (dispersion, dispersion_index(caught))
]
page.figure(
    charts.scatter(
        dispersion,
        ("mean", "dispersion"),
        "Mean length of the trip (mm)",
        "Dispersion index",
    ),
    "Dispersion of simulated trips that landed 20 fish or more under a 20-inch limit. "
    "After Chih's Figure 15.",
    "Dispersion is lowest on trips of small fish, "
    "and rises to a plateau as mean length grows.",
)
page.say(
    "Chih found trips of small fish the least dispersed, "
    "and put it down to schooling. "
    "A size limit does it too, by squeezing small fish into a few classes. "
    f"Here the rank correlation of dispersion with mean length is {ranks[0]:.2f} "
    f"under the limit, and {ranks[1]:.2f} for the same trips with none."
)
page.figure(
    figures.effective_sizes(designs),
    "Effective sample size of simulated designs. "
    "Along each line the points are 10, 25, 50 and 100 trips. After Chih's Figure 16.",
    "Lines for small trips rise steeply and those for large trips slowly: "
    "the same number of fish is worth far more when spread over many trips.",
)
worth = designs.set_index(["trips", "fish_per_trip"])["effective_n_mean"]
page.say(
    f"For mean length, 500 fish are worth {worth[10, 50]:.0f} "
    f"when they come from 10 trips, and {worth[100, 5]:.0f} when they come from 100."
)

# %% [markdown]
# ### False differences between regions
#
# The paper's Table 2 defines a population of a million fish. Chih drew samples from it to match three states' length
# frequencies. Those are printed only as figures, so we use **stand-ins**: one sample rich in long fish, and one of short
# fish with none over 600 mm. All come from the same stock.

# %%
population = chih_population()
samples = region_trials.stand_ins(population)  # a frame with a `sample` column
raw = fit_groups(samples, by="sample")

# %% tags=["hide-input"]
page.figure(
    charts.lines(
        region_trials.length_frequencies(samples, population),
        "Length (mm)",
        "Proportion",
    ),
    "Length frequencies of the simulated population, and of samples of 2,000 from it. "
    "After Chih's Figure 7.",
    "The random sample follows the population. "
    "One stand-in has a broad hump of long fish, "
    "and the other a narrow peak of short ones.",
)
page.table(
    pd.concat(
        {
            name.split()[0]: raw.test([name, "Random"])
            for name in region_trials.STAND_INS
        },
        names=["stand-in"],
    ).drop(columns="df"),
    "Kimura's tests of each simulated stand-in (1) against the random sample (2), "
    "with the estimates under each hypothesis, in the layout of Chih's Table 4.",
)

# %% [markdown]
# ### Reweighting
#
# Given a representative sample of lengths, weight each aged fish in length interval $i$ by
#
# $$ w_i = \frac{\text{share of the measured fish in } i}{\text{share of the aged fish in } i}. $$

# %%
with collected():  # the warnings are summed up below
    weights = {
        name: length_weights(part, population)
        for name, part in samples.groupby("sample")
    }
    samples["weight"] = pd.concat([result.weights for result in weights.values()])
    repaired = fit_groups(samples, by="sample", weights="weight")

# %% tags=["hide-input"]
views = region_trials.views(samples, population)
for what, axis, figure, alt in [
    (
        "Growth curves",
        "Mean length (mm)",
        "Figures 11 and 13",
        "As sampled, the long-fish curve lies above the population's "
        "and the short-fish curve far below. "
        "Reweighted, the first joins it; the second stays low.",
    ),
    (
        "Mean length at age",
        "Mean length (mm)",
        "Figures 9 and 14",
        "As sampled, the stand-ins lie on either side of the population. "
        "Reweighted, both match it at young ages, "
        "but the short-fish sample levels off below 600 mm.",
    ),
    (
        "Age frequencies",
        "Proportion",
        "Figures 10 and 12",
        "As sampled, the long-fish sample is too old "
        "and the short-fish sample too young. Reweighted, "
        "the first matches the population; the second still lacks old fish.",
    ),
]:
    page.figure(
        charts.lines(views[what], figures.AGE, axis, markers=what != "Growth curves"),
        f"{what} of the simulated stand-ins, before and after reweighting. "
        f"After Chih's {figure}.",
        alt,
    )
outcome = region_trials.outcome(views, raw, repaired, weights)
page.table(
    outcome,
    "What reweighting repairs in the simulated stand-ins. "
    "The p-values test one curve for the stand-in and the random sample.",
)
rich, poor = outcome.loc["Long-fish stand-in"], outcome.loc["Short-fish stand-in"]
page.say(
    "Reweighting cuts the long-fish sample's error "
    f"at age 8 from {abs(rich.iloc[0, 0]):.0f} to {abs(rich.iloc[1, 0]):.1f} mm. "
    "The short-fish sample's goes only "
    f"from {abs(poor.iloc[0, 0]):.0f} to {abs(poor.iloc[1, 0]):.0f} mm, "
    f"because {weights['Short-fish stand-in'].uncovered:.0%} of the population "
    "is in intervals where it has no otoliths. No weight can repair those."
)

# %% [markdown]
# ## Beyond the paper: a test that allows for trips
#
# Kimura's test compares the likelihood of separate curves with that of shared parameters, and counts every fish as
# evidence. Chih warns against that. Our remedy is to fit the shared curve, add up each trip's pull $u_g$ toward separate
# curves (its efficient score), and ask whether the trips agree:
#
# $$ T = \Big(\sum_g u_g\Big)^{\!\top} \Big(\sum_g u_g u_g^\top\Big)^{-1} \Big(\sum_g u_g\Big). $$
#
# With $d$ constraints, $T/G$ is referred to a Beta$(d/2, (G - d)/2)$ distribution. This is `p_cluster`.

# %%
halves = fish[fish["trip"] < 40].assign(half=fish["trip"] % 2)  # no true difference
tests = compare_growth(halves, by="half", cluster="trip")

# %% tags=["hide-input"]
page.table(tests, "Odd against even trips of one simulated stock.")
rates = pd.DataFrame(
    {rho: trip_trials.rejection_rates(20, rho, replicates=100) for rho in (0, 0.2, 0.4)}
).T
page.figure(
    charts.lines(
        rates[["ordinary", "all"]].set_axis(["Kimura's test", "Test by trip"], axis=1),
        "Within-trip correlation ρ",
        "False positives (%)",
        markers=True,
        reference=5,
    ),
    "How often each test finds a difference that is not there, at the 5% level: "
    "100 simulations a point, with 20 trips of 30 fish a group.",
    "Kimura's test starts near 5% and climbs steeply with the correlation. "
    "The test by trip stays near 5% throughout.",
)
page.say(
    "For odd against even trips, "
    f"Kimura's test of the whole curve gives {p_clause(tests.at['all', 'p'])}, "
    f"and the test by trip {p_clause(tests.at['all', 'p_cluster'])}. "
    f"At ρ = 0.2 Kimura's test is wrong in {rates.at[0.2, 'ordinary']:.0f}% "
    f"of the simulations, and the test by trip in {rates.at[0.2, 'all']:.0f}%."
)

# %% [markdown]
# Longer runs, with size limits, weights and real fish, are on the [benchmarks page](../guide/benchmarks.md).
#
# ## Where it fails
#
# The test by trip needs trips: with fewer than about 20 in a group it has little power, and it warns. It also assumes that
# trips are independent, which repeated visits to one reef are not. And it cures only chance. If one region's gear takes
# longer fish on every trip, the curves will differ, and no test can say whether growth does.
#
# ## When to use it
#
# **Use** trips as the unit whenever you have their ids: `effective_n` for the weight of a length sample, `cluster=` for
# standard errors, and `p_cluster` for tests. Reweight when otoliths were chosen by length and a representative length
# sample exists. When planning, buy more trips before more fish.
#
# **Do not** report Kimura's $p$ for fish sampled by trip, or $1 + (m - 1)\rho$ for trips of very unequal size. Do not
# reweight two groups to one length frequency if their true sizes differ: that hides the difference you are testing.
