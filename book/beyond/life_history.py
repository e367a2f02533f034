# %% [markdown]
# # 8. Weight, maturity and natural mortality
#
# A growth curve gives length. To reach spawning biomass, an assessment also needs to know **what a fish of each age weighs,
# whether it is mature, and how likely it is to die of natural causes.** Each is simple to estimate, and each has a common source of bias.
#
# The fish here are simulated, and the vectors of natural mortality are those of real assessments.
# {nb-download}`Download the chapter as a notebook <life_history.ipynb>`.

# %% tags=["hide-input"]
import warnings

import numpy as np
import pandas as pd
from agebook import published
from agebook.report.page import Page
from agebook.simulate.example import red_snapper, with_life_history
from agebook.simulate.fish import landings
from support import (
    constant_mortality,
    fit_conversion,
    fit_growth,
    fit_maturity,
    fit_weight,
    natural_mortality,
    plot,
)
from support.errors import collected
from support.natural_mortality import ESTIMATORS
from support.plot.theme import AGE, lines

warnings.filterwarnings("ignore", ".*Outliers")  # in simulated fish, only chance
page = Page("8")
population = published.shertzer_curve()
survey = with_life_history(red_snapper(n_trips=400, seed=8)).dropna(subset="weight")

# %% [markdown]
# ## Weight
#
# Least squares of $\ln W$ on $\ln L$ gives $\ln a$, $b$ and a residual SD $s$. Then $aL^b$ is the *median* weight at a length.
# Biomass is a sum, so it needs the mean, $a\,e^{s^2/2}L^b$ {cite:p}`sprugel1983`. Fish of one trip are alike in condition, so
# the standard errors treat the trip as the cluster, as in [chapter 4](../methods/clusters.py).

# %%
line = fit_weight(survey, length="length", weight="weight", cluster="trip")
curve = fit_growth(survey, min_size=100)  # smaller fish were not weighed

lengths = curve.bands(np.arange(1, 11) + 0.5)
mean_weight = line.mean_weight(lengths["mean"], lengths["sd"])

# %% tags=["hide-input"]
page.figure(
    plot.weight(line),
    "Weight against length, with the mean, in simulated survey fish.",
    "Weight rises as a power of length, and the ratios to the mean are level.",
)
short = 1 - line.predict(lengths["mean"]) / mean_weight
page.say(
    f"The power b is {line.params['b']:.3f}, for a true 2.99. "
    f"Its SE is {line.bse['b']:.4f} by trip, "
    f"and {fit_weight(survey).bse['b']:.4f} if the fish are taken as independent. "
    f"The mean is {np.expm1(line.sd**2 / 2):.1%} above the median. "
    "A larger bias comes from predicting an age's weight at its mean length. "
    "Weight rises faster than length, "
    f"so that shortcut understates mean weight by {short[0]:.0%} at age 1, "
    f"and by {short[-1]:.0%} at age 10."
)

# %% [markdown]
# ### Types of length
#
# A size limit may be in total length where the samples are in fork length. A line from fish that were measured both ways converts
# it. One mistyped length can tilt that line, so `fit_conversion` first sets aside outliers, fish whose two lengths disagree with the rest.

# %%
both = survey[["length"]].head(200)  # simulated total lengths
noise = np.random.default_rng(8).normal(0, 4, 200)
both["fork"] = (0.93 * both["length"] + noise).round()
both.loc[both["length"].idxmax(), "fork"] /= 10  # a misplaced decimal point

with collected():  # it warns of the fish that it sets aside
    screened = fit_conversion(both, measured="length", wanted="fork")
unscreened = fit_conversion(both, measured="length", wanted="fork", screen=False)

# %% tags=["hide-input"]
page.say(
    f"A limit of 305 mm in total length is truly {0.93 * 305:.0f} mm in fork length. "
    f"The screened line gives {screened.predict(305):.0f} mm, "
    f"with a slope of {screened.params['slope']:.3f}. "
    f"With the outlier left in, it gives {unscreened.predict(305):.0f} mm, "
    f"with a slope of {unscreened.params['slope']:.3f}."
)

