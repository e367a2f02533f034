# %% [markdown]
# # Expansion of the samples

# %% tags=["remove-input"]
from agebook.report.study import open_page
from agebook.study.about import length_unit
from agebook.units import grams_in
from support.plot.theme import lines, split

page, results = open_page("expansion")
tables, settings = results.tables, results["expansion"].settings
by, strata = results.study.key.by, " and ".join(results["expansion"].by)

# %% [markdown]
# ## Method

# %% tags=["remove-input"]
if settings.trip_catch:
    page.method(r"""
    A trip that caught $C_t$ fish, of which $m_t$ were measured, gives each of those the weight $f_t = C_t / m_t$.
    """)
else:
    page.method("The trips' catches are not known, so each fish starts with $f_t = 1$.")
if settings.landings:
    page.method(r"""
    The weights in each stratum $s$ are then scaled to its landings $L_s$, so that fish $i$ stands for

    $$ w_i = f_{t(i)} \, \frac{L_s}{\sum_{j \in s} f_{t(j)}} $$

    landed fish.
    """)
said = [f"The strata are by {strata}."] if strata else []
units = {settings.trip_catch_unit, settings.landings_unit}
if any(unit and grams_in(unit) for unit in units):
    said.append(
        "Where a catch is a weight, the fish are summed by their mean weight at length, "
        "and the error of that line is not in the standard errors."
    )
if settings.cap:
    said.append(
        f"No trip stands for more than {settings.cap:.0%} of its stratum, if it has enough others."
    )
said.append(
    "The weights apply to the compositions, to total mortality, and to the length and "
    "weight at age of the catch, but not to the growth curve. Standard errors come from "
    "resampling trips within strata"
    f"{', with each replicate scaled to the landings again' if settings.landings else ''}."
)
page.say(" ".join(said))

# %% [markdown]
# ## Results

# %% tags=["remove-input"]
table, unit = tables["expansion"], settings.landings_unit or "fish"
page.table(
    table.drop(columns="unit")
    .dropna(axis="columns", how="all")
    .round({"number": 0, "sampled_catch": 0 if unit == "fish" else 6}),
    "The strata of the expansion. A stratum with no trips has landings but no samples. "
    "The last column is the share of the expanded fish that one trip stands for.",
    headings={
        "landings": f"Landings ({unit})",
        "sampled_catch": f"Sampled catch ({unit})",
        "number": "Expanded fish",
    },
    name="tab-strata",
)
lengths = tables["length_composition"]
# The years are pooled in the figure, so that it has room for every other stratum.
panels = {
    name: part.groupby("length")[["n", "number"]].sum()
    for name, part in split(lengths, [name for name in by if name != "year"]).items()
}
page.figure(
    lines(
        {
            name: (part / part.sum()).set_axis(["As measured", "Expanded"], axis=1)
            for name, part in panels.items()
        },
        f"Lower edge of the length class ({length_unit(results.study)})",
        "Proportion",
    ),
    "Length composition of all years together, as measured and as expanded.",
    "Two lines of proportion against length.",
    name="fig-expanded-lengths",
)
with page.web_only():
    page.table(
        lengths.round({"number": 0}),
        "The expanded length composition. The standard error is that of the proportion.",
    )
