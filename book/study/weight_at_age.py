# %% [markdown]
# # Weight at age

# %% tags=["remove-input"]
import pandas as pd
from agebook.report import by_group, narrative
from agebook.report.study import open_page
from support.display import number
from support.plot.theme import AGE, lines

page, results = open_page("weight_at_age")
tables, topic = results.tables, results["weight_at_age"]
unit, by = topic.unit or "unit not stated", topic.by
headings = {
    "mean": f"Mean length ({page.unit})",
    "mean_weight": f"Mean weight ({unit})",
    "weight_at_mean": f"Weight at the mean length ({unit})",
    "mean_source": "Length source",
}

# %% [markdown]
# ## Method
#
# The mean weight of an age is the length-weight line averaged over the lengths of that age. It is more than the weight at
# the mean length, since long fish gain more than short ones lose. The population's lengths come from the growth curve and its
# spread, at mid-year. Those of the sampled fish come from their empirical mean and SD.

# %% tags=["remove-input"]
if by:
    curves = results["growth"].curves()
    lines_of = results["weight"].groups if results["weight"].by == by else {}
    said = [
        f"Each {by} has {'its own' if curves else 'the pooled'} growth curve "
        f"and {'its own' if lines_of else 'the pooled'} length-weight line."
    ]
    if lines_of and (without := [str(one) for one in curves if one not in lines_of]):
        said.append(f"The pooled line stands in for {', '.join(without)}.")
    page.say(" ".join(said))

# %% [markdown]
# ## Mean weight at age, by group

# %% tags=["remove-input"]
if by:
    each = tables["weight_at_age_by_group"]
    page.figure(
        by_group.at_age(each, "mean_weight", headings["mean_weight"]),
        f"The population's mean weight at age, for each {by}.",
        f"A line for each group, rising with age. {topic.headline()}",
    )
    page.table(
        each,
        f"Mean weight of each {by}, at the middle of each year of age.",
        headings=headings,
        name="tab-weight-at-age",
    )

# %% [markdown]
# ## Mean weight at age

# %% tags=["remove-input"]
stock = tables["weight_at_age"].set_index("age")
short = 100 - 100 * stock["weight_at_mean"] / stock["mean_weight"]
if len(short := short[stock["note"] == ""]):
    page.say(
        "Taking the weight at the mean length would understate "
        f"the population's mean weight at an age by up to {number(short.max(), 2)}%."
    )
curves = {"Population": stock["mean_weight"]}
caught = "landings" if narrative.are_landings(results) else "aged fish"
if (landed := tables.get("weight_of_landings")) is not None:
    for period, part in landed.set_index("age").groupby("period", sort=False):
        curves[f"{caught.capitalize()}, {period}"] = part["mean_weight"]
page.figure(
    lines(pd.DataFrame(curves), AGE, headings["mean_weight"]),
    by_group.pooled(
        by, f"Mean weight at age. The last age of the {caught} is a plus group."
    ),
    f"Lines of weight that rise with age. {'' if by else topic.headline()}",
)
page.table(
    stock,
    by_group.pooled(
        by, "Mean weight in the population, at the middle of each year of age."
    ),
    headings=headings,
    name="" if by else "tab-weight-at-age",
)
if landed is not None:
    page.table(
        landed.drop(columns="weight_at_mean"),
        by_group.pooled(by, f"Mean weight at age of the {caught}."),
        headings=headings,
    )
