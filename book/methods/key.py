# %% [markdown]
# # 3. The age-length key and mortality
#
# An age-structured assessment needs the age composition of each fleet's catch, but most of the fish that are sampled
# from a fishery are only measured. A common shortcut is to invert the growth curve and read one age from each length.
# {cite:t}`saul` asked **how the catch at age should be estimated when fish of one length can belong to many age
# classes**, as they can in the gray triggerfish (*Balistes capriscus*) of the Gulf of Mexico.
#
# They pooled the aged fish of many Gulf studies and estimated the probability of each age within each 25 mm class
# of fork length. They call this a categorical, or multinomial, model, and we use its usual name, an age-length key. They
# applied it to the length samples of the commercial fleet and of three recreational sources (headboats, the Marine
# Recreational Fisheries Statistics Survey, and Texas), stratified by year and by region, east or west of the
# Mississippi River. For each stratum they compared the catch at age with that from an inverted von Bertalanffy curve,
# and estimated total mortality, $Z$, from the descending limb of the key's age distribution.
#
# They found that the key gave feasible age distributions even in small samples, chiefly from the western Gulf, where
# the inverted curve gave uneven ones, and that only the key provided standard errors. They recommended an alternative
# to the inverted curve, such as theirs, wherever length at age is highly variable.
#
# The paper tabulates its growth parameters, but gives its results only as figures. All fish in this chapter are
# therefore simulated, with the advantage that their true ages are known.
# {nb-download}`Download the chapter as a notebook <key.ipynb>`.

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from agebook import published
from agebook.report import charts, figures, key_figures
from agebook.report.page import Page
from agebook.simulate import fishery, fleets
from agebook.simulate import key_trials as trials
from agebook.simulate.fish import triggerfish, triggerfish_ages
from support import (
    age_length_key,
    ages_from_curve,
    catch_curves,
    combined_key,
    expand,
    plot,
)
from support.errors import collected

page = Page("3")
curves = published.saul_curves()

# %% [markdown]
# ## Growth of gray triggerfish
#
# The paper gives an ordinary von Bertalanffy curve for the western Gulf, and "sloped" curves, with a fourth parameter
# $c$, for the eastern Gulf and the whole Gulf. It does not print the sloped formula. We take it to be the following,
# which we have not been able to confirm:
#
# $$ \mu(t) = (L_\infty + c\,t)\left(1 - e^{-k(t - t_0)}\right). $$
#
# Nor does it give the variation in length at age. Our simulated lengths are normal about these curves, with a
# coefficient of variation of 12%.

# %% tags=["hide-input"]
page.table(
    published.table("saul_table1"),
    "Growth parameters of gray triggerfish, reprinted from Saul and Ingram's Table 1.",
    decimals="printed",
)
page.figure(
    charts.lines(figures.curves(curves, 14), figures.AGE, "Mean fork length (mm)"),
    "Mean length at age from the parameters of Saul and Ingram's Table 1.",
    "All three curves rise steeply to age 3 and then slowly, "
    "so that a few centimetres separate many ages.",
)

# %% [markdown]
# ## The method
#
# ### The key and the catch at age
#
# The aged fish are sorted into length classes $i$ and ages $j$, from 0 to a plus group of 10 and older. The $n_i$ fish
# of each length class are treated as a multinomial sample, so the probability of age $j$ and its standard error are
#
# $$ q_{ij} = \frac{n_{ij}}{n_i}, \qquad \text{SE}(q_{ij}) = \sqrt{\frac{q_{ij}(1 - q_{ij})}{n_i}}. $$
#
# The paper also places these proportions in a general linear model for categorical data, but does not specify its terms, so
# we use them as observed.
#
# Each measured fish is divided among the ages by the probabilities of its length class. The paper sums these
# probabilities over the fish, and sums their standard errors in the same way. If a proportion $l_i$ of the $N$ measured
# fish is in class $i$, the proportion at age and its *summed* standard error are
#
# $$ p_j = \sum_i l_i\, q_{ij}, \qquad \text{SE}_\text{summed}(p_j) = \sum_i l_i\, \text{SE}(q_{ij}). $$
#
# In this example 5,000 fish are measured, and 1,000 of them are aged. The paper does not say what it did with a length
# class that had no aged fish, so the example keeps to lengths that have some.

