# %% [markdown]
# # 3. The age-length key and mortality
#
# Measuring a fish takes seconds, and ageing it takes a laboratory. **How do we get the ages of many measured
# fish from a few aged ones?** For gray triggerfish, where one length can be almost any age,
# {cite:t}`saul` gave each fish a probability of every age, in place of one age read off a growth curve.
#
# The paper prints its growth curves and no other numbers. The fish here are simulated on those curves, so their
# true ages are known. {nb-download}`Download the chapter as a notebook <key.ipynb>`.

# %% tags=["hide-input"]
import pandas as pd
from agebook import published
from agebook.report import charts, figures
from agebook.report.page import Page
from agebook.simulate import key_trials as trials
from agebook.simulate.fish import triggerfish, triggerfish_ages
from support import age_length_key, ages_from_curve, catch_curves, combined_key
from support.errors import collected

page = Page("3")
curves = published.saul_curves()

# %% [markdown]
# ## The method
#
# Sort the aged fish into 25 mm length classes $i$ and ages $j$, with 10 and over as a plus group. Each class is a
# multinomial sample of $n_i$ fish, so
#
# $$ q_{ij} = \frac{n_{ij}}{n_i}, \qquad \text{SE}(q_{ij}) = \sqrt{\frac{q_{ij}(1 - q_{ij})}{n_i}}. $$
#
# If a share $l_i$ of the $N$ measured fish is in class $i$, the proportion at age is $p_j = \sum_i l_i q_{ij}$.
# The classes need not be even: `bin_width=[100, 200, 300, 500]` gives their lower edges.

# %%
shares = triggerfish_ages(mortality=0.4)
measured = triggerfish(5000, shares, seed=1)  # simulated
aged = measured.head(1000)

key = age_length_key(aged, bin_width=25, plus_group=10)
with collected() as notes:  # keeps the warnings, to show them below
    ages = key.apply(measured)

# %% tags=["hide-input"]
with collected():
    smooth = age_length_key(aged, smooth=True)
page.figure(
    figures.key_grid({"Observed": key.table(), "Smoothed": smooth.table()}),
    f"The key from {key.nobs:,} simulated triggerfish, "
    "as observed and as a multinomial logit of age on length. "
    "A triangle marks a class with no aged fish.",
    "A dark band runs from young, short fish to old, long ones. "
    "In the middle it is pale and wide: one length class spans many ages.",
)
page.table(
    ages.assign(
        truth=trials.true_shares(shares).to_numpy(), plus_group=ages["age"] == 10
    ),
    "Ages of the simulated measured fish. Both standard errors are of the proportion.",
)
page.say(
    f"The key took in {len(measured):,} fish, "
    f"and gave back {ages['number'].sum():,.0f}. "
    "A class with no aged fish is filled, never dropped, and is reported:"
)
page.points([("Warning", note) for note in notes], "caution")

# %% [markdown]
# ## The evidence, by simulation
#
# ### Against the inverted curve
#
# The older method solves the growth curve for age. Two of the paper's three curves are *sloped*. It does not
# give the formula. We read it as follows, and have not confirmed that against its source:
#
# $$ \mu(t) = (L_\infty + c\,t)\left(1 - e^{-k(t - t_0)}\right). $$
#
# A fish longer than an ordinary curve's $L_\infty$ has no solution. It joins the plus group, and is counted.

# %%
inverted = ages_from_curve(measured, curves["Gulfwide"], plus_group=10)

# %% tags=["hide-input"]
page.figure(
    charts.lines(figures.curves(curves, 14), figures.AGE, "Mean fork length (mm)"),
    "The three curves of Saul and Ingram's Table 1. "
    "The western one is an ordinary von Bertalanffy curve.",
    "All three rise steeply to age 3 and then slowly, "
    "so that a few centimetres separate many ages.",
)
with collected():
    compared = {
        f"{n:,} aged, {m:,} measured": trials.estimates(
            measured.head(n), measured.head(m)
        )
        for n, m in trials.SIZES
    }
