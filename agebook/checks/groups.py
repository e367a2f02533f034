"""Groups that differ, where one result pools them."""

from agebook.checks.curves import LENGTH_MOVES, describe_difference
from agebook.study.fish import Fish
from agebook.study.growth_model import Model, well_sampled
from support.checks import Check, Threshold
from support.display import p_clause
from support.errors import InputError, collected
from support.growth.compare import GroupFits
from support.growth.diagnostics import fitted_ages, gap
from support.growth.result import GrowthFit


class GroupsDiffer(Check):
    """Does growth differ between the sexes, or between groups that the study compares?"""

    kind = "groups_differ"
    judges = ("growth",)
    remedy = "Fit a curve to each with"
    sets = "growth.by"
    level = Threshold(0.05, "The p-value of the test, by trip if there are trips: the usual level.")
    moves = LENGTH_MOVES


def check_sexes(fish: Fish, model: Model, fit: GrowthFit) -> None:
    try:
        with collected():
            sex = fish.column("sex", "label")
            if sex is None:
                return
            commonest = sex[model.used.index].value_counts().index[:2]
            if len(commonest) < 2:
                return
            rows = model.rows.assign(sex=sex.where(sex.isin(commonest)))
            groups, _ = model.but(rows).by_group("sex")
            test = groups.test().loc["all"]
    except InputError:  # the study did not ask for this column
        return
    check_pooling(fit, groups, test.get("p_cluster", test["p"]))


def check_pooling(pooled: GrowthFit, groups: GroupFits, p: float) -> None:
    """A difference between groups that is real, and large enough, is a doubt about their mean."""
    gaps = [gap(pooled, fit, well_sampled(fitted_ages(fit))) for fit in groups.fits.values()]
    share, age = max(gaps, key=lambda one: abs(one[0]))
    if p < GroupsDiffer.level and abs(share) > GroupsDiffer.moves:
        GroupsDiffer.warn(
            f"Growth differs by {groups.by} ({p_clause(p)}): "
            f"one group is {describe_difference(share, age)} than the pooled curve.",
            settings={"growth.by": groups.by},
            effect=abs(share),
            affects=["growth"],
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
