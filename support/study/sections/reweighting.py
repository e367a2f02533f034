"""A study's weights by length interval."""

from contextlib import nullcontext

import numpy as np
import pandas as pd

import support
from support import columns
from support.errors import InputError, about, collected
from support.study.fish import Fish
from support.study.schema import Study
from support.study.sections.outcome import Outcome, mark_plus


def run(study: Study, fish: Fish) -> Outcome:
    """Chih's weight for every aged fish, and what it does to the age frequency."""
    section = study.reweight
    assert section is not None
    aged, measured = fish.select(fish.ages, section, fish.aged), fish.select(fish.lengths, section)
    if fish.lengths is fish.ages and len(measured) == len(aged):
        raise InputError(
            "Every measured fish is aged, so there is nothing to reweight by. Add lengths."
        )
    for table in (fish.ages, fish.lengths):
        table.need(section.by)
    codes, strata = columns.strata(pd.concat([aged[section.by], measured[section.by]]), section.by)
    own, theirs = np.split(codes, [len(aged)])
    weight, parts = pd.Series(1.0, fish.aged.index), []
    for code in np.unique(own):
        labels = columns.stratum_labels(strata, code)
        with about(columns.stratum_name(labels)) if labels else nullcontext():
            result = support.length_weights(
                aged[own == code],
                measured[theirs == code],
                fish.bin_width(section.bin_width),
                "calendar_age",
            )
        weight[result.weights.index] = result.weights
        parts.append(pd.DataFrame(labels | dict(result.table.reset_index())))
    plus = fish.plus_group(study.length_at_age.plus_group, 20)
    aged = aged.assign(_weight=weight)
    frequency = support.age_frequency(aged, plus, "calendar_age")
    with collected():  # the zero weights have been reported
        reweighted = support.age_frequency(aged, plus, "calendar_age", "_weight")["proportion"]
    frequency["reweighted"] = reweighted.reindex(frequency.index, fill_value=0)
    tables = {"reweighting": pd.concat(parts, ignore_index=True)}
    return Outcome(
        tables | {"age_frequency": mark_plus(frequency.reset_index(), plus)}, {"weight": weight}
    )
