# %% [markdown]
# # Natural mortality

# %% tags=["remove-input"]
from agebook.report import by_group, previous
from agebook.report.study import open_page
from support import plot
from support.display import number
from support.natural_mortality import ESTIMATORS, SHAPES

page, results = open_page("natural_mortality")
topic = results["natural_mortality"]
estimates = results.tables["natural_mortality"]
at_age = results.tables["natural_mortality_at_age"].set_index("age")
headings = {
    "m": "M",
    "sd_log": "SD of ln M",
    "m_uncorrected": "M, limits ignored",
    "length": f"Mid-year length ({page.unit})",
    **SHAPES,
}
choice = f"The recommended values are those of {SHAPES[topic.options['shape']]}."

# %% [markdown]
# ## Method
#
# A constant $M$ is predicted from longevity or from growth. {cite:t}`hamel2022` give a lognormal prior with median
# $5.40/t_{\max}$, or $1.55\,k$. {cite:t}`then2015` give $4.899\,t_{\max}^{-0.916}$, or $4.118\,k^{0.73} L_\infty^{-0.33}$
# with length in cm.
#
# Small fish die faster. So $M$ at age is made proportional to $1/L$ {cite:p}`lorenzen2022`, to $W^{-0.305}$
# {cite:p}`lorenzen1996`, or to $L^{-1.5}$ {cite:p}`charnov2013`, at the population's mid-year length. It is then scaled so that
# survival through the fished ages is the same as under the constant $M$.

# %% tags=["remove-input"]
first, oldest = topic.options["over"]
source = (
    "the oldest age known for the stock"
    if results.study.natural_mortality.max_age
    else "the age of the oldest fish sampled"
)
said = [
    f"Longevity is {oldest} years, {source}.",
    f"M averages {number(topic.target, 3)} per year over ages {first} to {oldest}.",
]
if topic.by:
    said.append(
        f"Each {topic.by} has its own growth curve, and all share that longevity."
    )
    targets = {group: one.options["target"] for group, one in topic.groups.items()}
    if set(targets.values()) != {topic.target}:  # the estimator uses growth
        own = [f"{number(m, 3)} for {group}" for group, m in targets.items()]
        said.append(f"Their own curves give an average M of {', '.join(own)}.")
if results["growth"].whole_ages:
    said.append(
        "The curve was fitted to whole ages, "
        "so its length at a whole age is taken to be that of mid-year."
    )
if at_age.index[0] > 0:
    said.append(f"The curve has no positive length before age {at_age.index[0]}.")
page.say(" ".join(said))

# %% [markdown]
# ## M at age, by group

# %% tags=["remove-input"]
if topic.by:
    each = results.tables["natural_mortality_at_age_by_group"]
    page.figure(
        by_group.at_age(each[each["note"] == ""], "m", "M (per year)"),
        f"M at each age that was sampled, for each {topic.by}. {choice}",
        f"A curve for each group, which falls with age. {topic.headline()}",
    )
    page.table(
        each.drop(columns="m").dropna(axis="columns", how="all"),
        f"M per year at age, for each {topic.by}. {choice}",
        headings=headings,
        name="tab-natural-mortality",
    )

# %% [markdown]
# ## A constant rate

# %% tags=["remove-input"]
page.table(
    estimates.replace({"estimator": ESTIMATORS}),
    "M per year by each estimator, with the 95% limits of Hamel and Cope's priors. "
    "Longevity is much the better guide.",
    3,
    headings=headings,
)

# %% [markdown]
# ## M at age

# %% tags=["remove-input"]
shapes = at_age.filter(SHAPES).rename(columns=headings)
if "m_uncorrected" in at_age:
    chosen = headings[topic.options["shape"]]
    shapes[f"{chosen}, limits ignored"] = at_age["m_uncorrected"]
    change = (at_age["m_uncorrected"] / at_age["m"] - 1)[at_age["note"] == ""]
    age = change.abs().idxmax()
    page.say(
        f"The size-limit correction moves M most at age {age}. "
        f"There it is {number(at_age['m'][age], 3)}, and a curve that "
        f"ignored the limits would give {number(at_age['m_uncorrected'][age], 3)}, "
        f"a difference of {abs(change[age]):.0%}."
    )
page.figure(
    previous.on_natural_mortality(
        plot.natural_mortality(shapes[at_age["note"] == ""], topic.target), results
    ),
    by_group.pooled(
        topic.by,
        "M at each age that was sampled, by each shape, all scaled to one constant M.",
    ),
    f"Curves that fall with age and then level off. {'' if topic.by else topic.headline()}",
)
page.table(
    at_age.drop(columns="m"),
    by_group.pooled(topic.by, f"M per year at age. {choice}"),
    headings=headings,
    name="" if topic.by else "tab-natural-mortality",
)
