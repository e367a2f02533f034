# %% [markdown]
# # Weight at age

# %% tags=["remove-input"]
import pandas as pd
from agebook.report.study import open_page
from support.display import number
from support.plot.theme import AGE, lines

page, results = open_page("weight_at_age")
tables, unit = results.tables, results["weight_at_age"].unit or "file's unit"

# %% [markdown]
# ## Method
#
# The mean weight of an age is the length-weight line averaged over the lengths of that age. It is more than the weight at
# the mean length, since long fish gain more than short ones lose. The population's lengths come from the growth curve and its
# spread, at mid-year. Those of each period's catch come from the mean and SD of its length-at-age.
#
# ## Mean weight at age

# %% tags=["remove-input"]
headings = {
    "mean": f"Mean length ({page.unit})",
    "mean_weight": f"Mean weight ({unit})",
    "weight_at_mean": f"Weight at the mean length ({unit})",
    "mean_source": "Length source",
}
stock = tables["weight_at_age"].set_index("age")
short = 100 - 100 * stock["weight_at_mean"] / stock["mean_weight"]
if len(short := short[stock["note"] == ""]):
    page.say(
        "Taking the weight at the mean length would understate "
        f"the population's mean weight at an age by up to {number(short.max(), 2)}%."
    )
curves, chosen = {"Population": stock["mean_weight"]}, results.study.length_at_age
caught = "landings" if chosen.where or chosen.unless else "aged fish"
if (landed := tables.get("weight_of_landings")) is not None:
    for period, part in landed.set_index("age").groupby("period", sort=False):
        curves[f"{caught.capitalize()}, {period}"] = part["mean_weight"]
page.figure(
    lines(pd.DataFrame(curves), AGE, headings["mean_weight"]),
    f"Mean weight at age. The last age of the {caught} is a plus group.",
    f"Lines of weight that rise with age. {results['weight_at_age'].headline()}",
)
page.table(
    stock, "The population, at the middle of each year of age.", headings=headings
)
if landed is not None:
    page.table(
        landed.drop(columns="weight_at_mean"),
        f"Each period's {caught}.",
        headings=headings,
    )
