"""The screen for groups that differ, as each screened result's page shows it."""

from typing import NamedTuple

from agebook.checks import groups
from agebook.checks.screen import LEVEL
from agebook.report.page import Page
from agebook.report.selections import series
from agebook.study import Results
from agebook.study.groupings import CLASSES, MOST_FISH, SMALLEST_GROUP
from agebook.study.verdicts import is_accepted
from support.checks import Check
from support.errors import Notice


class Effect(NamedTuple):
    """What a result's effect is."""

    check: type[Check]
    measure: str
    is_relative: bool  # or else it is a difference between two proportions


EFFECTS = {
    "growth": Effect(groups.GrowthDiffers, "mean length at age", True),
    "weight": Effect(groups.WeightDiffers, "weight at length", True),
    "maturity": Effect(groups.MaturityDiffers, "proportion mature", False),
    "key": Effect(groups.AgesDiffer, "proportion at age", False),
    "mortality": Effect(groups.MortalityDiffers, "Z", True),
}
METHOD = (
    "The fish were divided by year, by season, and by each recorded variable that could define "
    f"groups, with numbers cut into at most {CLASSES} classes. Each group with at least "
    f"{SMALLEST_GROUP:.0%} of the fish was compared with the pooled result by a score test, "
    "with trips as the units where there are trip ids. "
    "The p-values allow for the number of tests (Bonferroni). "
    "Of variables that share one cause, only the clearest gets a caution."
)


def _method(results: Results) -> str:
    if results.measured and len(results.measured.lengths.frame) > MOST_FISH:
        return f"{METHOD} The screen used {MOST_FISH:,} of the fish, drawn at random."
    return METHOD


def _is_screened(results: Results, name: str) -> bool:
    screening = results[name].screening
    return screening is not None and not screening.table.empty


def show(page: Page, results: Results, name: str) -> None:
    """One result's effect and p-value for each column, the largest effect first."""
    if not _is_screened(results, name):
        return
    page.say(f"{_method(results)} The record of this run lists the columns that were not screened.")
    effect = EFFECTS[name]
    matters = effect.check.thresholds()["matters"]
    raised = {
        notice.facts["column"]: _outcome(notice)
        for finder, notice in results.notices
        if finder == name and notice.check is effect.check
    }
    table = results[name].screening.table.sort_values("effect", ascending=False, kind="stable")
    page.table(
        table.assign(
            effect=table["effect"] * (100 if effect.is_relative else 1),
            note=[raised.get(column, "") for column in table["column"]],
        ).rename(columns={"effect": "effect (%)"} if effect.is_relative else {}),
        f"The screen of {effect.measure}. The effect is the largest real difference between a "
        "group and the pooled result or, if none is real, the one least likely by chance. "
        f"A caution needs p under {LEVEL:g} and an effect over "
        f"{format(matters, '.0%' if effect.is_relative else 'g')}. "
        "A difference is expected in a column by which the result is already fitted.",
        decimals=1 if effect.is_relative else 2,
    )


def _outcome(notice: Notice) -> str:
    if notice.weight == "note":
        return "expected"
    return "caution, accepted" if is_accepted(notice) else "caution"


def explain(page: Page, results: Results) -> None:
    """The method, once for the whole study."""
    names = [name for name in results.reported if _is_screened(results, name)]
    if names:
        measures = series(EFFECTS[name].measure for name in names)
        page.say(f"We also screened {measures} for groups that differ. {_method(results)}")


def passed_over(page: Page, results: Results) -> None:
    skipped = results.tables.get("screen_skipped")
    if skipped is not None and len(skipped):
        columns = skipped.groupby("reason", sort=False)["column"].agg(", ".join)
        page.table(
            columns.reset_index(name="columns")[["columns", "reason"]],
            "Columns that were not screened.",
        )
