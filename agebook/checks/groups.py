"""Groups that differ where one result pools them: what the screen says, and what to do about it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from agebook.checks.contrasts import FEWEST_FISH, Scores
from agebook.checks.screen import LEVEL, Finding, Screen
from agebook.study.groupings import SMALLEST_GROUP, Grouping, Groupings
from agebook.study.header_hints import suggests
from support.checks import Check, Threshold
from support.display import p_clause
from support.errors import Notice, warn
from support.growth.compare import GroupFits

#: Words that lead up to a remedy's setting, and the setting. With none, they are a whole sentence.
Remedy = tuple[str, dict[str, Any]]


class GrowthDiffers(Check):
    """Does mean length at age differ between the groups of any column, or by year or season?"""

    kind = "groups_differ"
    judges = ("growth",)
    remedy = "Select the least selective gear or the years that matter, or fit each group with"
    sets = "growth.by"
    level = LEVEL
    smallest_group = SMALLEST_GROUP
    fewest_fish = FEWEST_FISH
    matters = Threshold(
        0.04,
        "A group's mean length at some ages, against the pooled curve's. "
        "It is a little under the 5% that matters, since it is an average over those ages.",
    )
    selective = Threshold(
        1.5,
        "How many times its usual share the shortest group has of the youngest fish. Above this, "
        "if its old fish are like the others, the difference is put down to selectivity.",
    )


class WeightDiffers(Check):
    """Does weight at length differ between the groups of any column, or by year or season?"""

    kind = "groups_differ"
    judges = ("weight",)
    remedy = "Select the whole weights with weight.where, or fit each group with"
    sets = "weight.by"
    matters = Threshold(
        0.06,
        "A group's weight at length, against the pooled line's. Where two groups of one size "
        "differ by the 10% to 15% that gutting takes, each is about this far from it.",
    )


class MaturityDiffers(Check):
    """Does the proportion mature differ between the groups of any column, or by year or season?"""

    kind = "groups_differ"
    judges = ("maturity",)
    remedy = "Select the spawning season with maturity.where, or fit each group with"
    sets = "maturity.by"
    matters = Threshold(
        0.08,
        "A group's proportion mature over a part of the ogive, against the pooled one. "
        "It is a little under the 0.1 that matters, since it is an average over that part.",
    )


class AgesDiffer(Check):
    """Does the age composition differ between the groups of any column, or by season?

    The pooled composition then depends on how much each group was sampled. Differences by year
    and by sex are expected, and get only a note.
    """

    kind = "groups_differ"
    judges = ("key",)
    remedy = "Give each group its own composition with"
    sets = "key.by"
    matters = Threshold(
        0.1,
        "A group's share of an age, against the pooled share. "
        "Weighting the groups otherwise could then move that share by the 0.05 that matters.",
    )


class MortalityDiffers(Check):
    """Does Z differ between the groups of any column, or by year or season?"""

    kind = "groups_differ"
    judges = ("mortality",)
    remedy = "Give each group its own catch curve with"
    sets = "key.by"
    matters = Threshold(0.15, "A group's Z, against the pooled Z: the error that matters.")


@dataclass(frozen=True, eq=False)
class Screening:
    """What a topic keeps of its screen.

    `table` has a row for each column. `pooling` is the doubt that the pooled fit carries, in a
    result that has been fitted by group. It is for whatever still uses that fit.
    """

    table: pd.DataFrame
    pooling: Notice | None = None


@dataclass(frozen=True)
class Result:
    """How to screen a result, and to word what is found."""

    check: type[Check]
    subject: str  # to start a sentence: "Growth differs"
    compare: Callable[[float], str]  # from an effect, to "4% longer than the pooled curve"
    remedy: Callable[[Finding, list[str]], Remedy]  # given the columns that it is fitted by

    def screen(
        self,
        scores: Sequence[Scores],
        groupings: Sequence[Grouping],
        by: pd.DataFrame,
        years_are_noise: bool = False,
        by_group: Sequence[Scores] = (),
    ) -> Screening:
        """Warn of each difference.

        `by` has the columns by which the result is already fitted. One whose name starts with an
        underscore is only allowed for. Any scores `by_group` are from the groups' own fits.
        """
        screen = Screen(scores, self.check.thresholds()["matters"], years_are_noise)
        own = [grouping for grouping in groupings if grouping.key in by]
        others = [grouping for grouping in groupings if grouping.key not in by]
        screened = replace(screen, scores=by_group or scores).run(others, [by[name] for name in by])
        names = [name for name in by if not name.startswith("_")]
        for finding in screened.alarms:
            warn(self._notice(finding, names))

        pooled, pooling = screen.run(own), None
        for finding in pooled.alarms[:1]:
            pooling = self._notice(finding, names)
            if self.check is GrowthDiffers and _least_selective(finding) is not None:
                warn(pooling)  # the selective gear's curve is no population's
        return Screening(_table([*pooled.every, *screened.every]), pooling)

    def _notice(self, finding: Finding, by: list[str]) -> Notice:
        grouping, worst = finding.grouping, finding.worst
        remedy, settings = self.remedy(finding, by)
        comparison = f"{self.compare(worst.effect)} {finding.part}".strip()
        is_expected = self.check is AgesDiffer and grouping.form in ("year", "sex")
        private = f"That group is {grouping.describe(worst.group)}."
        if grouping.public and grouping.form != "numbers":
            private = ""  # the text names it
        if self.check is GrowthDiffers and (best := _least_selective(finding)) is not None:
            private = f"{private} The least selective is {grouping.describe(best)}.".strip()
        return self.check.notice(
            f"{self.subject} by {grouping.column} ({p_clause(finding.p)}): "
            f"{_which(grouping, worst.group)}, with {worst.share:.0%} of the fish, {comparison}.",
            remedy,
            weight="note" if is_expected else "caution",
            settings=settings,
            private=private,
            effect=abs(worst.effect),
            facts={"column": grouping.column},
        )


def _table(findings: list[Finding]) -> pd.DataFrame:
    rows = [(one.grouping.column, abs(one.worst.effect), one.p) for one in findings]
    return pd.DataFrame(rows, columns=["column", "effect", "p"])


def _which(grouping: Grouping, group: int) -> str:
    """A group, without its values unless a page may show them."""
    if grouping.public and grouping.form == "year":
        return f"the period {grouping.describe(group)}"
    if grouping.public and grouping.form == "season":
        return f"the season of {grouping.describe(group)}"
    if grouping.public and grouping.form in ("labels", "sex"):
        return f"the group {grouping.describe(group)}"
    ends = {"year": ("the earliest period", "the latest period")}
    ends["numbers"] = "the lowest class", "the highest class"
    if grouping.form in ends and group in (0, len(grouping.labels) - 1):
        return ends[grouping.form][group > 0]
    return {"year": "one period", "season": "one season", "sex": "one sex"}.get(
        grouping.form, "one group"
    )


def _least_selective(finding: Finding) -> int | None:
    """The group that shows the young fish best, if the difference looks like selectivity.

    A gear that misses small fish takes few of the young, and only the longest of those. So
    another gear has more than its share of the young, and they are shorter, while old fish agree.
    """
    if finding.grouping.form not in ("labels", "numbers"):
        return None
    banded = [one for one in finding.contrasts if one.part > 0]  # the first part is all ages
    youngest = min((one.part for one in banded), default=0)
    young = [one for one in banded if one.part <= youngest + 1]
    if not young:
        return None
    shortest = min(young, key=lambda one: one.effect)
    gap = max(one.effect for one in young) - shortest.effect
    oldest = [one.effect for one in banded if one.part >= max(b.part for b in banded) - 1]
    own = [one for one in young if one.group == shortest.group]
    # As odds, so that a group which has most of the fish can still have more than its share.
    odds = max(one.share_of_part / (1 - one.share_of_part) for one in own)
    takes_more_young = odds > GrowthDiffers.selective * shortest.share / (1 - shortest.share)
    return shortest.group if takes_more_young and np.ptp(oldest) < 0.75 * gap else None


def _select(
    section: str, lead: str, grouping: Grouping, first: int, last: int, hint: str
) -> Remedy:
    """Choose a group, or a run of classes. The dotted key adds to any selection that is there."""
    ((name, wanted),) = grouping.selection(first, last, hint).items()
    return f"{lead} with", {f"{section}.where.{name}": wanted}


def _usual_remedy(section: str, finding: Finding, by: list[str], fit_each: str) -> Remedy:
    """Fit each group; or select, where the groups are classes or the result has others already."""
    grouping = finding.grouping
    if grouping.key is None:
        return (
            "A study cannot select or group by this column. If it marks a fleet, gear or area, "
            "add a column that says which, and use that. If not, accept the difference."
        ), {}
    if grouping.form == "year":
        last = len(grouping.labels) - 1
        return _select(section, "For the present stock, select", grouping, last, last, "years")
    if grouping.ordered or by:
        lead = "Accept the mix if it is the stock's, or select the fish that stand for the stock"
        return _select(section, lead, grouping, finding.worst.group, finding.worst.group, "which")
    return fit_each, {f"{section}.by": grouping.key}


def _growth_remedy(finding: Finding, by: list[str]) -> Remedy:
    grouping, best = finding.grouping, _least_selective(finding)
    if best is not None and grouping.key:
        lead = (
            "The young fish differ most, as they do when a gear misses the small ones. "
            "Fit only the least selective source"
        )
        return _select("growth", lead, grouping, best, best, "the least selective")
    if grouping.form == "season":
        return "Let growth follow the seasons with", {"growth.curve": "seasonal_von_bertalanffy"}
    return _usual_remedy("growth", finding, by, "Fit a curve to each with")


def _weight_remedy(finding: Finding, by: list[str]) -> Remedy:
    fit_each = "Fit a line to each with"
    if finding.grouping.form != "sex":
        fit_each = (
            "If one group was weighed gutted, or in another unit, leave it out with weight.unless. "
            "If not, fit a line to each with"
        )
    return _usual_remedy("weight", finding, by, fit_each)


def _maturity_remedy(finding: Finding, by: list[str]) -> Remedy:
    grouping = finding.grouping
    if grouping.form != "season" or not grouping.key:
        return _usual_remedy("maturity", finding, by, "Fit an ogive to each with")
    effects = {one.group: one.effect for one in finding.contrasts if one.part == finding.worst.part}
    # The seasons that are nearer to the one with the most mature fish than to that with the fewest.
    middle = (max(effects.values()) + min(effects.values())) / 2
    spans = [grouping.labels[group] for group, effect in effects.items() if effect >= middle]
    months = [month for first, last in spans for month in range(int(first), int(last) + 1)]
    lead = (
        "Out of season, resting fish can be taken for immature ones. "
        "Select the spawning season. The months with the most mature fish are selected with"
    )
    return lead, {f"maturity.where.{grouping.key}": months if grouping.public else "<months>"}


def _strata_remedy(finding: Finding, by: list[str]) -> Remedy:
    grouping = finding.grouping
    if grouping.form == "numbers" and grouping.by_trip and suggests("trip_catch", grouping.column):
        lead = "If that column is the trip's whole catch, let each trip count by it with"
        return lead, {"expand.trip_catch": grouping.column}
    if grouping.key and grouping.form in ("labels", "sex", "year"):
        strata = [*by, grouping.key]
        return "Give each its own result with", {"key.by": strata if by else grouping.key}
    return _usual_remedy("key", finding, by, "")


def _than(more: str, less: str, what: str) -> Callable[[float], str]:
    return lambda effect: what.format(f"{abs(effect):.0%} {more if effect > 0 else less}")


def _proportion(what: str) -> Callable[[float], str]:
    return lambda effect: what.format(f"{abs(effect):.2f} {'above' if effect > 0 else 'below'}")


GROWTH = Result(
    GrowthDiffers,
    "Growth differs",
    _than("longer", "shorter", "is {} than the pooled curve"),
    _growth_remedy,
)
WEIGHT = Result(
    WeightDiffers,
    "Weight at length differs",
    _than("heavier", "lighter", "is {} than the pooled line"),
    _weight_remedy,
)
MATURITY = Result(
    MaturityDiffers,
    "Maturity differs",
    _proportion("has a proportion mature {} the pooled one"),
    _maturity_remedy,
)
AGES = Result(
    AgesDiffer,
    "The age composition differs",
    _proportion("has a share {} the pooled one"),
    _strata_remedy,
)
MORTALITY = Result(
    MortalityDiffers,
    "Z differs",
    _than("higher", "lower", "has a Z about {} than the pooled one"),
    _strata_remedy,
)


class CurvesBySex(Check):
    """Is growth fitted by sex in a species that changes sex?"""

    kind = "sex_change"
    judges = ("growth",)
    remedy = "Fit one curve to all the fish with"
    sets = "growth.by"


def check_sex_change(groupings: Groupings, by: str | None) -> None:
    if by and by == groupings.changing_sex:
        CurvesBySex.warn(
            "The sex ratio turns over with age, as in a protogynous or protandrous species. "
            "Fish then leave one sex as they grow, "
            "so a curve for either sex describes no fish's growth.",
            settings={"growth.by": None},
        )


class TooFewGroups(Check):
    """Does a comparison of growth have fewer than two groups with a fitted curve?"""

    kind = "too_few_groups"
    judges = ("comparison",)
    worst = "do_not_use"
    remedy = "Choose a column with two or more well-sampled groups."


def check_testable(comparisons: dict[str, GroupFits]) -> None:
    """A comparison that fails leaves the study's other comparisons standing."""
    for name, groups in comparisons.items():
        if len(groups.fits) < 2:
            TooFewGroups.warn(
                f"'{name}' has fewer than two groups with a fitted curve, so nothing is tested.",
                weight="do_not_use" if len(comparisons) == 1 else "caution",
                facts={"by": name},
            )
