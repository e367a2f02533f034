# %% [markdown]
# # 2. Empirical length-at-age
#
# An assessment turns landings in numbers into landings in weight, and predicts their lengths. For that it
# needs the size of *landed* fish. **Should that be a growth curve, or simply the mean at each age?**
# {cite:t}`shertzer2025` chose the means, and set out how to fill the ages that have too few fish.
#
# The fills below are recomputed from the paper's printed tables. Its fish are not public, so the test of a
# curve uses simulated ones. {nb-download}`Download the chapter as a notebook <length_at_age.ipynb>`.

# %% tags=["hide-input"]
import warnings

import numpy as np
import pandas as pd
from agebook import published
from agebook.report import charts, figures
from agebook.report.formats import number
from agebook.report.page import Page
from agebook.reproduce.shertzer import fill_errors
from agebook.simulate.fish import landings
from support import fill_length_at_age, landings_residuals, length_at_age
from support.errors import collected
from support.growth.curves import mean_length

warnings.filterwarnings("ignore", ".*Outliers")  # in simulated fish, only chance
page = Page("2")
population = published.shertzer_curve()
ages = np.linspace(1, 20, 100)
mid_year = pd.Series(
    mean_length(population, ages + 0.5), ages, name="Population curve at mid-year"
)

# %% [markdown]
# ## The method
#
# For the $n$ fish of one calendar age in one management period, take
#
# $$ \text{mean} = \frac{1}{n}\sum_i L_i, \qquad \text{sd} = \sqrt{\frac{1}{n - 1}\sum_i (L_i - \text{mean})^2}, $$
#
# with all fish of 20 and over in one plus group. Nothing is assumed about growth, limits or what anglers
# keep. The cost is that rare ages are noisy or empty. So an age with fewer than 25 fish is *filled*.

# %%
fish = landings(population, 5000, min_size=508, mortality=0.35, seed=1)  # simulated
observed = length_at_age(fish, plus_group=20)
filled = fill_length_at_age(observed, curve=population, min_size=508)

# %% tags=["hide-input"]
page.table(
    filled.assign(plus_group=filled.index == 20),
    "Length-at-age of simulated landings under a 20-inch limit, "
    "with the default fills. Every cell says where it came from.",
)

# %% [markdown]
# ## The evidence in the paper
#
# ### 1983–1991: take the population curve
#
# Under the 12-inch limit almost every fish of 2 or more was legal, so old fish in the landings were like
# those in the sea. The thin ages take the population curve of [chapter 1](growth.ipynb). Rules are data, and
# they work on a printed table as well as on fish.

# %%
early = published.table("shertzer2025_table2")
early_filled = fill_length_at_age(early, [{"use": "curve"}], curve=population)

# %% [markdown]
# ### 1992–2009: borrow from neighbours
#
# Under the 20-inch limit the curve will not do for young fish. Age 1 copies age 2. The thin old ages lie on a
# line between adequate ones, and take the average SD of the other old ages.

# %%
middle = published.table("shertzer2025_table3")
rules = [
    {"use": "copy", "age": 2, "ages": [1]},
    {"use": "interpolate", "only": "mean"},
    {"use": "average_sd", "over": [10, 11, 12, 13, 14, 20]},
]
middle_filled = fill_length_at_age(middle, rules, min_size=508)

# %% tags=["hide-input"]
late_filled = fill_length_at_age(published.table("shertzer2025_table4"))
page.figure(
    figures.length_at_age(
        {
            "1983–1991": early_filled,
            "1992–2009": middle_filled,
            "2010–2024": late_filled,
        },
        mid_year,
    ),
    "The paper's mean lengths ± 1 SD, with our recomputed fills. "
    "The last period needs none. After its Figures 5, 8 and 12.",
    "The first period is filled from age 6 on. "
    "In the second, the youngest means stand far above the population curve, "
    "and ages 1 and 15 to 19 are filled.",
)
checks = fill_errors()
page.table(
    checks,
    "Every filled value of the paper's Tables 2 and 3, "
    "recomputed from the empirical columns and Table 1.",
    decimals=2,
)
whole, half = mean_length(population, 6), mean_length(population, 6.5)
page.say(
    f"All {len(checks)} values agree "
    f"to within {checks['difference'].abs().max():.2f} mm. "
    "They agree only if the curve is read at whole ages. "
    "Fish of calendar age 6 are caught all year, "
    f"and at mid-year the curve is {half - whole:.0f} mm higher. "
    "The curve rule takes an offset for that."
)

# %% [markdown]
# A fill can be impossible. Had the curve been used in 1992–2009, the result would have come with this warning:

# %% tags=["hide-input"]
with collected() as messages:
    fill_length_at_age(middle, [{"use": "curve"}], curve=population, min_size=508)
page.points([("Warning", message) for message in messages], "caution")

# %% [markdown]
# ### Why not a curve for the landings?
#
# A limit holds the mean of young landed fish up near the limit, so length at age starts flat, steepens, then
# flattens again. A von Bertalanffy curve can only flatten. The paper fits one anyway, with no truncation and
# with each fish weighted by $1/n$ at its age, and reads the residuals.

# %%
limited = landings(population, 30_000, min_size=508).query("age < 16")  # simulated
unlimited = landings(population, 30_000).query("age < 16")

curve, under_limit = landings_residuals(limited)
_, no_limit = landings_residuals(unlimited)

# %% tags=["hide-input"]
page.figure(
    figures.landings_bias({"20-inch limit": under_limit, "No limit": no_limit}),
    "Mean residual at each age, for a curve fitted to simulated landings. "
    "The empirical means lie on zero by construction. "
    "After the paper's Figures 7 and 9.",
    "Under the limit the residuals are well below zero at ages 3 and 4, "
    "and above it from about age 7. With no limit they stay near zero.",
)
miss = [
    np.average(table["bias"].abs(), weights=table["n"])
    for table in (under_limit, no_limit)
]
page.say(
    f"Under the limit the curve misses the mean at a fish's age by {miss[0]:.0f} mm "
    "on average, most at the ages that fill the landings, and t₀ falls "
    f"to {number(curve.params['t0'], 3)} from a true {number(population['t0'], 2)}. "
    f"With no limit it misses by {miss[1]:.0f} mm."
)

# %% [markdown]
# A curve with one SD also misses how the spread of the landings changes with age.

# %% tags=["hide-input"]
spreads = pd.DataFrame(
    {
        name: table["sd"].where(table["n"] >= 25)
        for name, table in {
            "1983–1991": early_filled,
            "1992–2009": middle_filled,
            "2010–2024": late_filled,
        }.items()
    }
)
page.figure(
    charts.lines(
        spreads,
        "Calendar age (years)",
        "SD of length (mm)",
        markers=True,
        reference=population["sd"],
    ),
    "The paper's SD at each adequately sampled age. "
    "The level line is the population curve's SD. After its Figures 8 and 12.",
    "In every period the SD rises to a peak at age 4 or 5; "
    "in the two later periods it then settles well below the population's value.",
)

# %% [markdown]
# ## Where it fails
#
# The means carry each period's mix of gears and year classes, so they cannot be moved to another period. They
# need not even rise with age. And the threshold counts fish, not trips: 25 fish from one boat are not an
# adequate sample.
#
# ## When to use it
#
# **Use it** for the landings of each period in which a limit or a market shaped what was kept, from
# fishery-dependent fish only. State the fill rules, and check that filled means are legal sizes.
#
# **Do not use it** for the population, or to forecast under a new limit. There,
# `fit.predict_landings` from [chapter 1](growth.ipynb) is the tool. Where most ages need filling, a curve is the
# more honest summary.
