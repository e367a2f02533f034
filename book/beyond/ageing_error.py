# %% [markdown]
# # 7. Ageing error
#
# Two people who read one otolith often count different numbers of annuli. Every age in a key carries that error, and no standard
# error in [chapter 3](../methods/key.py) shows it. **How large is it, and what does it do to an age composition?**
#
# The methods of chapters 7 to 9 come from outside the book's five papers. They were checked against R packages and separate
# R code on real fish, as the [validation page](../guide/validation.md) lists, and not against the papers that
# introduced them. The fish here are simulated, so that the truth is known.
# {nb-download}`Download the chapter as a notebook <ageing_error.ipynb>`.

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from agebook.report.page import Page
from agebook.simulate.example import reads
from agebook.simulate.fish import triggerfish_ages
from support import error_matrix, fit_ageing_error, plot, reader_agreement
from support.ageing_error import FORMS
from support.agreement import TESTS
from support.display import p_value
from support.plot.theme import AGE, lines

page = Page("7", simulated=True)

# %% [markdown]
# ## The method
#
# ### Agreement
#
# Fish $j$ has reads $x_{jr}$, with mean $m_j$ and SD $s_j$. The average percent error {cite:p}`beamish1981` and the
# average CV {cite:p}`chang1982` are
#
# $$
# \text{APE} = 100\,\operatorname{mean}_j \frac{\operatorname{mean}_r |x_{jr} - m_j|}{m_j}, \qquad
# \text{ACV} = 100\,\operatorname{mean}_j \frac{s_j}{m_j}.
# $$
#
# Every fish with at least two reads is included. Neither index distinguishes imprecision from bias. For that, three tests ask
# whether two readers' disagreements are symmetric {cite:p}`evans1998`. Each sums $(u - v)^2/(u + v)$ over pairs of counts,
# of fish that the second reader made older and younger. McNemar's test has one pair. Evans and Hoenig's has one for each size
# of difference, and Bowker's one for each two ages.
#
# Three readers see the same fish here. All read with a CV of 10%, and the third misses an annulus in half of the fish over 5.

# %%
rng = np.random.default_rng(7)  # simulated
truth = triggerfish_ages(mortality=0.3, strong_age=7)
ages = rng.choice(truth.index, 600, p=truth)

three = reads(ages, cv=0.1, readers=3, seed=rng)
three["read3"] -= (ages > 5) & (rng.random(600) < 0.5)

equal = reader_agreement(three[["read1", "read2"]])
unequal = reader_agreement(three[["read1", "read3"]])

# %% tags=["hide-input"]
pairs = pd.DataFrame({"1 and 2": equal, "1 and 3": unequal}).T.rename_axis("readers")
page.table(
    pairs[["agreement", "ape", "acv"]].assign(
        **{f"{name} p": pairs[f"{test}_p"].map(p_value) for test, name in TESTS.items()}
    ),
    "Agreement between pairs of readers. APE and ACV hardly distinguish the biased pair "
    "from the unbiased one, but the tests of symmetry do.",
    1,
    headings={"agreement": "Agree (%)", "ape": "APE (%)", "acv": "ACV (%)"},
)
page.figure(
    plot.age_bias(three),
    "Age-bias plots. Larger circles stand for more fish.",
    "Differences between readers 1 and 2 stay near zero. "
    "Reader 3 falls below both from age 6 on.",
)

# %% [markdown]
# Read an age-bias plot with care, since the first reader errs too. That reader's oldest fish are the over-read ones, so an equal
# second reader seems to under-age them. Beside a strong year class, the second reads are drawn toward it in the same way. The
# tests of symmetry are free of this artefact.
#
# ### The SD at age
#
# An assessment model wants the chance of each read at each true age. Take the read of a fish of whole age $a$ to be normal
# about $a + 0.5$, with SD $\sigma_a$, and then rounded down:
#
# $$
# P(x \mid a) = \Phi\!\left(\frac{x + 1 - (a + 0.5)}{\sigma_a}\right) - \Phi\!\left(\frac{x - (a + 0.5)}{\sigma_a}\right).
# $$
#
# The first and last ages take the tails. This is the matrix that Stock Synthesis builds. No fish's true age is known, so
# the likelihood sums over it, with a free share $p_a$ for each {cite:p}`punt2008`:
#
# $$ \ell = \sum_j \ln \sum_a p_a \prod_r P(x_{jr} \mid a). $$
#
# $\sigma_a$ is proportional to age, a straight line in age, or a curve that bends toward or away from an asymptote.