page.figure(
    charts.lines(
        {
            name: table.assign(Truth=trials.true_shares(shares))[
                ["Key", "Inverted curve", "Truth"]
            ]
            for name, table in compared.items()
        },
        "Age (years); 10 is 10+",
        "Proportion",
        markers=True,
    ),
    "Age composition of simulated Gulfwide triggerfish by each method. "
    "After the paper's Figures 1 to 6.",
    "With a large sample the key follows the truth, "
    "while the inverted curve flattens the peak "
    "and swells the youngest and oldest ages. With a small sample both are ragged.",
)
errors = trials.misplaced_table()
page.table(
    errors,
    "Percentage of the catch that would have to change age to match the truth, "
    "averaged over 20 simulated samples. "
    "The inverted curve is given the true parameters.",
    decimals=1,
)
large, small = (errors.xs(n, level="aged").mean() for n, _ in trials.SIZES)
page.say(
    f"With the large sample the key misplaces {large['Key']:.0f}% of the catch, "
    f"and the inverted curve {large['Inverted curve']:.0f}%. "
    f"With the small one they misplace {small['Key']:.0f}% "
    f"and {small['Inverted curve']:.0f}%. The key's error is noise, "
    "which more otoliths remove. The curve's is bias, which nothing removes."
)

# %% [markdown]
# ### Three standard errors
#
# The paper adds up the standard errors of single fish, which gives `se_summed` $= \sum_i l_i\, \text{SE}(q_{ij})$.
# That is exact within a class, too large across classes, and leaves out the sampling of lengths. The two-stage
# `se` has a term for each stage:
#
# $$ \text{se}^2 = \sum_i \frac{l_i^2\, q_{ij}(1 - q_{ij})}{n_i - 1} + \sum_i \frac{l_i\,(q_{ij} - p_j)^2}{N}. $$
#
# Both take fish to be independent. `key.bootstrap(measured, cluster="trip")` resamples whole trips instead.

# %% tags=["hide-input"]
covered = pd.DataFrame(
    {"Independent fish": trials.coverage(1), "40 trips of 50 fish": trials.coverage(50)}
)
page.table(
    covered.head(3).rename_axis("interval"),
    "How often (%) a 95% interval holds the true proportion, "
    "for ages 2 to 6 in 100 simulated samples of 2,000 fish, 40% of them aged.",
    decimals=1,
)
page.say(
    f"The summed SE covers {covered.iloc[0, 0]:.0f}% of the time, "
    "so its intervals are too wide. "
    f"The two-stage SE covers {covered.iloc[1, 0]:.0f}% for independent fish, "
    f"but {covered.iloc[1, 1]:.0f}% when they school by age. "
    f"There the bootstrap covers {covered.iloc[2, 1]:.0f}%."
)

# %% [markdown]
# ### Mortality from the catch curve
#
# With steady recruitment, numbers fall as $N_t = N_0\, e^{-Zt}$ once fish are fully caught by the gear. The paper
# fits that from the peak age through the plus group. But the plus group holds many ages, and so lifts the end of the
# line. `catch_curves` leaves it out, and reports the paper's version beside the rest.

# %%
mortality = catch_curves(ages, plus_group=10, first_age=3, sample_size=key.nobs)

# %% tags=["hide-input"]
z = mortality.set_index("method")["z"]
page.figure(
    figures.catch_curves(
        {"": ages.set_index("age")["number"]},
        {"": mortality[mortality["method"].isin(["regression", "paper"])]},
    ),
    "The catch curve of the simulated triggerfish, "
    "from age 3, where the gear takes nearly all.",
    "Log catch falls in a straight line to age 9. The plus group stands well above "
    "that line, and the line that includes it is flatter.",
)
page.table(
    mortality,
    "Total mortality per year. "
    "With older fish left out, Chapman-Robson and Poisson are the same fit.",
)
exact = catch_curves(
    trials.true_shares(shares).rename("number").reset_index(),
    plus_group=10,
    methods=["regression"],
    first_age=3,
)["z"]
page.say(
    "The simulation has Z = 0.4. "
    f"The regression gives {z['regression']:.2f} without the plus group "
    f"and {z['paper']:.2f} with it. This is no accident of the sample: "
    f"the true proportions give {exact[0]:.2f} and {exact[1]:.2f}."
)

