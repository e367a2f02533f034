"""A study's age-length key and catch curves."""

import numpy as np
import pandas as pd

import support
from support import columns
from support.errors import warn
from support.study.fish import Fish
from support.study.schema import Study
from support.study.sections.outcome import Outcome, mark_plus


def run(study: Study, fish: Fish) -> Outcome:
    """The key, the ages of the measured fish by stratum, and their catch curves."""
    section, by = study.key, study.key.by
    fish.lengths.need(by)
    fish.ages.need(by if section.separate else [])
    aged, measured = fish.select(fish.ages, section, fish.aged), fish.select(fish.lengths, section)
    plus: int | None = fish.plus_group(section.plus_group, 10)
    if section.plus_group is None and aged["calendar_age"].max() < min(10, fish.oldest_known):
        plus = None
    own = by if section.separate else None
    width = fish.bin_width(section.bin_width)
    made = support.age_length_key(
        aged, width, plus, "calendar_age", "length", own, section.smooth, section.fill
    )
    if "trip" in aged and "trip" in measured:
        ages = made.bootstrap(measured, by, replicates=section.replicates, seed=study.seed)
    else:
        ages = made.apply(measured, by)
    if (share := ages.loc[ages["age"] == plus, "number"].sum() / len(measured)) > 0.5:
        warn(f"{share:.0%} of the fish are in the plus group ({plus}+). Set an older plus_group.")

    # A stratum's ages are known no better than from its measured fish, or from those of its key.
    stratum = columns.strata(ages, by)[0]
    in_key = pd.Series(len(aged), ages.index)
    if own:
        in_key = ages.join(aged.groupby(own).size().rename("_aged"), on=own)["_aged"].fillna(in_key)
    worth = ages.assign(_n=np.minimum(ages.groupby(stratum)["number"].transform("sum"), in_key))
    span = study.mortality.model_dump(include={"first_age", "last_age"})
    mortality = support.catch_curves(worth, by, plus, sample_size="_n", **span)
    tables = {"key": mark_plus(made.table(), plus), "key_gaps": made.gaps(measured, by)}
    tables |= {"age_composition": mark_plus(ages, plus), "mortality": mortality}
    return Outcome(
        tables,
        {"plus_group": plus, "bin_width": width, "aged": len(aged), "measured": len(measured)},
    )