# %%
shares = triggerfish_ages(mortality=0.4)  # the true age composition
measured = triggerfish(5000, shares, seed=1)  # simulated
aged = measured.head(1000)
covered = measured[(measured["length"] // 25).isin(aged["length"] // 25)]

n_ij = pd.crosstab(aged["length"] // 25, aged["age"].clip(upper=10))
n_i = n_ij.sum(axis=1)
q = n_ij.div(n_i, axis=0)
se_q = np.sqrt((q * (1 - q)).div(n_i, axis=0))

l_i = (covered["length"] // 25).value_counts(normalize=True)
p = l_i @ q
se_summed = l_i @ se_q

# %% [markdown]
# ### Total mortality
#
# If recruitment and mortality are constant, the numbers in the catch decline exponentially from the age $t_a$ at which
# fish are recruited to the fishery:
#
# $$ N_t = N_a\, e^{-Z(t - t_a)}. $$
#
# The paper takes $t_a$ to be the most frequent age in each year's catch, which it treats as 50% recruited, and fits this
# catch curve from there through the plus group. We fit it as a linear regression of log catch on age.

# %%
limb = p.loc[p.idxmax() :]
z_paper = -np.polyfit(limb.index, np.log(limb), deg=1)[0]

# %% [markdown]
# ### The same calculation with `support`

# %%
key = age_length_key(aged, bin_width=25, plus_group=10)
result = key.apply(covered)
z = catch_curves(result, plus_group=10).set_index("method")["z"]

at_age = result.set_index("age").loc[p.index]
np.testing.assert_allclose(at_age["proportion"], p, atol=1e-9)
np.testing.assert_allclose(at_age["se_summed"], se_summed, atol=1e-9)
np.testing.assert_allclose(z["paper"], z_paper, atol=1e-9)

for name, answer in {
    "NumPy": (p[3], se_summed[3], z_paper),
    "support": (at_age.at[3, "proportion"], at_age.at[3, "se_summed"], z["paper"]),
}.items():
    print("{:8} age 3: {:.4f}, summed SE {:.4f};  Z = {:.4f}".format(name, *answer))

# %% tags=["hide-input"]
with collected():
    smooth = age_length_key(aged, smooth=True)
page.figure(
    figures.key_grid({"Observed": key.table(), "Smoothed": smooth.table()}),
    f"The age-length key from {key.nobs:,} simulated triggerfish, as observed and as "
    "smoothed by a multinomial logit model of age on length (smooth=True). "
    "A triangle marks a length class with no aged fish.",
    "A dark band runs from young, short fish to old, long ones. "
    "In the middle it is pale and wide: one length class spans many ages.",
)
with collected() as notes:
    ages = key.apply(measured)
page.say(
    f"The example left out {len(measured) - len(covered)} fish in length classes with "
    "no aged fish. The package does not drop such fish. It assigns ages to all "
    f"{ages['number'].sum():,.0f}, and reports how it filled those classes:"
)
page.points([("Warning", note) for note in notes], "caution")

# %% [markdown]
# ### The inverted growth curve
#
# The older method gives each fish the age at which the mean growth curve reaches its length. For the ordinary von
# Bertalanffy curve of the western Gulf, that age is
#
# $$ t = t_0 - \frac{1}{k} \ln\left(1 - \frac{L}{L_\infty}\right), $$
#
# which we round down to a whole year. A fish longer than $L_\infty$ has no such age. The paper does not say what it did
# with those fish, and we put them in the plus group. `ages_from_curve` does the same, and also inverts the sloped curves.

# %%
western = triggerfish(5000, shares, "Western Gulf", seed=1)  # simulated
linf, k, t0 = (curves["Western Gulf"][name] for name in ("linf", "k", "t0"))

below = western["length"][western["length"] < linf]
t = t0 - np.log(1 - below / linf) / k
age_class = np.floor(t).clip(0, 10).reindex(western.index, fill_value=10)
by_numpy = np.bincount(age_class.astype(int))

with collected():  # holds back a warning about the fish longer than linf
    by_support = ages_from_curve(western, curves["Western Gulf"])["number"]
np.testing.assert_allclose(by_support, by_numpy)

print("Fish at ages 0 to 10+")
print("NumPy   ", by_numpy)
print("support ", by_support.to_numpy(int))
print("truth   ", np.bincount(western["age"].clip(upper=10)))

# %% [markdown]
# ## Catch at age by fleet, year and region
#
# The purpose of the paper is to produce a catch at age and a mortality estimate for every stratum. We follow its
# procedure on a simulated fishery with a commercial and a recreational fleet, two regions and five years. Each region has
# its own growth curve from the paper, and the western samples are the smaller, as they were there. The rest is our choice:
# the recreational fleet selects younger fish, and $Z$ rises from year to year in the east while it stays constant in the west.
#
# As we read the paper, one key is built from aged fish pooled over the whole Gulf, and is applied to the lengths of
# every stratum. The inverted curve, in contrast, is that of the stratum's own region.

# %%
landed = fleets.landings()  # simulated: fleet, region, year, length and true age
strata = ["fleet", "region", "year"]

with collected():  # holds back the warnings about sparse length classes
    pooled_key = age_length_key(landed.sample(2000, random_state=0))
    catch = pooled_key.apply(landed, by=strata)
    z_pooled = catch_curves(catch, by=strata, plus_group=10, methods=["regression"])

# %% tags=["hide-input"]
latest = landed[landed["year"] == fleets.YEARS[-1]]
compared = {}
for fleet, of_fleet in latest.groupby("fleet"):
    for region, curve in curves.items():
        part = of_fleet
        if region != "Gulfwide":
            part = of_fleet[of_fleet["region"] == region]
        with collected():
            by_key = pooled_key.apply(part).set_index("age")
            by_curve = ages_from_curve(part, curve).set_index("age")
        compared[f"{fleet}, {region}"] = by_key.assign(
            inverted=by_curve["proportion"],
            truth=part["age"].clip(upper=10).value_counts(normalize=True),
        ).fillna({"truth": 0})
page.figure(
    key_figures.catch_at_age(compared),
    "Simulated catch at age in the last year, from the pooled key and from the "
    "inverted growth curve. The six panels are the sectors and regions of the "
    "paper's Figures 1 to 6, each of which shows several years.",
    "In the Gulfwide and eastern commercial panels the key follows the true ages, and "
    "the inverted curve is too flat. In the recreational ones the key peaks a year too "
    "late. In the western panels the key makes the catch too young, and the inverted "
    "curve puts too many fish in the plus group.",
    name="fig-catch-at-age",
)
percent = 100 * catch.pivot(index=strata, columns="age", values="proportion")
percent.columns = [*map(str, percent.columns[:-1]), "10+"]
percent.insert(0, "n", landed.groupby(strata).size())
page.table(
    percent,
    "Simulated catch at age (%) from the pooled key, by fleet, region and year. "
    "n is the number of fish measured.",
    decimals=1,
)
misassigned = pd.DataFrame(
    {
        name: 50
        * table[["proportion", "inverted"]].sub(table["truth"], axis=0).abs().sum()
        for name, table in compared.items()
    }
)
east_commercial = misassigned["Commercial, Eastern Gulf"]
east_recreational = misassigned["Recreational, Eastern Gulf"]
west = misassigned.filter(like="Western").mean(axis=1)
page.say(
    "We measure the error of an age composition as the percentage of the catch that "
    "would have to change age class to match the truth. For the eastern commercial "
    f"catch in {page.ref('fig-catch-at-age')}, it is "
    f"{east_commercial['proportion']:.0f}% for the key and "
    f"{east_commercial['inverted']:.0f}% for the inverted curve. The pooled key does "
    "less well where a stratum differs from the pooled sample. The eastern recreational "
    "catch is younger than that sample, so the key makes it too old, and the two "
    f"errors are {east_recreational['proportion']:.0f}% and "
    f"{east_recreational['inverted']:.0f}%. In the west they average "
    f"{west['proportion']:.0f}% and {west['inverted']:.0f}%. The key's western "
    "distributions are smooth, as the paper found, but here they are too young, because "
    "western fish are shorter at age and the key consists mostly of eastern fish."
)

# %% [markdown]
# ## Total mortality by fleet, year and region
#
# The paper's procedure fits the catch curve through the plus group. We compare it with the same regression stopped at age
# 9, and with that regression when each stratum has a key of its own, made by ageing half of its measured fish.

# %%
with collected():
    own_keys = age_length_key(landed[::2], by=strata)
    own_catch = own_keys.apply(landed, by=strata)
    z_own = catch_curves(own_catch, by=strata, plus_group=10, methods=["regression"])

# %% tags=["hide-input"]
pooled, own = (
    table.pivot(index=strata, columns="method", values="z")
    for table in (z_pooled, z_own)
)
PAPER, POOLED, OWN = "Pooled key, with 10+", "Pooled key, to age 9", "Own key, to age 9"
z_table = pd.DataFrame(
    {
        PAPER: pooled["paper"],
        POOLED: pooled["regression"],
        OWN: own["regression"],
        "True Z": fleets.true_z(),
    }
)
page.figure(
    charts.lines(
        {
            ", ".join(names): part.droplevel(["fleet", "region"])
            for names, part in z_table.groupby(["fleet", "region"])
        },
        "Year",
        "Z (per year)",
        markers=True,
    ),
    "Total mortality in the simulated fishery, by fleet, region and year. "
    "The pooled key with the 10+ group is the paper's procedure.",
    "In the east the paper's procedure is below the true Z and rises too slowly. "
    "In the west both pooled-key estimates are far above the true Z. "
    "Each stratum's own key is close to the truth in both regions.",
    name="fig-z-by-stratum",
)
page.table(
    z_table,
    f"The simulated estimates of Z (per year) in {page.ref('fig-z-by-stratum')}.",
    decimals=2,
)
by_year = z_table.groupby(["region", "year"]).mean()
rise = by_year.loc["Eastern Gulf"].iloc[-1] - by_year.loc["Eastern Gulf"].iloc[0]
western_z = by_year.loc["Western Gulf"].mean()
page.say(
    "Including the plus group lowers the estimate by "
    f"{(z_table[POOLED] - z_table[PAPER]).mean():.2f} per year on average. Pooling the "
    "key has two further effects. First, it damps changes over time: the eastern Z "
    f"rises by {rise['True Z']:.2f} over the five years, but the pooled key "
    f"shows a rise of {rise[POOLED]:.2f}, against {rise[OWN]:.2f} from each stratum's "
    "own key (both to age 9). Second, it mistakes a regional difference in growth for one in mortality: "
    f"the western Z is {western_z['True Z']:.2f}, but the pooled key gives "
    f"{western_z[POOLED]:.2f} on average ({western_z[PAPER]:.2f} with the plus group), "
    f"against {western_z[OWN]:.2f} from the strata's own "
    "keys. The sizes of these errors belong to this simulation, and are not "
    "corrections to the paper's estimates."
)

# %% [markdown]
# ## How well the method performs
#
# ### The key against the inverted curve
#
# To compare the two methods without the effect of pooling, we repeat the comparison with aged fish that are a random
# subsample of the measured fish.

# %% tags=["hide-input"]
errors = trials.misplaced_table(replicates=10)
page.table(
    errors,
    "Error in the age composition (% of the catch), averaged over 10 simulated "
    "samples. The inverted curve is given the true growth parameters.",
    decimals=1,
)
large, small = (errors.xs(n, level="aged").mean() for n, _ in trials.SIZES)
page.say(
    f"With the large samples the error is {large['Key']:.0f}% for the key and "
    f"{large['Inverted curve']:.0f}% for the inverted curve. With the small samples it "
    f"is {small['Key']:.0f}% and {small['Inverted curve']:.0f}%, and smoothing the key "
    f"gives {small['Smoothed key']:.0f}%. The key's error is sampling error, which "
    "declines as more fish are aged. Most of the inverted curve's error is bias, which "
    "remains in large samples."
)

# %% [markdown]
# ### Standard errors of the age composition
#
# Summing standard errors is exact for fish of one length class, because they share one estimate $q_{ij}$. Across
# classes it overstates the error, because their estimates are independent. It also leaves out the sampling of lengths.
# The paper reports wider intervals for its small samples, but with one pooled key the summed standard error of a
# proportion, as we read the method, does not depend on the number of fish measured. The package reports it as
# `se_summed`, beside a two-stage standard error, `se`, which has a term for each stage of sampling:
#
# $$ \text{SE}^2(p_j) = \sum_i \frac{l_i^2\, q_{ij}(1 - q_{ij})}{n_i - 1} + \sum_i \frac{l_i\,(q_{ij} - p_j)^2}{N}. $$
#
# For the first example of this chapter, it is calculated as follows.

# %%
from_ages = l_i**2 @ (q * (1 - q)).div(np.maximum(n_i - 1, 1), axis=0)
from_lengths = l_i @ (q - p) ** 2 / len(covered)
se = np.sqrt(from_ages + from_lengths)

np.testing.assert_allclose(at_age["se"], se, atol=1e-9)
print(f"NumPy    age 3: two-stage SE {se[3]:.4f}, summed SE {se_summed[3]:.4f}")
print(f"support  age 3: two-stage SE {at_age.at[3, 'se']:.4f}")

# %% [markdown]
# Both standard errors assume that fish are sampled independently. Under cluster sampling, in which many fish come from each trip
# ([chapter 4](clusters.ipynb)), `key.bootstrap(measured, cluster="trip")` resamples whole trips instead.

# %% tags=["hide-input"]
coverage = pd.DataFrame(
    {"Independent fish": trials.coverage(1), "40 trips of 50 fish": trials.coverage(50)}
)
page.table(
    coverage.head(3).rename_axis("interval"),
    "Coverage (%) of nominal 95% intervals for the proportions at ages 2 to 6, "
    "in 100 simulated samples of 2,000 fish, of which 40% were aged.",
    decimals=1,
)
page.say(
    "For independent fish, intervals from the summed standard error contain the true "
    f"proportion {coverage.iloc[0, 0]:.0f}% of the time, so they are wider than they "
    f"need to be. The two-stage intervals contain it {coverage.iloc[1, 0]:.0f}% of the "
    f"time. When each trip catches fish of similar age, their coverage falls to "
    f"{coverage.iloc[1, 1]:.0f}%, while that of the trip bootstrap is "
    f"{coverage.iloc[2, 1]:.0f}%. The summed intervals are so wide that they still "
    f"contain the truth {coverage.iloc[0, 1]:.1f}% of the time."
)

# %% [markdown]
# ### The plus group in the catch curve
#
# The plus group holds the survivors of many year classes, so it lies above the line through the younger ages and flattens
# a regression that includes it. `catch_curves` therefore leaves it out, and reports the paper's version in a row of its own.

# %%
mortality = catch_curves(ages, plus_group=10, first_age=3, sample_size=key.nobs)

# %% tags=["hide-input"]
z = mortality.set_index("method")["z"]
page.figure(
    figures.catch_curves(
        {"": ages.set_index("age")["number"]},
        {"": mortality[mortality["method"].isin(["regression", "paper"])]},
    ),
    "Catch curve of the 5,000 simulated triggerfish of the first example, "
    "from age 3, when they are almost fully selected.",
    "Log catch falls in a straight line to age 9. The plus group stands well above "
    "that line, and the line that includes it is flatter.",
)
page.table(
    mortality,
    "Total mortality (per year) of the same simulated fish. When the plus group is "
    "left out, the Chapman-Robson and Poisson estimators are the same fit.",
)
exact = catch_curves(
    trials.true_shares(shares).rename("number").reset_index(),
    plus_group=10,
    methods=["regression"],
    first_age=3,
)["z"]
page.say(
    f"These fish were simulated with Z = 0.4. The regression gives {z['regression']:.2f} "
    f"without the plus group and {z['paper']:.2f} with it. The difference is not "
    "sampling error, because the true age composition gives "
    f"{exact[0]:.2f} and {exact[1]:.2f}."
)

# %% [markdown]
# ### Other estimators of total mortality
#
# The package offers three estimators that the paper does not use. The weighted regression refits the line with the first
# fit's predicted log catches as weights, so that the sparse old ages have less influence. The Chapman-Robson estimator
# {cite:p}`chapman1960` and a Poisson regression both depend on the mean age of the recruited fish. We compared these three
# with the plain regression, starting from the modal age, on simulated
# stocks with $Z$ of 0.12, 0.35 or 0.8 and samples of 400 or 2,000 fish.

# %% tags=["hide-input"]
rmse = trials.z_errors()
names = ["Plain regression", "Weighted regression", "Chapman-Robson", "Poisson"]
page.table(
    rmse.set_axis(names, axis=1),
    "Root mean square error of Z (%), from 400 simulated samples for each condition. "
    "Variable recruitment has a log-scale SD of 0.5, and schools are caught on 40 trips.",
    decimals=1,
)
behind = 100 * (rmse.div(rmse.min(axis=1), axis=0).max() - 1)
page.say(
    "No estimator is best under every condition. In its least favourable condition, the "
    f"weighted regression's error is {behind['weighted']:.0f}% larger than that of the "
    f"best estimator, compared with {behind['chapman_robson']:.0f}% for Chapman-Robson "
    f"and {behind['regression']:.0f}% for the plain regression. A report from "
    "agebook therefore recommends the weighted regression, and warns when the estimators disagree."
)

# %% [markdown]
# The standard error of a regression slope does not allow for error in the key or for cluster sampling. If `catch_curves`
# is given bootstrap replicates of the catch at age, it refits $Z$ to each and reports confidence limits.

# %%
by_trip = triggerfish(2000, shares, fish_per_trip=50, seed=4)  # simulated
with collected():
    draws = age_length_key(by_trip[::2]).resample(by_trip, cluster="trip")
bootstrapped = catch_curves(draws, plus_group=10, first_age=3, sample_size=1000)

# %% tags=["hide-input"]
row, held = bootstrapped.set_index("method").loc["weighted"], coverage.iloc[3:, 1]
page.say(
    f"These 40 trips give Z = {row['z']:.2f}, "
    f"with 95% limits of {row['lower']:.2f} to {row['upper']:.2f}. "
    "In the 100 simulated samples of 40 trips described above, the regression's own "
    f"95% interval contained the true Z {held.iloc[0]:.0f}% of the time, "
    f"and the bootstrap interval {held.iloc[1]:.0f}% of the time."
)

# %% [markdown]
# ## Limitations
#
# ### A key from another year
#
# The probability of an age at a given length depends on how many fish of each age there are. A key therefore carries the
# age structure of its own sample into any catch to which it is applied, which is why the pooled key damped the trend in $Z$.
# The same effect hides year classes. In this example a strong year class is 3 years old when the first key is made, and
# we estimate the age composition two years later.

# %%
earlier = triggerfish(5000, triggerfish_ages(strong_age=3), seed=2)  # simulated
later = triggerfish(5000, triggerfish_ages(strong_age=5), seed=3)
with collected():
    same_year = age_length_key(later.head(1500)).apply(later)
    borrowed = age_length_key(earlier).apply(later)

# %% tags=["hide-input"]
years = pd.DataFrame(
    {
        "Own key": same_year["proportion"],
        "Borrowed key": borrowed["proportion"],
        "Truth": trials.true_shares(triggerfish_ages(strong_age=5)),
    }
)
page.figure(
    charts.lines(years, "Age (years); 10 is 10+", "Proportion", markers=True),
    "Age composition of a simulated year, from its own key "
    "and from a key borrowed from two years earlier.",
    "The truth and the year's own key peak at age 5. "
    "The borrowed key shows no such peak, and puts a false one at age 3.",
)
page.say(
    f"Five-year-olds make up {years.at[5, 'Truth']:.0%} of the catch. "
    f"The year's own key estimates {years.at[5, 'Own key']:.0%}, "
    f"but the borrowed key estimates only {years.at[5, 'Borrowed key']:.0%}."
)

# %% [markdown]
# ### Samples that do not represent the stock
#
# A catch curve attributes the whole decline in numbers with age to mortality. Three other things change that decline.
#
# - **A minimum size limit** keeps slow-growing fish out of the landings for years after the modal age, so $Z$ is
#   underestimated. In its reports, agebook starts the catch curve at the age where, by the fitted growth model, nearly all fish are legal.
# - **Length-stratified sampling**, in which a fixed number of fish is aged from each length class, over-represents old fish.
#   The key corrects this, provided that it is applied to all of the measured fish. The report warns if the aged fish are
#   spread over the length classes more evenly than chance would allow.
# - **Dome-shaped selectivity**, or an upward trend in recruitment, steepens the curve and may leave it straight. Neither
#   can be detected from the catch curve alone.

# %% tags=["hide-input"]
misled = trials.misleading_catches().rename(
    index={
        "The truth": "True value",
        "Only the longest tenth is legal": "Size limit that retains the longest 10%",
        "Only a quota of aged fish": "Length-stratified sample, with no key",
        "A dome-shaped gear": "Dome-shaped selectivity",
    }
)
page.table(
    misled,
    "Z from the weighted regression, starting at the modal age, "
    "in large simulated samples from one stock.",
    decimals=2,
    headings={"z": "Z (per year)", "catch": "Sample"},
)

# %% [markdown]
# ## Beyond the paper: the combined key
#
# A year with few or no aged fish needs information from other years. The combined forward and inverse key borrows
# it without borrowing their age structure. See {cite:t}`hoenig1987` for the inverse key, and {cite:t}`ailloud2019` for
# the combination. Our implementation is checked against the R package ALKr, which credits the combined key to Hoenig,
# Heisey and Hanumara.
#
# Year-class strength changes $P(\text{age} \mid \text{length})$, but as long as growth is constant it does not change
# $r_{ij} = P(\text{length class } i \mid \text{age } j)$. Each year $s$ is therefore given its own proportions at age
# $p_{sj}$, and all years share $r$. With $x_{sij}$ aged fish and $u_{si}$ unaged fish, the log-likelihood is
#
# $$ \ell = \sum_s \Big[ \sum_{ij} x_{sij} \ln(r_{ij}\, p_{sj}) + \sum_i u_{si} \ln \sum_j r_{ij}\, p_{sj} \Big]. $$
#
# With one year this reduces to the ordinary key. In `study.yml` it is requested by `key: {by: year, combined: true}`. The
# example is a simulated stock whose young ages are well separated in length, with no aged fish in the second year.

# %%
fish = trials.two_years(otoliths=0)  # simulated: year, age and length
combined = combined_key(fish, by="year", plus_group=6)
with collected():
    second = combined.apply(fish[fish["year"] == 2])
    from_first = age_length_key(fish, plus_group=6).apply(fish[fish["year"] == 2])

# %% tags=["hide-input"]
truth = trials.true_shares(trials.year_shares(2), 6).to_numpy()
page.figure(
    charts.lines(
        pd.DataFrame(
            {
                "Combined key": second["proportion"],
                "Borrowed key": from_first["proportion"],
                "Truth": truth,
            }
        ).set_index(second["age"]),
        "Age (years); 6 is 6+",
        "Proportion",
        markers=True,
    ),
    "Age composition of a simulated year with no aged fish. "
    "The combined key finds the strong year class, "
    "but is less precise at the older ages, whose lengths overlap.",
    "The combined key follows the true peak at age 3. "
    "The borrowed key moves part of it to age 2.",
)
wrong = trials.combined_errors()
page.table(
    wrong,
    "Error in the second year's age composition (% of the catch), by its growth and "
    "its number of aged fish, averaged over 10 simulated samples.",
    decimals=1,
)
same, slower = wrong.loc["Same"], wrong.loc["5% shorter at age"]
page.say(
    "With no aged fish in the second year and no change in growth, the error is "
    f"{same.at[0, 'Ordinary key']:.0f}% for the borrowed key "
    f"and {same.at[0, 'Combined key']:.0f}% for the combined key. "
    "If that year's fish are 5% shorter at age, the combined key takes them to be "
    f"younger than they are, and its error rises to {slower.at[0, 'Combined key']:.0f}%."
)

# %% [markdown]
# ## From the samples to the whole landings
#
# The catch at age above is that of the *measured* fish, as it is in the paper. An assessment needs that of the landings. A port sampler
# measures about as many fish from a trip that landed a thousand as from one that landed thirty, so the small trips count for too
# much. That is a bias whenever large trips take fish of other ages than small ones do. The remedy, which goes beyond the paper, is to
# expand the sample in two stages. If $m_t$ fish were measured from the catch $C_t$ of trip $t$, and the landings of stratum $s$ were $L_s$, then
# fish $i$ stands for $w_i$ landed fish, where
#
# $$ w_i = f_{t(i)}\,\frac{L_s}{\sum_{j \in s} f_{t(j)}}, \qquad f_t = \frac{C_t}{m_t}. $$
#
# Every count in the key then becomes a sum of weights. That applies to the aged fish within a length class as well as to the measured
# fish, since fish of one length can be younger on a large trip. We simulated every fish landed by two fleets over eight years, with younger fish
# on the larger trips, and sampled trips from each fleet and year as a port sampler would.

# %%
everything = fishery.landed()  # simulated: every landed fish, with its true age
fish, totals = fishery.port_sample(everything), fishery.landings(everything)
by = ["year", "fleet"]

f = fish["trip_catch"] / fish.groupby("trip")["length"].transform("size")
stratum_landings = fish.merge(totals, on=by)["landings"]
fish["w"] = (
    f * stratum_landings / f.groupby([fish["year"], fish["fleet"]]).transform("sum")
)

expansion = expand(fish, "trip_catch", totals)
np.testing.assert_allclose(expansion.weights, fish["w"])
with collected():  # holds back a warning about a few long fish
    weighted_key = age_length_key(fish, by=by, weights="w")
    draws = weighted_key.resample(fish, expansion=expansion, replicates=200)
catch_at_age = draws.numbers()

print(f"Landings      {totals['landings'].sum():,}")
print(f"Catch at age  {catch_at_age['number'].sum():,.0f}")

# %% tags=["hide-input"]
commercial = catch_at_age[catch_at_age["fleet"] == "commercial"]
page.figure(
    plot.age_bubbles(commercial, value="number"),
    "Simulated catch at age of the commercial fleet, expanded to its landings. The strong "
    f"{fishery.STRONG_YEAR_CLASS} year class runs up a diagonal. Age 10 is a plus group.",
    "A grid of bubbles by year and age, with a diagonal of large ones from the lower left.",
    name="fig-bubbles",
)
trial = fishery.compare_expansions(everything[everything["year"] == 2019], samples=40)
page.table(
    trial,
    "Error in the catch at age of one simulated year, over 40 port samples. Coverage is the "
    "share of ages for which the estimate ± 2 SE holds the true number.",
    decimals=1,
    name="tab-expansion",
)
bias = trial["Bias in mean age (%)"]
page.say(
    f"Year classes can be followed in {page.ref('fig-bubbles')}. In {page.ref('tab-expansion')}, "
    f"the mean age of the fish as sampled is {bias.iloc[0]:.0f}% too high. Scaling each fleet to "
    f"its landings does not help, and leaves {bias.iloc[1]:.0f}%, because the bias lies within "
    f"the fleets. Expanding by trip as well leaves {abs(bias.iloc[2]):.1f}%. The standard errors "
    "come from resampling trips within strata, with each replicate scaled to the landings "
    f"again, and their intervals hold the truth {trial['Coverage (%)'].iloc[2]:.0f}% of the time, "
    "against a nominal 95%. They fall short most at the youngest ages, which a few large trips supply."
)

# %% [markdown]
# Expansion removes a bias at the cost of precision, since a few large trips then carry much of the estimate. The package warns when one
# trip dominates its stratum, and `cap` limits any trip's share, which brings back some of the bias. It also reports landings from which no
# fish were measured, and does not lend them the ages of another stratum. The standard errors take the landings to be exact.
#
# ## Recommendations
#
# - Use an age-length key in preference to an inverted growth curve whenever age classes overlap in length. The aged fish
#   may be a random or a length-stratified sample.
# - Make a key for each year, and for each region if growth differs (`by=["year", "region"]`), as far as the aged samples
#   allow. Do not use a pooled or borrowed key to follow year classes or trends in $Z$.
# - Smooth a key that rests on few fish. Keep the combined key for years with few or no aged fish, in a stock whose growth
#   is stable and whose ages differ in length.
# - Expand the samples to their trips' catches and to the landings before using them as a catch at age.
# - Report the two-stage standard error, or the trip bootstrap if the fish were sampled by trip.
# - Leave the plus group out of a catch curve. Interpret its slope as $Z$ only if recruitment has no trend and old fish
#   are as vulnerable to the gear as young ones.
#
# ## The paper's tables and figures

# %% tags=["hide-input"]
sectors = [
    "Gulfwide commercial",
    "Gulfwide recreational",
    "western commercial",
    "eastern commercial",
    "western recreational",
    "eastern recreational",
]
items = [
    (
        "Table 1",
        "Growth parameters for the whole Gulf and each region",
        "reprinted",
        "The aged fish are not published, so the curves cannot be refitted.",
    )
]
items += [
    (
        f"Figure {number}",
        f"Catch at age by both methods, and Z, in the {sector} sector",
        "simulated",
        "The length samples are not published. We draw one year"
        + ("." if "Gulfwide" in sector else ", and tabulate all five with their Z."),
    )
    for number, sector in enumerate(sectors, 1)
]
page.table(
    pd.DataFrame(items, columns=["item", "shows", "here", "why"]),
    "The table and figures of Saul and Ingram, and how this chapter treats each.",
)