# %% [markdown]
# ### Which estimator, and how sure?
#
# The weighted regression fits the line again, with the first fit's log catches as weights, so that the sparse old ages
# count for less. Chapman-Robson and the Poisson model rest on the mean age. We tried all four from the peak age, on
# stocks with $Z$ of 0.12, 0.35 or 0.8 and samples of 400 or 2,000.

# %% tags=["hide-input"]
rmse = trials.z_errors()
names = ["Plain regression", "Weighted regression", "Chapman-Robson", "Poisson"]
page.table(
    rmse.set_axis(names, axis=1),
    "Root mean square error of Z (%), in 400 simulated samples a row. "
    "Recruitment varies with a log SD of 0.5, and schools are caught on 40 trips.",
    decimals=1,
)
behind = 100 * (rmse.div(rmse.min(axis=1), axis=0).max() - 1)
page.say(
    "No estimator is best everywhere. At its worst, the weighted regression's error "
    f"is {behind['weighted']:.0f}% above the best one's, "
    f"against {behind['chapman_robson']:.0f}% for Chapman-Robson "
    f"and {behind['regression']:.0f}% for the plain regression. "
    "So a study recommends it, and says so when the estimators disagree."
)

# %% [markdown]
# A catch curve's own standard error knows nothing of the key or of trips. Give `catch_curves` the key's bootstrap
# replicates, and it refits $Z$ to each.

# %%
schools = triggerfish(2000, shares, fish_per_trip=50, seed=4)  # simulated
with collected():
    draws = age_length_key(schools[::2]).resample(schools, cluster="trip")
by_trip = catch_curves(draws, plus_group=10, first_age=3, sample_size=1000)

# %% tags=["hide-input"]
row, held = by_trip.set_index("method").loc["weighted"], covered.iloc[3:, 1]
page.say(
    f"These 40 trips give Z = {row['z']:.2f}, "
    f"with 95% limits of {row['lower']:.2f} to {row['upper']:.2f}. "
    "In the 100 simulated samples of 40 trips above, "
    f"the regression's ±1.96 SE held the true Z {held.iloc[0]:.0f}% of the time, "
    f"and the bootstrap's limits {held.iloc[1]:.0f}%."
)

# %% [markdown]
# ## Where it fails
#
# ### A borrowed key
#
# A key is $P(\text{age} \mid \text{length})$, and that depends on how many fish there are of each age. So a key
# carries the age structure of its own sample to wherever it is used. Here one year has a strong class of 3-year-olds.
# We age a later year, when they are 5, with each year's key.

# %%
then = triggerfish(5000, triggerfish_ages(strong_age=3), seed=2)
now = triggerfish(5000, triggerfish_ages(strong_age=5), seed=3)
with collected():
    own, borrowed = (
        age_length_key(now.head(1500)).apply(now),
        age_length_key(then).apply(now),
    )

# %% tags=["hide-input"]
years = pd.DataFrame(
    {
        "Own key": own["proportion"],
        "Borrowed key": borrowed["proportion"],
        "Truth": trials.true_shares(triggerfish_ages(strong_age=5)),
    }
)
page.figure(
    charts.lines(years, "Age (years); 10 is 10+", "Proportion", markers=True),
    "One simulated year's ages, from its own key and from that of two years before.",
    "The truth and the year's own key peak at age 5. "
    "The borrowed key shows no such peak, and puts a false one at age 3.",
)
page.say(
    f"Five-year-olds are {years.at[5, 'Truth']:.0%} of the catch. "
    f"The year's own key finds {years.at[5, 'Own key']:.0%}, "
    f"and the borrowed key {years.at[5, 'Borrowed key']:.0%}."
)

