# %% [markdown]
# # Maturity

# %% tags=["remove-input"]
from agebook.report import ogives, screen
from agebook.report.study import open_page

page, results = open_page("maturity")

# %% [markdown]
# ## Method
#
# The maturity ogive is the probability that a fish of whole age or length $x$ is mature. It is the logistic curve
#
# $$ P(x) = \frac{1}{1 + e^{-\text{slope}\,(x - x_{50})}}, $$
#
# fitted by maximum likelihood. Its midpoint $x_{50}$ is the age (A50) or length (L50) at 50% maturity.

# %% tags=["remove-input"]
ogives.describe(page, results["maturity"], results.study.maturity)

# %% [markdown]
# ## Ogives by group

# %% tags=["remove-input"]
ogives.show_groups(page, results["maturity"])

# %% [markdown]
# ## Proportion mature

# %% tags=["remove-input"]
ogives.show(page, results["maturity"], results["maturity"].by)

# %% [markdown]
# ## Screen for groups that differ

# %% tags=["remove-input", "web-only"]
screen.show(page, results, "maturity")
