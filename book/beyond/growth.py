# %% [markdown]
# # 9. Length-stratified sampling, and other growth curves
#
# [Chapter 1](../methods/growth.py) fits one curve to fish that were aged at random, size limits apart. **What if the otoliths
# are a length-stratified sample, the curve has another shape, growth pauses in winter, or the young are missing?** Each is one more
# argument to the same likelihood, so each works with limits, weights, trips and group tests, and needs no start values.
#
# Every fish here is simulated.
# {nb-download}`Download the chapter as a notebook <growth.ipynb>`.

# %% tags=["hide-input"]
import warnings

import pandas as pd
from agebook.report.page import Page
from agebook.simulate import curve_trials as trials
from agebook.simulate.fish import landings
from support import compare_models, fit_growth, plot
from support.display import number

warnings.filterwarnings("ignore", ".*Outliers")  # in simulated fish, only chance
page = Page("9")

# %% [markdown]
# ## Length-stratified sampling
#
# Many programmes measure every fish and age a fixed number from each length bin. The longest and shortest fish of each age
# are then aged far too often. If a share $\pi_h$ of bin $h$ was aged, a fish of age $t$ is aged with probability
#
# $$ S(t) = \sum_h \pi_h \, P(\text{length is in bin } h \mid t), $$
#
# and its density is divided by $S(t)$ {cite:p}`perreault2020`. This generalises the Diaz correction, in which the
# probability of sampling has a single step, from 0 to 1 at the size limit. Give all the measured fish, with a blank age where there is none, and the width of the bins.

# %%
fish = trials.chosen_by_length()  # simulated: age, length
stratified = fit_growth(fish, variance="constant_cv", stratified=25)
ignored = fit_growth(fish, variance="constant_cv")

# %% tags=["hide-input"]
page.figure(
    plot.growth(
        {"Stratified": stratified, "Design ignored": ignored}, truth=trials.SNAPPER
    ),
    "Curves fitted "
    f"to the {stratified.nobs:,} aged fish among {len(fish):,} simulated ones, "
    f"with up to {trials.QUOTA} aged in each {trials.WIDTH} mm bin.",
    "The stratified curve lies on the true one. "
    "The curve that ignores the design runs above it at older ages.",
)

# %% [markdown]
# A bin whose fish were measured but not aged has $\pi_h = 0$. The unit to which lengths were recorded is found from the
# lengths, so that a bin of 25 to 49 mm runs from 24.5 to 49.5. Fish under different size limits get their own shares,
# since a survey and a port sampler seldom age alike: give the unaged fish their limits too.
#
# [Chapter 4](../methods/clusters.py) corrects the same bias by weighting each aged fish by $1/\pi_h$. We try both, on a stock
# that follows the fitted curve and on one whose growth never levels off.

# %% tags=["hide-input"]
right, wrong = (trials.designs(t) for t in (trials.SNAPPER, trials.NEVER_LEVELS))
page.table(
    pd.concat({"Right": right, "Wrong": wrong}, names=["the curve is"]),
    "Von Bertalanffy fits to length-stratified otoliths: "
    "means over 50 simulated samples. "
    f"The right curve has L∞ = {trials.SNAPPER['linf']} mm "
    f"and k = {trials.SNAPPER['k']}. Errors are in mean length at ages 2 and 12.",
)
gap = [
    abs(t.at["Stratified", "linf"] / t.at["Reweighted", "linf"] - 1)
    for t in (right, wrong)
]
page.say(
    "Ignoring the design makes "
    f"12-year-olds {right.at['Design ignored', 'Error at 12 (%)']:.0f}% too long. "
    "Where the curve is right, "
    f"both corrections remove that, and their L∞ differ by {gap[0]:.1%}. "
    f"Where it is wrong they differ by {gap[1]:.0%}, "
    "because reweighting fits the many young fish, "
    "while the stratified fit gives the rare old ones more weight. "
    "So fit both, and read a large gap as lack of fit."
)

# %% [markdown]
# ## The Richards curve
#
# One more parameter, $b$, sets how far through its growth a fish grows fastest {cite:p}`richards1959,tjorve2010`:
#
# $$ \mu(t) = L_\infty \left(1 - b\, e^{-k (t - t_0)}\right)^{1/b}. $$
#
# It is the von Bertalanffy curve at $b = 1$, the Gompertz at 0 and the logistic at −1, as in {cite:t}`schnute1981`. Here
# $t_0$ is **the age of fastest growth**, which FSA calls `ti`. The fit also reports FSA's $B = 1/b$. Hold and test $b$,
# since $B$ leaps from $+\infty$ to $-\infty$ at the Gompertz curve.

# %%
fish = landings(trials.GOMPERTZ, 1500, [0, 350], youngest=0.3)
options = {"min_size": "min_size", "variance": "lognormal"}
richards = fit_growth(fish, curve="richards", **options)
usual = fit_growth(fish, **options)

