# %% [markdown]
# # Weight

# %% tags=["remove-input"]
from agebook.report import by_group, previous, screen
from agebook.report.study import open_page
from agebook.study.about import length_unit
from support import plot
from support.columns import count_reasons

page, results = open_page("weight")
tables, weight = results.tables, results["weight"]
fit = weight.fit
units = f"length in {page.unit} and weight in {weight.unit or 'the unit in which it was recorded'}"
names = {"ln_a": "ln a", "b": "Power, b", "sd_log": "Residual SD, s"}
shown = ["parameter", "estimate", "se", "lower", "upper"]

# %% [markdown]
# ## Method
#
# The line $\ln W = \ln a + b \ln L$ is fitted by least squares. It gives the median weight at a length. With
# residual SD $s$, the mean weight is $a\,e^{s^2/2} L^b$ {cite:p}`sprugel1983`.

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
# ## Lines by group

# %% tags=["remove-input"]
if weight.groups:
    label = f"Weight ({weight.unit})" if weight.unit else "Weight"
    page.figure(
        by_group.weight_lines(weight.groups, fit, f"Length ({page.unit})", label),
        f"Weight against length for each {weight.by}, with the mean.",
        f"A panel for each group, with its line and the pooled one. {weight.headline()}",
    )
    each = tables["weight_by_group"].query("parameter != 'a_mean'")
    means = [f"{one.a_mean:.5g} for {group}" for group, one in weight.groups.items()]
    page.table(
        each.replace({"parameter": names})[["group", *shown, "n"]],
        f"The line of each {weight.by}, with 95% limits, for {units}. "
        f"For mean weight the coefficient is {', '.join(means)}.",
    )

# %% [markdown]
# ## The length-weight line

# %% tags=["remove-input"]
page.figure(
    previous.on_weight(
        plot.weight(fit, length_unit(results.study), weight.unit), results
    ),
    by_group.pooled(
        weight.by,
        "Weight against length, with the mean. "
        "If one line serves all sizes, the ratios on the right are level.",
    ),
    "Points of weight against length, with a rising curve. "
    f"{'' if weight.by else weight.headline()}",
)
line = tables["weight"].query("parameter != 'a_mean'").replace({"parameter": names})
page.table(
    line[shown],
    by_group.pooled(
        weight.by,
        f"The length-weight line, with 95% limits, for {units}. "
        f"For mean weight the coefficient is {fit.a_mean:.5g}, "
        "which needs no further correction.",
    ),
)

# %% [markdown]
# ## Screen for groups that differ

# %% tags=["remove-input", "web-only"]
screen.show(page, results, "weight")