# %% [markdown]
# ### Catches that are not the stock
#
# A catch curve reads mortality from whatever thins the catch. Three things besides death do that.
#
# - **A minimum size** hides the slow growers for years after the peak, so $Z$ comes out low. A study starts the curve
#   where the fitted growth model says that the limit keeps nearly all fish.
# - **A quota of otoliths** for each length class takes too many old fish. The key puts that right, but only if it is
#   given the unaged fish too. A study looks for the quota's mark: classes more even than chance allows.
# - **Dome-shaped selectivity**, or rising recruitment, steepens the curve and can leave it straight. No check can see that.

# %% tags=["hide-input"]
misled = trials.misleading_catches()
page.table(
    misled,
    "The weighted regression from the peak age, on large simulated catches.",
    decimals=2,
    headings={"z": "Z (per year)"},
)

# %% [markdown]
# ## From other literature: the combined key
#
# This method is not Saul and Ingram's. It comes from {cite:t}`hoenig1987` and {cite:t}`ailloud2019`, and we checked it
# against the R package ALKr, not against those papers.
#
# Year classes change $P(\text{age} \mid \text{length})$, but not $r_{ij} = P(\text{length class } i \mid \text{age } j)$,
# as long as growth is steady. So let each year $s$ have its own proportions $p_{sj}$, and let all years share $r$. With
# $x_{sij}$ aged fish and $u_{si}$ unaged ones, we maximise
#
# $$ \ell = \sum_s \Big[ \sum_{ij} x_{sij} \ln(r_{ij}\, p_{sj}) + \sum_i u_{si} \ln \sum_j r_{ij}\, p_{sj} \Big]. $$
#
# With one year this is the ordinary key. In `study.yml` it is `key: {by: year, combined: true}`. Here is a simulated
# stock whose young ages differ well in length, with no otoliths from the second year.

# %%
fish = trials.two_years(otoliths=0)  # simulated: year, age and length
combined = combined_key(fish, by="year", plus_group=6)
with collected():
    second = combined.apply(fish[fish["year"] == 2])
    lent = age_length_key(fish, plus_group=6).apply(fish[fish["year"] == 2])

# %% tags=["hide-input"]
truth = trials.true_shares(trials.year_shares(2), 6).to_numpy()
page.figure(
    charts.lines(
        pd.DataFrame(
            {
                "Combined key": second["proportion"],
                "Borrowed key": lent["proportion"],
                "Truth": truth,
            }
        ).set_index(second["age"]),
        "Age (years); 6 is 6+",
        "Proportion",
        markers=True,
    ),
    "The ages of a simulated year with no otoliths. "
    "The combined key finds the strong year class, "
    "but is erratic among older ages, whose lengths overlap.",
    "The combined key follows the true peak at age 3. "
    "The borrowed key moves part of it to age 2.",
)
wrong = trials.combined_errors()
page.table(
    wrong,
    "Percentage of the second year's catch put at a wrong age, "
    "averaged over 10 simulated samples.",
    decimals=1,
)
same, slower = wrong.loc["Same"], wrong.loc["5% shorter at age"]
page.say(
    "With no otoliths and the same growth, "
    f"the borrowed key misplaces {same.at[0, 'Ordinary key']:.0f}% of the catch, "
    f"and the combined key {same.at[0, 'Combined key']:.0f}%. "
    "If that year's fish are 5% shorter at age, "
    f"the combined key misplaces {slower.at[0, 'Combined key']:.0f}%: "
    "it reads slow growth as youth. So its verdict in a study states that assumption."
)

# %% [markdown]
# ## When to use it
#
# **Use a key** when the aged and the measured fish come from the same year and stock, and make one for each year
# (`by="year"`) if the otoliths allow. The aged fish may be chosen by length. Report the trip bootstrap where there
# are trips, and smooth a thin key. Keep the combined key for years with few or no otoliths, in a stock whose growth is
# steady and whose ages differ in length.
#
# **Do not** follow year classes with a pooled or borrowed key, and do not invert a growth curve when ages overlap in
# length. Read $Z$ from a catch curve only if recruitment has no trend and old fish are as catchable as young ones.
