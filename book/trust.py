# %% [markdown]
# # 10. Can I trust this number?
#
# Agreement with R shows that the arithmetic is right. It does not show that the estimate is, because fish are seldom sampled
# as a method assumes. **When the sampling breaks an assumption, does the report say so?**
#
# This chapter tests that in four ways: on simulated studies drawn at random, on real collections, on real fish under imposed
# size limits, and on fixed scenarios that measure bias and coverage. The runs are long, so their results are kept in
# `data/benchmarks`, and [Benchmarks](guide/benchmarks.md) gives their commands.
#
# ## The verdicts
#
# Every result of a study gets one of three verdicts.
#
# Use
# : The checks found nothing, or the analyst has accepted what they found and given a reason.
#
# Caution
# : Something in these data could move the result by an amount that matters. The report says which part, and by how much.
#
# Do not use
# : The data contradict the method, or do not determine the result. Its numbers stay in the tables, marked, and out of the summary.
#
# A result inherits a caution from another that it is made from, as weight at age does from growth, if the effect is still large
# enough to matter. [The checks](guide/checks.ipynb) are listed in the guide. The most general is a screen, which compares growth,
# weight, maturity, the age composition and Z between years, seasons and the groups of every other column in the file. It allows
# for cluster sampling, for size limits and for the number of tests, and reports a difference only if it is both significant and large.
#
# Where a setting can remove the cause of a caution, the report gives the line to add to `study.yml`. Here is a study with
# length-stratified sampling, of 30 otoliths from each 25 mm class, before and after taking that advice.

# %% tags=["hide-input"]
import tempfile
from pathlib import Path

import pandas as pd
from agebook import published, run_study
from agebook.report.page import Page
from agebook.simulate.fish import aged_by_length, landings
from agebook.study.run import TITLES
from agebook.study.verdicts import WORDS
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
# ## Simulated studies drawn at random
#
# Each draw is a simulated stock with a random life history, sampled by a random design. Its file has random headers, several
# columns that mean nothing, and several that merely follow from size, such as market category. A *clean* study keeps every
# assumption and states its longevity. The others each have one fault of random size, with the evidence for it somewhere in the file.
#
# A result is counted as wrong if it misses the truth by more than 5% in mean length at age, 10% in weight at length, 15% in
# weight at age or Z, 30% in M, 0.1 in the proportion mature at length, or 0.05 in a proportion at age. The worst outcome is a
# wrong result with the verdict *use*. But frequent false alarms would teach an analyst to ignore the cautions, so clean
# studies must also pass.
#
# One set of faults was used to set the checks' thresholds. A second set was kept aside. The thresholds were then frozen, and
# all the studies below were drawn afresh.


# %% tags=["hide-input"]
def benchmark(name):
    return pd.read_csv(published.ROOT / "data" / "benchmarks" / f"trust_{name}.csv")


FAULTS = {
    "selective_gear": "Hooks miss small fish, and a small trawl sample does not",
    "areas_differ": "Two areas differ in growth, and are sampled unevenly",
    "growth_declines": "Length at age declines over the years",
    "unstated_limit": "A minimum size is not stated, and some fish are undersized",
    "z_has_risen": "Z has risen, and the years are pooled",
    "gutted_fleet": "One fleet lands gutted fish",
    "staged_out_of_season": "Maturity is staged out of season",
    "oldest_fish_gone": "Fishing has removed the oldest fish",
    "sexes_differ": "The sexes differ in growth",
    "reader_misses_rings": "One reader misses annuli",
    "ports_measure_otherwise": "Some ports record another type of length",
    "scale_was_off": "A scale misread until it was replaced",
    "heavy_spawners": "Most fish are weighed in the spawning season",
    "maturing_smaller": "L50 declines over the years",
    "staged_by_eye": "Most gonads are staged by eye, and some by histology",
    "old_fish_lie_deep": "Shallow trips miss the old fish",
    "reserve_in_the_sample": "Some trips are to a marine reserve",
    "large_fish_aged": "Large fish are more often aged",
    "unstated_maximum": "A maximum size is not stated",
    "unstated_plus_group": "A plus group is not stated",
}
HEADINGS = {"use": "Verdict use", "wrong_and_use": "Wrong, and use"}
random = {
    name: benchmark(f"random_{name}").replace({"fault": FAULTS, "result": TITLES})
    for name in ("clean", "tuned", "held_out")
}


def in_words(rows):
    worst = rows.loc[rows["wrong_and_use"].idxmax()]
    return (
        f"{rows['wrong'].mean():.0f}% of the results were wrong, and "
        f"{rows['wrong_and_use'].mean():.1f}% were wrong with the verdict use. That rate "
        f"was over 10% in {(rows['wrong_and_use'] > 10).sum()} of the {len(rows)} rows, "
        f"and reached {worst['wrong_and_use']:.0f}% in the worst"
    )


passed = random["clean"].set_index("result")["use"]
page.say(
    f"With the faults on which the thresholds were set, {in_words(random['tuned'])} "
    f"({page.ref('tab-tuned')}). With the faults that were kept aside, "
    f"{in_words(random['held_out'])} ({page.ref('tab-held-out')}). The second figure is "
    "the better guide to a new file. In clean studies, each result had the verdict use "
    f"in {passed.min():.0f}% to {passed.max():.0f}% of draws ({page.ref('tab-clean')})."
)
captions = {
    "tuned": "Simulated studies with the faults on which the thresholds were set.",
    "held_out": "Simulated studies with the faults that were kept aside.",
    "clean": "Simulated studies with no fault.",
}
for name, caption in captions.items():
    rows = random[name]
    shown = ["result", "wrong", "use", "wrong_and_use"]
    page.table(
        rows[shown if name == "clean" else ["fault", *shown]],
        f"{caption} Each row is in percent of {rows['draws'].min()} draws.",
        decimals=0,
        headings=HEADINGS,
        name=f"tab-{name.replace('_', '-')}",
    )

