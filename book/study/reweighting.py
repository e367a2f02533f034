# %% [markdown]
# # Reweighting

# %% tags=["remove-input"]
from agebook.report.study import open_page
from support.plot import theme

page, results = open_page("reweighting")

# %% [markdown]
# ## Method
#
# If otoliths were not taken at random with respect to length, growth and age frequencies from them are
# biased. Following {cite:t}`chih2012`, each aged fish in length interval $i$ gets the weight
#
# $$
# w_i = \frac{\text{share of the measured fish in interval } i}{\text{share of the aged fish in interval } i}.
# $$
#
# The weights enter the growth fits, the growth comparisons, length-at-age and the age frequency below. The
# age-length key conditions on length, and needs none. The method assumes that the measured fish are
# representative, and it cannot repair an interval that has no otoliths.
#
# ## Weights and their effect

# %% tags=["remove-input"]
page.table(
    results.tables["reweighting"],
    "Aged fish, measured fish and the weight in each length interval, "
    "by its lower edge.",
)
ages = results.tables["age_frequency"]
page.figure(
    theme.lines(
        ages.set_index("age")[["proportion", "reweighted"]].set_axis(
            ["As sampled", "Reweighted"], axis=1
        ),
        "Age (years); the last is a plus group",
        "Proportion",
        markers=True,
    ),
    "Age frequency of the aged fish, before and after reweighting.",
    f"Two lines of proportion against age. {results['reweighting'].headline()}",
)
page.table(ages, "Age frequency of the aged fish, as sampled and reweighted.")
