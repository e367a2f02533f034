# %% [markdown]
# # Age composition

# %% tags=["remove-input"]
import numpy as np
from agebook.report import screen
from agebook.report.study import open_page
from support import plot

page, results = open_page("key")
tables, settings = results.tables, results.study.key
key, own = results["key"].fit, " and ".join(results["key"].own)

# %% [markdown]
# ## Method
#
# The aged fish give $q_{ij}$, the share of length class $i$ that is of age $j$ {cite:p}`saul`. If a
# share $l_i$ of the $N$ measured fish is in class $i$, where $n_i$ fish were aged, the proportion at
# age and its two-stage variance are
#
# $$
# p_j = \sum_i l_i q_{ij}, \qquad
# \operatorname{Var}(p_j) = \sum_i \frac{l_i^2\, q_{ij}(1 - q_{ij})}{n_i - 1} + \sum_i \frac{l_i\,(q_{ij} - p_j)^2}{N}.
# $$
#
# The summed SE is the paper's, which adds the errors of single fish and is usually too large. Both take
# fish to be independent. Where there are trip ids, a bootstrap of whole trips gives the limits.

# %% tags=["remove-input"]
if np.ndim(key.bin_width):
    edges = ", ".join(f"{edge:g}" for edge in key.bin_width)
    said = [f"Length classes start at {edges} {page.unit}, and the last is open."]
else:
    said = [
        f"Length classes are {key.bin_width:g} {page.unit} wide, "
        "and include their lower edge."
    ]
said.append(
    f"Age {key.plus_group} is a plus group."
    if key.plus_group
    else "There is no plus group."
)
if settings.combined:
    said.append(
        "This study uses the combined key. "
        "Each stratum has its own proportions at age, "
        "and all share one distribution of length at each age. "
        "Both are fitted to the aged and the unaged fish by maximum likelihood. "
        "The variance above does not hold for it, "
        "so its errors come from the bootstrap alone."
    )
elif own:
    said.append(f"Each {own} has a key from its own otoliths, if it has any.")
else:
    said.append("One key pools all aged fish.")
if settings.smooth:
    said.append(
        "The proportions are smoothed by a multinomial logit of age on length, "
        "whose variance replaces the first sum above."
    )
page.say(" ".join(said))

# %% [markdown]
# ## The key

# %% tags=["remove-input"]
page.figure(
    plot.key(key, page.unit),
    "The key. Each row sums to 1. "
    "A triangle marks a length class with no aged fish, which was filled.",
    "A grid of length classes by ages, "
    "darker where a fish of that length is more likely to be of that age.",
)
if len(tables["key_gaps"]):
    page.table(
        tables["key_gaps"],
        "Length classes with measured fish but no aged fish, "
        "and their share of the stratum.",
    )

# %% [markdown]
# ## Ages of the measured fish

# %% tags=["remove-input"]
page.figure(
    plot.age_composition(tables["age_composition"]),
    "Proportion at age, with 95% limits.",
    f"Bars of the proportion at each age. {results['key'].headline()}",
)
page.table(
    tables["age_composition"].dropna(axis="columns", how="all"),
    "Numbers and proportions at age. "
    "The standard errors and limits are of the proportion.",
)

# %% [markdown]
# ## Screen for groups that differ

# %% tags=["remove-input", "web-only"]
screen.explain(page, results, "key")

# %% tags=["remove-input"]
screen.show(page, results, "key")