# %% [markdown]
# The misses have two main causes. A change in Z over time is hard to tell from a run of strong or weak year classes, so the
# screen often cannot show it from one file. And the screen asks whether a group differs from the pooled result by enough to
# matter. When the truth lies with a small or extreme part of the sample, such as the deepest trips, the pooled result can be
# wrong although no large group is that far from it.
#
# In clean studies, most of the cautions come from a size limit, and are not simply false. Where a limit
# binds, it hides the young fish, the ogive by age is biased, and the fishery and the survey do differ in their age compositions. The
# benchmark scores only the ogive by length and the composition of the whole catch.
#
# ## Real collections
#
# We ran a study on each public collection of individual fish, reads or landings that the [validation page](guide/validation.md)
# lists and credits, stating only what its source says of the file. None states a longevity. The truth is unknown, so each
# caution was judged on whether an analyst would want to act on it. These judgements are model-labelled: they were made by a
# language model from the files and the reports, and no fisheries scientist has reviewed them.

# %% tags=["hide-input"]
verdicts = benchmark("real_verdicts").replace({"result": TITLES})
counts = pd.crosstab(verdicts["result"], verdicts["verdict"])
page.table(
    counts.reindex(columns=list(WORDS), fill_value=0).rename(columns=WORDS),
    "The number of real collections with each verdict.",
)
judged = benchmark("real_doubts").merge(benchmark("real_judged"), on=["data", "id"])
kinds, growth = judged["judgement"].value_counts(), counts.loc[TITLES["growth"]]
page.say(
    f"The {verdicts['data'].nunique()} collections drew {len(judged)} cautions and "
    f"verdicts of do not use. Of those, {kinds['sound']} were judged sound, "
    f"{kinds['repeats']} repeat another with the same cause, and {kinds['doubtful']} are "
    f"doubtful. Growth had the verdict use in {growth['use']} of the {growth.sum()} "
    "collections to which a curve was fitted. The large collections pool "
    "gears, areas and years that really differ, and the small ones lack young or old "
    "fish. On real data, then, a caution is the usual outcome of a first run. The list is "
    "meant to be worked through, by selecting fish, fitting groups or accepting each "
    "caution with a reason."
)
judged["finding"] = judged["verdict"].map(WORDS) + ". " + judged["reason"]
judged["judgement"] = judged["judgement"].str.capitalize() + ". " + judged["comment"]
page.table(
    judged[["data", "finding", "judgement"]],
    "Every caution given to the real collections, with its model-labelled judgement.",
    most=len(judged),
)

# %% [markdown]
# ## Real fish under a size limit
#
# To test the size-limit correction, we discard every fish below some length from a real sample, and state that length as a
# limit. A correction that works recovers the mean lengths of the whole sample. This was done to black sea bass (South Carolina DNR), lane snapper (NOAA and
# partners) and croaker (Virginia Marine Resources Commission), with limits at the 25th, 50th and 70th percentile of length.
# An age counts if it has 25 fish, loses over a tenth of them, and keeps five. Our default was chosen on these same three
# stocks, so its error on others is likely to be larger.

# %% tags=["hide-input"]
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
studies = real.groupby(["stock", "percentile"])["verdict"].first()
page.say(
    f"Choosing by AIC does worse than no correction at all ({page.ref('tab-real')}), "
    "because AIC cannot judge a tail of the distribution that was never sampled. A study "
    "therefore takes lengths to be lognormal where over half of an age is below the limit "
    "and too few fish of that size were caught without one. That still left "
    f"{len(large)} errors over 10%, at ages of which at least {large['lost'].min():.0f}% "
    f"were below the limit, and {(large['verdict'] != 'use').sum()} of them were flagged. "
    f"In {(studies == 'do_not_use').sum()} of the {len(studies)} studies the verdict was "
    "do not use, because the remaining fish do not determine the parameters."
)

# %% [markdown]
# ## Bias and coverage in fixed scenarios
#
# Each scenario is run on three simulated stocks: short-lived, medium and long-lived. A *clean* scenario keeps the assumptions, a
# *fault* breaks one in a way that leaves a trace in the data, and a *remedied* one adds the line that the report proposes. The
# checks were written with these scenarios in view, so the tables show whether the remedies work and the confidence limits hold,
# and not how often a new fault would be caught. Bias and coverage leave out the results that were marked *do not use*.

# %% tags=["hide-input"]
trials = pd.concat(
    map(benchmark, ["growth", "mortality", "hindcast"]), ignore_index=True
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
        f"{caption} Each cell is the worst of three simulated cases, "
        f"in percent of {rows['draws'].min()} draws.",
        decimals=0,
        headings=HEADINGS,
    )


# %% [markdown]
# ### Growth
#
# Bias is in mean length at the youngest age with 25 fish.

# %% tags=["hide-input"]
show("growth", "Growth curves.")

# %% [markdown]
# The lognormal default is not always right. Where the SD really is constant it makes young fish too long, and its limits
# do not cover. Nothing in such data shows which is true, which is why the *limit alone* scenarios nearly always get a caution.
#
# ### Ages and mortality
#
# The bias of an age composition is that of its mean age.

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
# - Each simulated study has one fault. Real samples have several.
# - With 30 draws, a single row's rate is uncertain by up to 18 percentage points. The means over rows are much more precise.
# - The faults that were kept aside were devised by this book's developers, and are still simulations.
# - Ageing error has checks, and tests of them, but is not scored in these runs.
