# %% [markdown]
# # Empirical length-at-age

# %% tags=["remove-input"]
import numpy as np
import pandas as pd
from agebook.report.study import open_page
from scipy.special import bdtrc
from support import plot
from support.errors import listed

page, results = open_page("length_at_age")
tables, topic = results.tables, results["length_at_age"]
periods, fit = topic.periods, results["growth"].fit

# %% [markdown]
# ## Method
#
# Landed fish are not a random sample of the population, so their length at age is described directly
# {cite:p}`shertzer2025`: the number, mean and standard deviation at each calendar age, in each
# management period. The oldest age is a plus group. Fish outside their size limit are kept, since they
# were landed. At an age with too few fish, each value comes from the first fill rule that can supply it.
#
# ## Values by period


# %% tags=["remove-input"]
def in_words(rule):
    words = {
        "curve": f"take the population curve at age + {rule.get('offset', 0):g}",
        "copy": f"copy age {rule['age']}"
        if "age" in rule
        else "copy the nearest adequate age",
        "interpolate": "interpolate between adequate ages",
        "average_sd": f"average the SD over {listed(rule.get('over', ['the adequate ages']), 30)}",
    }[rule["use"]]
    if ages := rule.get("ages"):
        words += (
            f" for {ages} ages"
            if isinstance(ages, str)
            else f" for age {listed(ages, 30)}"
        )
    return f"{words} ({rule['only']} only)" if "only" in rule else words


ages = np.linspace(tables["length_at_age"]["age"].min(), topic.plus_group, 100)
label = "Population curve (doubtful fit)" if fit.doubtful else "Population curve"
population = pd.Series(fit.predict(ages + topic.offset), ages, name=label)
filled = {
    name: part.set_index("age")
    for name, part in tables["length_at_age"].groupby("period", sort=False)
}
page.figure(
    plot.length_at_age(filled, population, page.unit),
    "Mean length ± 1 SD at each age. "
    "Squares are filled values, and crosses the thin observations they replace.",
    f"Mean length against age in {len(filled)} period(s), "
    "beside the population's curve.",
)
for name, table in filled.items():
    chosen = (
        "The study states no fill rules, so these were chosen"
        if periods[name].chosen
        else "Fill rules"
    )
    page.table(
        table.drop(columns="period"),
        f"Length-at-age, {name} ({periods[name].n:,} fish). "
        f"{chosen}: {'; then '.join(map(in_words, periods[name].rules)) or 'none'}.",
    )

# %% [markdown]
# ## Would a curve do?
#
# A von Bertalanffy curve is also fitted to each period's fish, with no truncation and with each fish
# weighted only by one over the number at its age. The empirical means have a mean residual of zero at every
# age, by construction. The curve need not.


# %% tags=["remove-input"]
def judge(table):
    judged = table[table["n"] >= max(topic.settings.min_n, 2)]
    if judged.empty:
        return "No age has enough fish to judge the curve."
    missed = int((judged["bias"].abs() > 2 * judged["se"]).sum())
    found = f"The curve is off by more than two standard errors at {missed} of {len(judged)} well-sampled ages."
    if bdtrc(missed - 1, len(judged), 0.05) < 0.05:
        return f"{found} Chance would rarely give that among independent fish, so prefer the means."
    return f"{found} Chance could give that, so these data do not rule the curve out."


if "landings_residuals" in tables:
    parts = tables["landings_residuals"].set_index("age").groupby("period", sort=False)
    page.points((name[:1].upper() + name[1:], judge(part)) for name, part in parts)
    panels = {
        f"{name} (doubtful fit)"
        if "note" in part and part["note"].any()
        else name: part
        for name, part in parts
    }
    page.figure(
        plot.landings_bias(panels, page.unit),
        "Mean residual of the landings curve at each age. "
        "Above zero, the curve is too short.",
        "Mean residuals with error bars against age, "
        "scattered about a line at zero. The largest "
        f"is {tables['landings_residuals']['bias'].abs().max():.3g} {page.unit}.",
    )
    page.table(
        tables["landings_curves"],
        "Curves fitted to the landings. They do not describe the population.",
    )
else:
    page.say("No period has enough fish and ages for a curve.")
