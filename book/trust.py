# %% [markdown]
# # 10. Can I trust this number?
#
# Matching R shows that the arithmetic is right. It does not show that the number is, because agencies seldom sample as a
# method assumes. **When the sampling breaks an assumption, does the report say so?**
#
# The evidence below comes from long runs whose results are kept in `data/benchmarks`; [Benchmarks](guide/benchmarks.md) has
# their commands. The first uses real fish. The others are simulated, so that the truth is known.
#
# ## The verdicts
#
# Every result of a study gets one, and takes on the doubts of any result that it is made from.
#
# Use
# : The checks found nothing.
#
# Caution
# : Something in these data could move the result by an amount that matters. The reason says which part, and by how much.
#
# Do not use
# : The data contradict the method, or do not determine the result. Its numbers stay in the tables, marked, and out of the summary.
#
# Where a setting can repair a doubt, the report gives the line to add to `study.yml`. Here is one study in which 30 otoliths
# were taken from each 25 mm class, before and after taking that advice.

# %% tags=["hide-input"]
import tempfile
from pathlib import Path

import pandas as pd
from agebook import published, run_study
from agebook.report.page import Page
from agebook.simulate.fish import aged_by_length, landings
from support.growth.curves import mean_length
from support.plot import theme

page = Page("10")
truth = {"linf": 890, "k": 0.23, "t0": -0.41, "cv": 0.11}
fish = aged_by_length(landings(truth, 8000, mortality=0.35, seed=1), 25, 30)
with tempfile.TemporaryDirectory() as folder:
    fish.round(2).to_csv(Path(folder, "fish.csv"), index=False)
    study = Path(folder, "study.yml")
    study.write_text("species: Simulated\nages: fish.csv\n")
    before = run_study(study, only="growth")
    study.write_text(study.read_text() + before.tables["verdicts"]["remedy"][0])
    after = run_study(study, only="growth")

page.notices([("Caution", doubt) for doubt in before.doubts["growth"]], "caution")
runs = {"As sampled": before, "With that line": after}
rows = {name: dict(run["growth"].fit.params) for name, run in runs.items()}
table = pd.DataFrame(rows | {"Truth": truth}).T[["linf", "k", "t0"]]
for age in (2, 12):
    table[f"Length at {age} (mm)"] = table.apply(
        lambda row, a=age: float(mean_length(row, a)), axis=1
    )
table["outcome"] = pd.Series(
    {name: run.verdict("growth") for name, run in runs.items()}
)
page.table(
    table.rename_axis("study"),
    "A simulated study, before and after following its remedy.",
    headings={"outcome": "Verdict"},
)

# %% [markdown]
# ## Real fish under a size limit
#
# Take a real sample, throw back every fish below some length, and state that as a limit. A correction that
# works gives back the mean lengths that we hid. This was done to black sea bass (South Carolina DNR), lane snapper (NOAA and
# partners) and croaker (Virginia Marine Resources Commission), with limits at the 25th, 50th and 70th percentile of length.
# An age counts if it has 25 fish, loses over a tenth of them, and keeps five.


# %% tags=["hide-input"]
def benchmark(name):
    return pd.read_csv(published.ROOT / "data" / "benchmarks" / f"trust_{name}.csv")


real = benchmark("limits")
fits = {
    "uncorrected": "No correction",
    "by_aic": "Constant SD or CV, by AIC",
    "constant_cv": "Constant CV",
    "default": "A study's default",
}
size = real[list(fits)].abs()
errors = size.agg(["mean", "max"]).T.rename(fits)
page.table(
    errors.set_axis(["Mean error (%)", "Worst (%)"], axis=1).rename_axis("fit"),
    f"Error in mean length over {len(real)} ages of real fish, "
    "under imposed size limits.",
    name="tab-real",
)


@theme.themed
def against_hidden(names):
    (axes,) = theme.panels()
    for i, name in enumerate(names):
        axes.plot(
            real["lost"],
            real[name],
            label=fits[name],
            **theme.style(i, True, line=False),
        )
    axes.axhline(0, color="black", linewidth=0.8)
    return theme.finish(
        [axes], "Share of the age that was hidden (%)", "Error in mean length (%)"
    )


page.figure(
    against_hidden(["default", "by_aic", "uncorrected"]),
    "Each age's error against the share of it that the limit hid. Real fish.",
    "Errors are small until half of an age is hidden. "
    "Beyond that the uncorrected fit runs long, "
    "the fit chosen by AIC runs far short, and the default stays nearest to zero.",
)
large = real[size["default"] > 10]
page.say(
    f"Choosing by AIC does worse than no correction at all ({page.ref('tab-real')}), because AIC cannot judge a tail that it never sees. So where over half of an age is hidden, and too few fish of its size were free of the limit, a study takes lengths to be lognormal. That still left {len(large)} errors over 10%, at ages that were at least {large['lost'].min():.0f}% hidden. The verdict was to use the curve in {(large['verdict'] == 'use').sum()} of those cases. It was not to use it at all in {(real.groupby(['stock', 'percentile'])['verdict'].first() == 'do_not_use').sum()} of the {real.groupby(['stock', 'percentile']).ngroups} studies, whose remaining fish do not determine the parameters."
)

