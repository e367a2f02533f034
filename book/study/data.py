# %% [markdown]
# # Data

# %% tags=["remove-input"]
from agebook.kinds import Note
from agebook.report import narrative, selections
from agebook.report.samples import Samples, across, all_aged, fish_used
from agebook.report.study import open_page
from agebook.study.about import length_type, length_unit
from support import plot

TREATMENTS = (Note.AGES_ADVANCED, Note.LIMIT_CONVERTED)
page, results = open_page("data")
study, fish = results.study, results.measured
samples = fish and Samples(results, fish)

said = [narrative.sampling(results)]
if fish:
    if not length_type(study):
        said.append("The type of length is not stated.")
    trips = fish.lengths.frame.reindex(columns=["trip"])["trip"]
    if trips.hasnans:
        said.append(
            "Each fish with no trip id was treated as a trip of its own."
            if trips.count()
            else "Trips were not recorded, so the fish were treated as independent."
        )
    if chosen := selections.in_words(results, fish.source):
        said.append(f"Only some of the records were used: {chosen}.")
# How the ages were assigned, and how a limit was converted, are part of the method.
said += [note.text for _, note in results.notices if note.kind in TREATMENTS]
page.say(" ".join(said))

# %% [markdown]
# ## Samples

# %% tags=["remove-input"]
if samples:
    counts = samples.counts()
    by = [name for name in ["year" if samples.dated else None, samples.source] if name]
    withheld = ""
    if counts.isna().any(axis=None):
        withheld = (
            " A dash marks a sample from fewer than three trips or vessels, which is "
            "withheld as confidential. Its fish are in the totals, and were analysed."
        )
    what = "fish and trips" if "trips" in counts else "fish"
    caption = f"Numbers of {what} sampled, by {' and '.join(by)}."
    if all_aged(fish):
        caption += " Every fish was aged."
    if (
        "trips" in counts
        and fish.lengths.frame.reindex(columns=["trip"])["trip"].hasnans
    ):
        caption += " Only trips with an id are counted."
    if by:
        page.table(
            across(counts),
            caption + withheld,
            headings={"source": (samples.source or "").capitalize()},
            name="tab-samples",
        )
    page.figure(
        samples.length_frequency(length_unit(study)),
        f"Length frequency of the samples{f', by {samples.source}' if samples.source else ''}, "
        f"in classes of {fish.bin_width(None):g} {page.unit}.",
        "A histogram of the numbers of fish by length.",
        name="fig-lengths",
    )

# %% tags=["remove-input"]
ages = samples.ages_by_year() if samples and fish.has_ages else None
if ages is not None and ages["year"].nunique() > 1:
    plus = samples.plus_group
    oldest = f" Age {plus} is a plus group." if ages["age"].max() == plus else ""
    if ages["fish"].sum() < len(fish.aged):
        oldest += (
            f" It leaves out {len(fish.aged) - ages['fish'].sum():,} fish "
            "of unknown or confidential years."
        )
    page.figure(
        plot.age_bubbles(ages),
        "Ages of the aged fish by year, as a proportion of each year's sample. "
        f"A strong year class runs up a diagonal.{oldest}",
        "A grid of bubbles, with years across and ages upward.",
        name="fig-ages",
    )
    wide = ages.pivot(index="year", columns="age", values="fish").fillna(0)
    page.table(
        wide.rename(columns={plus: f"{plus}+"}),
        f"Numbers of aged fish, by year and age.{oldest}",
        name="tab-ages",
    )

# %% [markdown]
# ## Fish used in each analysis

# %% tags=["remove-input"]
if len(used := fish_used(results)):
    page.table(
        used,
        "The fish behind each analysis. "
        "Any result that is not listed is calculated from these.",
        name="tab-fish-used",
    )

# %% [markdown]
# ## Historical catch

# %% tags=["remove-input"]
if "hindcast" in results.reported:
    seen = results["hindcast"].models["B"].fitted()
    series = len(seen.drop_duplicates(["state", "mode"]))
    page.say(
        f"The hindcast was fitted to {len(seen):,} annual catches, in {series:,} series "
        f"by state and mode, from {seen['year'].min()} to {seen['year'].max()}. "
        "The human population of each state was taken from censuses."
    )
