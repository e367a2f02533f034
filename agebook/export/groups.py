"""Which fit each of the model's sexes gets, and the doubts about a pooled fit that stands in.

The verdict of a result that is fitted by group judges the groups' fits. So wherever the model gets
the pooled fit instead, that fit is checked here.
"""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import support
from agebook.checks.growth import check_curve
from agebook.checks.maturity import check_ogive, check_rising
from agebook.checks.weight import check_line
from agebook.export.blocks import Blocks
from agebook.export.settings import Sexes
from agebook.files.values import fold, label
from agebook.study import outcomes
from support.errors import Notice, about, collected
from support.maturity import MaturityFit

T = TypeVar("T")


def for_each_sex(
    out: Blocks, sexes: Sexes | None, by: str | None, groups: Mapping[Any, T], what: str, key: str
) -> list[T | None]:
    """For each of the model's sexes, its own fit, or None if it gets the pooled `what`.

    `groups` are fitted `by` a column, which the study chooses with `key`.
    """
    if not sexes:
        return [None]
    if by != sexes.by:
        out.tell(f"Both sexes get the pooled {what}.", "Fit each with", {key: sexes.by})
        return [None, None]
    fits = [_only(groups, sexes.female), _only(groups, sexes.male)]
    for sex, fit in zip(["Females", "Males"], fits, strict=True):
        if fit is None:
            out.tell(f"{sex} get the pooled {what}, since they have no single sound fit.")
    return fits


def _only(groups: Mapping[Any, T], labels: Sequence[str]) -> T | None:
    """The fit of the group with one of these labels, if there is exactly one."""
    wanted = {fold(label(name)) for name in labels}
    found = [fit for name, fit in groups.items() if fold(label(str(name))) in wanted]
    return found[0] if len(found) == 1 else None


def female_ogive(out: Blocks, x: str) -> MaturityFit | None:
    """The females' ogive by `x`, or else the pooled one. None if that may not be exported."""
    maturity = out.results["maturity"]
    females = _female_labels(out, maturity.by) if maturity.by else []
    if own := _only(maturity.groups, females):
        out.note("The ogive is that of the females.")
        return own[x]
    if females:
        out.tell("Females get the pooled ogive, since they have no single sound fit.")
    return maturity.fits[x] if _pooled_ogive_passes(out, x) else None


def _female_labels(out: Blocks, by: str) -> list[str]:
    """The females' labels, if this is a column of sexes. An area may be called F too."""
    sexes, fish = out.results.study.export.sexes, out.results.fish
    assert fish
    if sexes and sexes.by == by:
        return sexes.female
    both = outcomes.two_sexes(by, by, fish.ages.frame[by]) or []
    return [name for name in both if outcomes.is_female(name)]


def pooled_curve_passes(out: Blocks) -> bool:
    """Write the doubts about the pooled growth curve. May it be exported?"""
    growth = out.results["growth"]
    with collected() as found, about("The pooled curve", under="growth"):
        if growth.curves() and not growth.fit.doubtful:  # or else the study has checked it
            check_curve(growth.model, growth.fit, growth.rivals, growth.choice)
    return _passes(out, "growth", "curve", found)


def pooled_line_passes(out: Blocks) -> bool:
    """The same for the length-weight line."""
    weight, fish = out.results["weight"], out.results.fish
    assert fish
    with collected() as found, about("The pooled line", under="weight"):
        if weight.groups:
            if not out.results.study.weight.screen:
                support.fit_weight(weight.fit.data, "x", "y")  # it looks for recording errors
            check_line(weight.fit, fish.lengths.frame["length"], fish.unit)
    return _passes(out, "weight", "line", found)


def _pooled_ogive_passes(out: Blocks, x: str) -> bool:
    maturity = out.results["maturity"]
    fit = maturity.fits[x]
    with collected() as found, about(f"The pooled ogive by {x}", under="maturity"):
        if maturity.groups:
            support.fit_maturity(fit.data, "x", "y")  # it checks the overlap and the midpoint
            check_ogive(fit, maturity.tables[f"maturity_at_{x}"], x)
            check_rising({x: fit})
    return _passes(out, "maturity", "ogive", found)


def _passes(out: Blocks, name: str, what: str, found: list[Notice]) -> bool:
    """Tell of what the pooled fit's own checks `found`, and of any difference between groups."""
    doubts = [notice for notice in found if notice.weight != "note"]
    screening = out.results[name].screening
    if screening and (pooling := screening.pooling):
        written = [doubt.text for doubt in out.findings(name)]
        if pooling.text not in written:
            remedy = f"If one group stands for the stock, select it with {name}.where."
            text = f"The model gets the pooled {what}. {pooling.text}"
            doubts.append(pooling.but(text=text, remedy=remedy, settings={}))
    return out.passes_with(doubts)