# %% [markdown]
# ## Maturity
#
# The maturity ogive gives the probability that a fish is mature, as a logistic function of its age or length $x$:
#
# $$ P(x) = \frac{1}{1 + e^{-\text{slope}\,(x - x_{50})}}. $$
#
# Its midpoint $x_{50}$ is the length (L50) or age (A50) at 50% maturity. The analyst must say which stages count as mature.
# Resting fish should, because they have spawned before, and fish of unknown stage are left out. In a protogynous species,
# such as black sea bass, the same curve gives the proportion male.

# %%
stages = {"immature": 0, "ripe": 1, "resting": 1}
survey["mature"] = survey["maturity"].map(stages)
by_length = fit_maturity(survey, x="length", mature="mature", cluster="trip")
by_age = fit_maturity(survey, x="calendar_age", mature="mature", cluster="trip")

# %% tags=["hide-input"]
page.figure(
    plot.maturity(by_length, "Length (mm)"),
    "The maturity ogive by length, in simulated survey fish. "
    "Larger points stand for more fish.",
    "Observed proportions follow a logistic curve from 0 to 1.",
)
with collected():
    legal = fit_maturity(survey[survey["length"] >= 305], x="calendar_age")
    legal_length = fit_maturity(survey[survey["length"] >= 305], x="length")
page.say(
    f"L50 is {by_length.params['x50']:.0f} mm "
    f"(SE {by_length.bse['x50']:.1f}), against a true value of 330 mm. "
    f"At age 1, {by_age.predict(1):.0%} are mature. "
    "A 12-inch size limit would hide the small fish of that age, "
    f"which are the immature ones: the legal fish alone give {legal.predict(1):.0%}. "
    "The ogive by length is not biased in that way, "
    f"and the same fish give an L50 of {legal_length.params['x50']:.0f} mm."
)

# %% [markdown]
# If the largest immature fish is no larger than the smallest mature one, the slope has no finite estimate. The fit then returns a
# step, and says so. It also warns of an L50 or A50 outside the data, which is common where the gear misses young fish.
#
# ## Natural mortality
#
# $M$ is rarely measured. It is predicted from other stocks, best of all from longevity $t_{\max}$. {cite:t}`then2015` give
# $4.899\,t_{\max}^{-0.916}$. {cite:t}`hamel2022` give $5.40/t_{\max}$, as the median of a lognormal prior. Both papers
# also give a less precise estimator based on growth.

# %%
estimates = constant_mortality(max_age=51, k=0.24, linf_cm=91.136)

# %% tags=["hide-input"]
page.table(
    estimates.rename(ESTIMATORS),
    "M per year for South Atlantic red snapper, from the longevity "
    "and growth of the SEDAR 73 assessment, with the 95% limits of the priors.",
    3,
    headings={"m": "M", "sd_log": "SD of ln M"},
)

# %% [markdown]
# Natural mortality is higher in small fish. Its relative value at age, $m(a)$, follows from the mid-year length
# $L = \mu(a + 0.5)$ or weight $W$, as $1/L$
# {cite:p}`lorenzen2022`, $W^{-0.305}$ {cite:p}`lorenzen1996`, or $L^{-1.5}$ {cite:p}`charnov2013`. The South Atlantic
# assessments then scale it, so that survival from the first fully selected age to the oldest is that of the constant $M$:
#
# $$ M(a) = M_\text{target}\,\frac{m(a)}{\text{mean of } m \text{ over those ages}}. $$
#
# ### The evidence: two assessments' vectors

# %%
bass_curve = {"linf": 480.2, "k": 0.183, "t0": -0.94}
bass = natural_mortality(bass_curve, range(12), target=0.375, over=(3, 11))