# %%
two = three[["read1", "read2"]]
fits = {
    form: fit_ageing_error(two, form, oldest=30)
    for form in ["constant_cv", "linear_sd", "curvilinear_sd"]
}
matrix = fits["constant_cv"].matrix()

# %% tags=["hide-input"]
at = np.arange(1, 16)
sds = pd.DataFrame({FORMS[form].label: fit.sd(at) for form, fit in fits.items()}, at)
page.figure(
    lines(sds.assign(truth=0.1 * at), "True age (years)", "SD of a read (years)"),
    "The SD of a read by each form, from the two equal readers.",
    "The three fitted lines lie close to the true one, which rises with age.",
)
cv = fits["constant_cv"]
page.say(
    f"The fitted CV is {cv.params['cv']:.3f} (SE {cv.bse['cv']:.3f}), for a true 0.1. "
    f"The same reads have an ACV of {equal['acv']:.1f}%. "
    "The ACV is not the model's CV: "
    "the SD of two reads runs low, and whole years hide small errors in young fish."
)
page.table(
    matrix.loc[2:9, 1:11].rename_axis("True age"),
    "Part of the ageing-error matrix: "
    "the chance of each read, across, at each true age.",
    2,
)

# %% [markdown]
# ## What it does to an age composition
#
# Error moves fish out of every age and into its neighbours. A strong year class loses more than it gains. The stock here has
# one, at age 7, that is four times the usual size.

# %%
seen = truth @ error_matrix(0.1 * np.maximum(truth.index, 1))

# %% tags=["hide-input"]
both = pd.DataFrame({"True": truth, "As read, at a CV of 10%": seen}).loc[:15]
page.figure(
    lines(both, AGE, "Proportion", markers=True),
    "A strong year class, and the composition that its reads would give.",
    "The peak at age 7 is much lower as read, and ages 6 and 8 are higher.",
)
se = np.sqrt(seen[7] * (1 - seen[7]) / 2000)
page.say(
    f"The year class is {truth[7]:.3f} of the catch, and reads as {seen[7]:.3f}. "
    f"With 2,000 otoliths the standard error would be {se:.3f}, "
    f"so the bias is {(truth[7] - seen[7]) / se:.0f} standard errors, "
    "and more otoliths do not shrink it. "
    f"The ordinary class at age 8 seems {seen[8] / truth[8]:.1f} times its size."
)

# %% [markdown]
# So in a study, repeat reads put a caution on the key when over a fifth of the fish are misread, or when ageing error moves
# the proportion at some age by more than both 0.02 and twice its sampling error. The composition is not corrected. Inverting the
# ageing-error matrix magnifies noise, and an assessment model does better by applying the matrix to its own predictions.
#
# ## Where it fails
#
# Repeat reads measure precision, and not accuracy. If every reader misses the first annulus, they agree and are all wrong. Only
# fish of known age can show that.
#
# The fit takes all readers to be unbiased. Given a biased one, it reports the bias as scatter.

# %% tags=["hide-input"]
mixed = fit_ageing_error(three[["read1", "read3"]], oldest=30)
page.say(
    f"Readers 1 and 3 give a CV of {mixed.params['cv']:.3f}, "
    f"against {cv.params['cv']:.3f} from the equal pair. "
    "The matrix is still centred on the true age, "
    "so it cannot repair the third reader's ages."
)

# %% [markdown]
# Reads that were not independent, as when the second reader saw the first one's count, make the error look small. And the SD at
# old ages rests on few fish: the forms diverge there, so state the form and the oldest age.
#
# ## When to use it
#
# **Use it** whenever age compositions go to an assessment. Have a few hundred fish of all ages read twice, blind. Test for
# symmetry first, and settle any bias between readers before fitting an SD.
#
# **Do not use it** to claim that ages are right, or to compare the ACVs of stocks with unlike age ranges.
