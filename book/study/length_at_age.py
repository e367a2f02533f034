# %% [markdown]
# # Empirical length-at-age

# %% tags=["remove-input"]
from support.report import figures, findings
from support.report.study import open_page

page, results = open_page("length_at_age")
tables, periods = results.tables, results.sections["length_at_age"].facts["periods"]
page.say(findings.length_at_age(results))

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
filled = {
    name: part.set_index("age")
    for name, part in tables["length_at_age"].groupby("period", sort=False)
}
page.figure(
    figures.length_at_age(filled, findings.population_curve(results), page.unit),
    "Mean length ± 1 SD at each age. Squares are filled values, and "
    "crosses the thin observations they replace.",
    f"Mean length against age in {len(filled)} "
    "period(s), beside the population's curve.",
)
for name, table in filled.items():
    chosen = (
        "The study states no fill rules, so these were chosen"
        if periods[name]["chosen"]
        else "Fill rules"
    )
    page.table(
        table.drop(columns="period"),
        f"Length-at-age, {name} ({periods[name]['n']:,} fish). {chosen}: "
        f"{findings.fill_rules(periods[name]['rules'])}.",
    )

# %% [markdown]
# ## Would a curve do?
#
# A von Bertalanffy curve is also fitted to each period's fish, with no truncation and with each fish
# weighted only by one over the number at its age. The empirical means have a mean residual of zero at every
# age, by construction. The curve need not.

# %% tags=["remove-input"]
if "landings_residuals" in tables:
    page.points(findings.landings_curves(results))
    parts = tables["landings_residuals"].set_index("age").groupby("period", sort=False)
    page.figure(
        figures.landings_bias(
            {
                name + " (doubtful fit)" * ("note" in part and part["note"].any()): part
                for name, part in parts
            },
            page.unit,
        ),
        "Mean residual of the landings curve at each age. "
        "Above zero, the curve is too short.",
        "Mean residuals with error bars against age, scattered about a line "
        "at zero. The largest is "
        f"{tables['landings_residuals']['bias'].abs().max():.3g} {page.unit}.",
    )
    page.table(
        tables["landings_curves"],
        "Curves fitted to the landings. They do not describe the population.",
    )
else:
    page.say("No period has enough fish and ages for a curve.")
