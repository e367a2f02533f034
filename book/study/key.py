# %% [markdown]
# # Age composition and mortality

# %% tags=["remove-input"]
from support.report import figures, findings
from support.report.study import open_page

page, results = open_page("key")
tables, settings = results.tables, results.study.key
page.say(f"{findings.key(results)} {findings.mortality(results)}")

# %% [markdown]
# ## The key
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
page.say(findings.key_settings(results))
page.figure(
    figures.key_grid(
        figures.split(tables["key"], settings.by if settings.separate else []),
        page.unit,
    ),
    "The key. Each row sums to 1. A triangle marks a length "
    "class with no aged fish, which was filled.",
    "A grid of length classes by ages, darker where a fish of that "
    "length is more likely to be of that age.",
)
if len(tables["key_gaps"]):
    page.table(
        tables["key_gaps"],
        "Length classes with measured fish but no aged "
        "fish, and their share of the stratum.",
    )

# %% [markdown]
# ## Ages of the measured fish

# %% tags=["remove-input"]
strata = figures.split(tables["age_composition"], settings.by)
page.figure(
    figures.age_composition(strata),
    "Proportion at age, with 95% limits.",
    f"Bars of the proportion at each age. {findings.key(results)}",
)
page.table(
    tables["age_composition"],
    "Numbers and proportions at age. The standard errors "
    "and limits are of the proportion.",
)

# %% [markdown]
# ## Total mortality
#
# With steady recruitment, mortality and selectivity, catch falls as $e^{-Zt}$ past its peak. $Z$ is
# estimated by regression of log catch on age, plain and weighted; by Chapman and Robson's estimator; and
# by a Poisson model. These leave out the plus group, which holds many ages. With older fish left out, the
# last two are the same fit of a cut-off geometric distribution. Their standard errors count the aged or
# the measured fish, whichever are fewer, and grow with any lack of fit.

# %% tags=["remove-input"]
page.say(f"{findings.mortality(results)} {findings.plus_group_effect(results)}")
drawn = tables["mortality"][tables["mortality"]["method"].isin(["regression", "paper"])]
page.figure(
    figures.catch_curves(
        {name: part.set_index("age")["number"] for name, part in strata.items()},
        figures.split(drawn, settings.by),
    ),
    "Catch curves, with the regression lines.",
    "Numbers at age on a log scale, with straight lines through the ages "
    f"past the peak. {findings.mortality(results)}",
)
page.table(tables["mortality"], "Total mortality Z, per year, by each method.")
