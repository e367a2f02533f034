# %% [markdown]
# # Weight

# %% tags=["remove-input"]
from agebook.report.study import open_page
from support import plot
from support.columns import count_reasons

page, results = open_page("weight")
tables, weight = results.tables, results["weight"]
fit = weight.fit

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