# %% [markdown]
# ## Whole studies with a known truth
#
# Each scenario is run as a user would run it, from files and a `study.yml`, on three simulated stocks: short-lived, medium
# and long-lived. A *clean* scenario keeps the assumptions, a *fault* breaks one in a way that leaves a trace in the data, and a
# *remedied* one adds the line that the report proposes.
#
# Two numbers matter. A wrong result with the verdict *use* is the worst outcome. But a check that cries wolf gets ignored, so
# clean studies must pass. Bias and coverage
# leave out the results that were marked *do not use*.

# %% tags=["hide-input"]
trials = pd.concat(
    map(benchmark, ["growth", "mortality", "hindcast"]), ignore_index=True
)
traced, clean = trials[trials["kind"] != "no trace"], trials[trials["kind"] == "clean"]
worst = traced.loc[traced["wrong_and_use"].idxmax()]
page.say(
    f"There are {trials.groupby(['result', 'scenario']).ngroups} scenarios, "
    f"each with {trials['draws'].min()} draws for each stock. "
    "Leaving aside faults with no trace, a wrong result "
    f"is recommended in {traced['wrong_and_use'].mean():.1f}% of studies, "
    f"and in {worst['wrong_and_use']:.0f}% at worst ({worst['scenario'].lower()}). "
    f"Clean studies get the verdict use {clean['use'].mean():.1f}% of the time, "
    f"and {clean['use'].min():.0f}% at worst."
)


def show(result, caption):
    rows = trials[trials["result"] == result]
    each = rows.groupby(["scenario", "kind"], sort=False)
    table = each.agg(
        bias=("bias", lambda bias: max(bias, key=abs)),
        coverage=("coverage", "min"),
        wrong=("wrong", "max"),
        use=("use", "min"),
        wrong_and_use=("wrong_and_use", "max"),
    )
    faulty = table.index.get_level_values("kind").isin(["fault", "no trace"])
    table.loc[faulty, "use"] = each["use"].max()
    page.table(
        table,
        f"{caption} In percent. Each cell is the worst of three simulated cases.",
        decimals=0,
        headings={"use": "Verdict use", "wrong_and_use": "Wrong, and use"},
    )


# %% [markdown]
# ### Growth
#
# A curve is wrong if it is over 5% from the true mean length at any age with 25 fish. Bias is that at the youngest such age.

# %% tags=["hide-input"]
show("growth", "Growth curves.")

# %% [markdown]
# The lognormal is a default, not a cure: where the SD really is constant it makes young fish too long, and its limits
# do not cover. Nothing in such data shows which is true, which is why the *limit alone* scenarios nearly always get a caution.
#
# ### Ages and mortality
#
# Z is wrong if it is over 15% out. An age composition is wrong if the share of any age is out by over 0.05, and its bias is
# that of the mean age.

# %% tags=["hide-input"]
show("key", "Age compositions.")
show("mortality", "Total mortality, Z.")

# %% [markdown]
# ### The hindcast
#
# Here three histories of catch take the place of the three stocks. A hindcast is called wrong only if its total over 1950–1980 is out
# more than threefold, because even a right model, with the scatter of Scott's fit, can miss by a factor of two.

# %% tags=["hide-input"]
show("hindcast", "Hindcast catch.")

# %% [markdown]
# ## What no check can see
#
# Some faults leave data that look exactly like a clean sample of another stock. A verdict of *use* says nothing about these,
# so the report names them beside each result, as assumptions.

# %% tags=["hide-input"]
unseen = trials[trials["kind"] == "no trace"].groupby(
    ["result", "scenario"], sort=False
)
page.points(
    (
        scenario,
        f"The {result} result "
        f"is off by {part['bias'].min():+.0f}% to {part['bias'].max():+.0f}%, "
        f"and gets the verdict use in {part['use'].mean():.0f}% of simulated studies.",
    )
    for (result, scenario), part in unseen
)

# %% [markdown]
# ## The limits of this evidence
#
# - The checks' thresholds were set with these scenarios in view, and the lognormal was chosen on these three real stocks.
#   Expect them to do somewhat worse on yours.
# - Each scenario breaks one assumption. Real samples break several, and most real studies get at least one caution.
# - Weight, maturity, ageing error and natural mortality have verdicts, and tests of them, but are not in these runs.
