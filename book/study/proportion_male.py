# %% [markdown]
# # Proportion male

# %% tags=["remove-input"]
from agebook.report import ogives
from agebook.report.study import open_page

page, results = open_page("proportion_male")

# %% [markdown]
# ## Method
#
# In a sequential hermaphrodite, the probability that a fish of whole age or length $x$ is male is taken to be
#
# $$ P(x) = \frac{1}{1 + e^{-\text{slope}\,(x - x_{50})}}, $$
#
# fitted by maximum likelihood. The slope is positive in a protogynous species, whose females become males.

# %% tags=["remove-input"]
ogives.describe(page, results["proportion_male"], results.study.proportion_male)

# %% [markdown]
# ## The change of sex

# %% tags=["remove-input"]
ogives.show(page, results["proportion_male"])