# %% tags=["hide-input"]
page.figure(
    plot.growth({"Richards": richards, "von Bertalanffy": usual}),
    "Two curves fitted to fish simulated from a Gompertz curve, "
    "half of the catch under a limit.",
    "The Richards curve levels off with the fish. "
    "The von Bertalanffy curve rises above the oldest fish.",
)
low, high = richards.conf_int(method="profile").loc["b"]
page.say(
    f"The fit gives b = {richards.params['b']:z.2f}, with 95% profile limits "
    f"of {number(low, decimals=2)} to {number(high, decimals=2)}, for a true 0. "
    f"Its L∞ is {richards.params['linf']:.0f} mm, "
    f"for a true {trials.GOMPERTZ['linf']}. "
    f"The von Bertalanffy curve gives {usual.params['linf']:,.0f} mm."
)

# %% [markdown]
# ## Seasonal growth
#
# {cite:t}`somers1988` modifies the von Bertalanffy curve so that growth is faster in summer and slower in winter:
#
# $$
# \mu(t) = L_\infty \left(1 - e^{-k\,[T(t) - T(t_0)]}\right), \qquad
# T(t) = t + \frac{\text{amplitude}}{2\pi} \sin 2\pi (t - t_s).
# $$
#
# Growth is fastest at $t_s$, a fraction of a year after the birthday. An amplitude of 0 is no season, and at 1 growth just
# stops in midwinter.

# %%
fish = landings(trials.SEASONAL, 800, mortality=1, youngest=0.2)
curves = ["seasonal_von_bertalanffy", "von_bertalanffy"]
seasonal = fit_growth(fish, curve=curves[0], variance="constant_cv")
ranks = compare_models(fish, curves, ["constant_cv"])

# %% tags=["hide-input"]
page.figure(
    plot.growth(seasonal),
    "The seasonal curve, fitted to simulated fish that were aged to the day.",
    "Length rises in yearly steps, with a pause in each winter.",
)
page.table(
    seasonal.table().assign(truth=pd.Series(trials.SEASONAL))[
        ["truth", "estimate", "se", "lower", "upper"]
    ],
    "The seasonal fit, with 95% limits, beside the truth.",
)
page.say(f"Without the season, AIC is worse by {ranks['delta_aic'].max():.0f}.")

# %% [markdown]
# ## Length at birth
#
# Sharks are born at a length $L_0$ that may be well known, while their young are seldom caught. Holding it gives
#
# $$ \mu(t) = L_\infty - (L_\infty - L_0)\, e^{-kt}, $$
#
# and $t_0$ then follows from the other parameters. Any of the curves can be held in this way.

# %%
sharks = trials.sharks()  # simulated: 150 fish, none younger than 5
held = fit_growth(sharks, variance="constant_cv", fixed={"l0": 524})

# %% tags=["hide-input"]
births = {
    "Not held": None,
    "Held at the truth": trials.BIRTH,
    "Held 30% too high": 1.3 * trials.BIRTH,
}
errors = pd.DataFrame({name: trials.birth_errors(l0) for name, l0 in births.items()}).T
page.table(
    errors.rename_axis("length at birth"),
    "Error against the known truth over 50 simulated samples of sharks.",
)
free, true, high = (errors.loc[name] for name in births)
page.say(
    f"This sample gives k = {held.params['k']:.3f} (SE {held.bse['k']:.3f}), "
    f"for a true {trials.SHARK['k']}. "
    "Over many samples, holding the length at birth takes the SD "
    f"of k from {free['k: SD (%)']:.0f}% to {true['k: SD (%)']:.0f}%."
)

# %% [markdown]
# ## Where they fail

# %% tags=["hide-input"]
page.points(
    [
        (
            "A wrong curve",
            "Neither correction compensates for it, and they err at different ages. "
            "In the stock that never levels off, the stratified fit "
            f"is {-wrong.at['Stratified', 'Error at 2 (%)']:.0f}% short at age 2, "
            "and the reweighted "
            f"one {-wrong.at['Reweighted', 'Error at 12 (%)']:.0f}% short at age 12.",
        ),
        (
            "No young fish",
            "They are what shows the Richards curve's shape. "
            "Without them b and t₀ are left open, and the fit is marked doubtful.",
        ),
        (
            "Whole ages",
            "They cannot show a season, and are refused. "
            "An amplitude above 1, at which fish shrink, is flagged but not capped.",
        ),
        (
            "A wrong length at birth",
            f"One that is 30% too high lowers k by {-high['k: bias (%)']:.0f}%. "
            "With no young fish to contradict it, no check can tell.",
        ),
    ]
)

# %% [markdown]
# ## When to use them
#
# **Use** `stratified=` when the otoliths are length-stratified and you have the measured fish, and report it beside reweighting.
# Try the Richards curve when the residuals bend with age, and the seasonal one for short-lived fish caught through the year.
# Hold the length at birth when it was measured on newborn fish.
#
# **Do not** give `stratified=` and length weights to one fit, which corrects twice. Do not put the $k$ or $t_0$ of a Richards
# curve into a formula that expects von Bertalanffy's, as several for natural mortality do.
