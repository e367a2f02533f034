# %% [markdown]
# # Weight

# %% tags=["remove-input"]
import pandas as pd
from support import plot
from support.columns import count_reasons
from support.display import number
from support.plot.theme import AGE, lines
from support.report.study import open_page

page, results = open_page("weight")
tables, weight = results.tables, results["weight"]
fit, unit = weight.fit, weight.unit or "file's unit"

# %% [markdown]
# ## Method
#
# The line $\ln W = \ln a + b \ln L$ is fitted by least squares. It gives the median weight at a length. With
# residual SD $s$, the mean weight is $a\,e^{s^2/2} L^b$ {cite:p}`sprugel1983`. Mean weight at age is the average of that over the
# lengths of the age, which is more than the weight at the mean length.

# %% tags=["remove-input"]
said = [f"The weighed fish are {fit.span[0]:g} to {fit.span[1]:g} {page.unit} long."]
if fit.trips:
    said.append(f"Standard errors allow for their {fit.trips:,} trips.")
else:
    said.append("Standard errors take the fish to be independent.")
if len(fit.excluded):
    said.append(f"Other fish are left out ({count_reasons(fit.excluded)}).")
page.say(" ".join(said))

# %% [markdown]
# ## The length-weight line

# %% tags=["remove-input"]
page.figure(
    plot.weight(fit, page.unit, weight.unit),
    "Weight against length, with the mean. "
    "If one line serves all sizes, the ratios on the right are level.",
    f"Points of weight against length, with a rising curve. {weight.headline()}",
)
names = {"ln_a": "ln a", "b": "Power, b", "sd_log": "Residual SD, s"}
line = tables["weight"].query("parameter != 'a_mean'").replace({"parameter": names})
page.table(
    line[["parameter", "estimate", "se", "lower", "upper"]],
    f"The line, with 95% limits, for length in {page.unit} "
    f"and weight in {weight.unit or 'the unit of the file'}. "
    f"For mean weight the coefficient is {fit.a_mean:.5g}, "
    "which needs no further correction.",
)

# %% [markdown]
# ## Mean weight at age

# %% tags=["remove-input"]
headings = {
    "mean": f"Mean length ({page.unit})",
    "mean_weight": f"Mean weight ({unit})",
    "weight_at_mean": f"Weight at the mean length ({unit})",
    "mean_source": "Source of the length",
}
curves = {}
if "weight_at_age" in tables:
    stock = tables["weight_at_age"].set_index("age")
    curves["Population"] = stock["mean_weight"]
    short = (1 - stock["weight_at_mean"] / stock["mean_weight"])[stock["note"] == ""]
    if len(short):
        page.say(
            "Taking the weight at the mean length would understate the population's "
            f"mean weight by {number(100 * short.max(), 2)}% at age {short.idxmax()}, "
            f"and by {number(100 * short.iloc[-1], 2)}% at age {short.index[-1]}."
        )
if "weight_of_landings" in tables:
    for period, part in tables["weight_of_landings"].groupby("period", sort=False):
        curves[f"Landings, {period}"] = part.set_index("age")["mean_weight"]
if curves:
    page.figure(
        lines(pd.DataFrame(curves), AGE, headings["mean_weight"]),
        "Mean weight at age. The last age of the landings is a plus group.",
        "Weight rises with age, in the population and in each period's landings.",
    )
if "weight_at_age" in tables:
    page.table(
        tables["weight_at_age"],
        "The population at the middle of each year of age, "
        "from the growth curve and its spread.",
        headings=headings,
    )
if "weight_of_landings" in tables:
    page.table(
        tables["weight_of_landings"].drop(columns="weight_at_mean"),
        "Each period's landings, from the mean and SD of their length-at-age.",
        headings=headings,
    )
