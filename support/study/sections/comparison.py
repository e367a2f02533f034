"""A study's comparisons of growth between groups."""

import support
from support.errors import collected, warn
from support.growth.compare import GroupFits
from support.study.fish import Fish
from support.study.schema import Study
from support.study.sections.outcome import Outcome, stack


def run(study: Study, fish: Fish, fitted: Outcome) -> Outcome:
    """Each comparison of growth, with the population curve's model, limits and weights."""
    groups: dict[str, GroupFits] = {}
    for section in study.compare:
        fish.ages.need([section.by, *section.where, *section.unless])
        name = section.by if section.by not in groups else f"{section.by} ({len(groups) + 1})"
        rows = fish.select(fish.ages, section, fitted.facts["used"])
        with collected() as messages:
            groups[name] = support.fit_groups(rows, section.by, **fitted.facts["options"])
        for message in messages:
            if ": Outliers:" not in message:  # they are judged, and listed, by the pooled curve
                warn(message)
    curves = {name: g.table().rename_axis("group").reset_index() for name, g in groups.items()}
    tests, pairs = {}, {}
    for name, group in groups.items():
        if len(group.fits) < 2:
            warn(f"'{name}' has fewer than two groups with a fitted curve, so nothing is tested.")
            continue
        tests[name] = (
            group.test().filter(["p_cluster", "statistic", "df", "p", "note"]).reset_index()
        )
        pairs[name] = group.pairwise()
    parts = {"comparison_curves": curves, "comparison_tests": tests, "comparison_pairs": pairs}
    return Outcome(
        {name: stack(part, "by") for name, part in parts.items() if part}, {"groups": groups}
    )
