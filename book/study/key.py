# %% [markdown]
# # Age composition

# %% tags=["remove-input"]
import numpy as np
from agebook.report import at_age, screen
from agebook.report.study import open_page
from support import plot

page, results = open_page("key")
tables, settings = results.tables, results.study.key
key, own = results["key"].fit, results["key"].own

# %% [markdown]
# ## Method

# %% tags=["remove-input"]
topic, by = results["key"], settings.by
weighted, by_trip = "expansion" in results.topics, "trip" in topic.aged
if not topic.all_aged or settings.smooth or settings.combined or len(own) < len(by):
    uses_key = True
    page.method(r"""
    The aged fish give an age-length key: $q_{ij}$, the share of length class $i$ that is of age $j$ {cite:p}`saul`. If a
    share $l_i$ of the $N$ measured fish is in class $i$, the proportion at age is $p_j = \sum_i l_i q_{ij}$.
    """)
else:
    uses_key = False
    page.method("Every fish was aged, so the composition is the share of each age.")
if uses_key and not (weighted or settings.combined):
    page.method(r"""
    With $n_i$ fish aged in class $i$, and all fish independent, its two-stage variance is

    $$ \operatorname{Var}(p_j) = \sum_i \frac{l_i^2\, q_{ij}(1 - q_{ij})}{n_i - 1} + \sum_i \frac{l_i\,(q_{ij} - p_j)^2}{N}. $$
    """)
if np.ndim(key.bin_width):
    edges = ", ".join(f"{edge:g}" for edge in key.bin_width)
    said = [f"Length classes start at {edges} {page.unit}, and the last is open."]
else:
    said = [
        f"Length classes are {key.bin_width:g} {page.unit} wide, "
        "and include their lower edge."
    ]
if settings.combined:
    said.append(
        "This study uses the combined key. "
        "Each stratum has its own proportions at age, "
        "and all share one distribution of length at each age. "
        "Both are fitted to the aged and the unaged fish by maximum likelihood. "
    )
elif own:
    said.append(
        f"Each {' and '.join(own)} has a key from its own otoliths, if it has any."
    )
else:
    said.append("One key pools all aged fish.")
if settings.smooth:
    said.append(
        "The key is smoothed by a multinomial logit of age on length"
        f"{'' if weighted else ', whose variance replaces the first sum above'}."
    )
said = said if uses_key else []
if key.plus_group:
    said.append(f"Age {key.plus_group} is a plus group.")
if weighted:
    said.append("Measured and aged fish alike count by their expansion weights.")
if "lower" in tables["age_composition"]:
    said.append(
        f"Sampling error was estimated from {len(topic.draws.number):,} bootstrap samples "
        f"of {'whole trips' if by_trip else 'single fish'}."
    )
if said:
    page.say(" ".join(said))

# %% [markdown]
# ## The key

# %% tags=["remove-input"]
if uses_key:
    # A key for each year would fill pages, and the paper has the compositions that they give.
    with page.web_only("year" in own):
        page.figure(
            plot.key(key, page.unit),
            "The age-length key. Each row sums to 1. "
            "A triangle marks a length class with no aged fish, which was filled.",
            "A grid of length classes by ages, "
            "darker where a fish of that length is more likely to be of that age.",
        )
if len(gaps := tables["key_gaps"]):
    page.say(
        f"Length classes with no aged fish hold {gaps['number'].sum():,} of the measured "
        "fish, whose ages came from "
        f"{'a multinomial logit' if settings.modelled else 'the nearest class'}."
    )
    with page.web_only():
        page.table(
            gaps,
            "Length classes with measured fish but no aged fish, "
            "and their share of the stratum.",
        )

# %% [markdown]
# ## Proportions at age

# %% tags=["remove-input"]
ages = tables["age_composition"].dropna(axis="columns", how="all")
years = results.fish.lengths.frame.reindex(columns=["year"])["year"][
    topic.lengths.index
]
pools_years = years.nunique() > 1 and "year" not in by
if pools_years:
    page.say(
        f"These proportions pool {years.nunique()} years, which evens out the year classes "
        "for a catch curve, and are not the composition of any one year. "
        + (
            f"The annual compositions are in {page.ref('data/fig-ages')} "
            f"and {page.ref('data/tab-ages')}."
            if topic.all_aged and not weighted
            else ""
        )
    )
# On paper, these would repeat the catch at age, or the annual ages among the data.
is_repeat = "catch_at_age" in results.reported or (
    pools_years and topic.all_aged and not by
)
with page.web_only(is_repeat):
    if at_age.by_year(ages, by):
        at_age.draw(page, ages, by, "proportion", "Proportion at age")
        for value, caption in {
            "proportion": "Proportions at age in each stratum.",
            "se_bootstrap"
            if "se_bootstrap" in ages
            else "se": "Standard errors of the proportions at age.",
        }.items():
            page.table(at_age.across(ages, by, value), caption, 3)
    else:
        page.figure(
            plot.age_composition(tables["age_composition"]),
            "Proportion at age, with 95% limits.",
            f"Bars of the proportion at each age. {topic.headline()}",
        )
with page.web_only(is_repeat or at_age.by_year(ages, by)):
    page.table(
        ages.drop(columns=["se"] if weighted else ["se_summed"], errors="ignore"),
        "Numbers and proportions at age. "
        "The standard errors and limits are of the proportion.",
    )

# %% [markdown]
# ## Screen for groups that differ

# %% tags=["remove-input", "web-only"]
screen.show(page, results, "key")