scamp_curve = {"linf": 787.36, "k": 0.149, "t0": -1.845}
scamp = natural_mortality(
    scamp_curve, range(1, 21), 0.155, over=(6, 34), shape="lorenzen", b=2.75
)

# %% tags=["hide-input"]
theirs = published.table("sedar_natural_mortality").set_index("age")
vectors = pd.DataFrame(
    {
        "Black sea bass: SEDAR 76": theirs["black_sea_bass"],
        "Black sea bass: ours": bass,
        "Scamp: SEDAR 68": theirs["scamp"],
        "Scamp: ours": scamp,
    }
)
page.table(vectors, "M at age in two assessments' model files, and recomputed.", 4)
page.say(
    f"The largest differences are {(bass - theirs['black_sea_bass']).abs().max():.6f} "
    f"for black sea bass and {(scamp - theirs['scamp']).abs().max():.5f} for scamp, "
    "whose files give five and four decimals."
)

# %% [markdown]
# ### Why the size-limit correction matters
#
# $M$ at age depends most on the length of young fish, which is just what a size limit distorts. Here the curve is fitted to
# landings under a 20-inch limit, with the correction of [chapter 1](../methods/growth.py) and without it.

# %%
landed = landings(population, 5000, min_size=508, seed=8)  # simulated
curves = {
    "Corrected": fit_growth(landed, min_size="min_size"),
    "Limit ignored": fit_growth(landed),
    "Truth": population,
}
m = pd.DataFrame(
    {
        name: natural_mortality(fit, range(1, 16), target=0.11, over=(4, 51))
        for name, fit in curves.items()
    }
)

# %% tags=["hide-input"]
page.figure(
    lines(m, AGE, "M (per year)", markers=True),
    "Lorenzen (2022) M at age from curves fitted to simulated landings, "
    "all scaled to 0.11 over ages 4 to 51.",
    "The corrected curve follows the truth. The other is far lower at ages 1 and 2.",
)
first, alive = m.loc[1], np.exp(-m.loc[1:3].sum())
k = {name: curves[name].params["k"] for name in ("Corrected", "Limit ignored")}
from_k = {name: constant_mortality(k=value)["m"].iloc[0] for name, value in k.items()}
page.say(
    f"At age 1 the true curve gives M = {first['Truth']:.3f}, "
    f"the corrected fit {first['Corrected']:.3f}, "
    f"and the fit that ignores the limit {first['Limit ignored']:.3f}. "
    f"Survival from age 1 to 4 is then {alive['Limit ignored']:.0%}, "
    f"in place of {alive['Corrected']:.0%}. An estimate from growth moves too: "
    f"Hamel and Cope's is {from_k['Limit ignored']:.2f}, "
    f"in place of {from_k['Corrected']:.2f}."
)

# %% [markdown]
# ## Where they fail
#
# A single length-weight line ignores seasonal changes in condition, and cannot serve whole and gutted fish together. Outside the
# spawning season, resting fish are easily staged as immature, which raises L50. A study can detect either problem only if a
# column of the file, or the date, separates the affected fish from the others.
#
# The oldest fish in a sample is not the longevity. It grows with the size of the sample, shrinks with fishing, and may be a
# misreading. The scaling needs that age too, and not the assessment's plus group.

# %% tags=["hide-input"]
cut = natural_mortality(population, [1], target=0.11, over=(4, 20))[1]
page.say(
    "For the stock above, scaling to age 20 "
    f"in place of 51 lowers M at every age by {1 - cut / first['Truth']:.1%}."
)

# %% [markdown]
# ## When to use them
#
# **Use** the mean weight over the spread of lengths for any biomass. Fit maturity to survey fish, of one sex, from near the spawning
# season. Take $M$ from the oldest age that is reliably known for the stock, and carry its prior into the assessment.
#
# **Do not use** a line or a curve beyond the fish that made it, maturity at age from landings under a size limit, or $M$ at age from
# a curve that ignores one.
