# %% [markdown]
# # Empirical length-at-age

# %% tags=["remove-input"]
import numpy as np
import pandas as pd
from agebook.report import narrative
from agebook.report.study import open_page
from agebook.study.about import length_unit
from scipy.special import bdtrc
from support import plot
from support.errors import listed

page, results = open_page("length_at_age")
tables, topic = results.tables, results["length_at_age"]
periods, fit = topic.periods, results["growth"].fit

# %% [markdown]
# ## Method
#
# The sampled fish are not a random sample of the population, so their length at age was also described directly
# {cite:p}`shertzer2025`, by the number, mean and standard deviation at each calendar age. The oldest age is a plus group.

# %% tags=["remove-input"]
of_landings, unit = narrative.are_landings(results), length_unit(results.study)
said = [
    f"At an age with fewer than {topic.settings.min_n} fish, the values were filled by "
    "the first of the rules in the table's caption that could supply them."
]
if len(periods) > 1:
    said.insert(0, "Each management period was described separately.")
if len(results.tables["size_limits"]):
    said.append("Fish outside their size limit were kept, since they were landed.")
if of_landings:
    said.append(
        "To test whether a curve would do instead, a von Bertalanffy curve was fitted to "
        "the same fish, with no truncation and with each age given equal weight."
    )
page.say(" ".join(said))

# %% [markdown]
# ## Observed and filled values


# %% tags=["remove-input"]
def in_words(rule):
    words = {
        "curve": f"take the population curve at age + {rule['offset']:g}"
        if rule.get("offset")
        else "take the population curve",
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
    plot.length_at_age(filled, population, unit),
    "Mean length ± 1 SD at each age. "
    "Squares are filled values, and crosses the thin observations they replace.",
    f"Mean length against age in {len(filled)} period(s), "
    "beside the population's curve.",
)
for place, (name, table) in enumerate(filled.items()):
    chosen = "Default fill rules" if periods[name].chosen else "Fill rules"
    page.table(
        table.drop(columns="period"),
        f"Length-at-age, {name} ({periods[name].n:,} fish). "
        f"{chosen}: {'; then '.join(map(in_words, periods[name].rules)) or 'none'}.",
        name="" if place else "tab-length-at-age",
    )

# %% [markdown]
# ## A curve for the landings


# %% tags=["remove-input"]
def judge(table):
    judged = table[table["n"] >= max(topic.settings.min_n, 2)]
    if judged.empty:
        return "No age has enough fish to judge the curve."
    missed = int((judged["bias"].abs() > 2 * judged["se"]).sum())
    found = f"The curve is off by more than two standard errors at {missed} of {len(judged)} well-sampled ages."
    if bdtrc(missed - 1, len(judged), 0.05) < 0.05:
        return f"{found} Chance would rarely give that among independent fish, so the empirical means are preferred."
    return f"{found} Chance could give that, so these data do not rule the curve out."


if of_landings and "landings_residuals" in tables:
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
elif of_landings:
    page.say("No period has enough fish and ages for a curve.")
