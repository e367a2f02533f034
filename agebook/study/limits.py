"""Give each fish its size limits, from the study's rules."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from agebook.files.table import Table
from agebook.kinds import Fault, Note
from agebook.study.records import LENGTH, converted
from agebook.study.rules import (
    WITHHELD,
    Cover,
    check_spelling,
    dated,
    either_way,
    selected,
    span_name,
)
from agebook.study.schema import Conversion, LimitRule, Selection, Size, Where
from support.columns import SLACK, Array
from support.conversions import fit_conversion
from support.errors import InputError, about, collected, warn
from support.size_limits import LIMITS, NO_LIMIT, UNKNOWN_LIMIT, bounds, illegal


def with_fitted_lines(rules: Sequence[LimitRule], ages: Table, unit: str) -> list[LimitRule]:
    """The rules, with a line fitted to the fish for each `convert` that names a column."""
    fitted = list(rules)
    for number, rule in enumerate(rules):
        if not (header := rule.convert and rule.convert.column):
            continue
        with about(f"Size limit rule {number + 1}"), collected() as notices:
            if not (found := ages.values("legal", LENGTH, header)):
                raise InputError(
                    ages.layout.absent(header, header).notice.but(remedy="Correct convert.")
                )
            both = ages.frame.assign(_legal=converted(found["legal"], ages.frame))
            fit = fit_conversion(both, "_legal", "length")
            intercept, slope = fit.params[["intercept", "slope"]]
            if not 0.5 < slope < 2:
                raise InputError(
                    f"The study's lengths are about {slope:.3g} times those in '{header}'.",
                    "Give both types of length in one unit.",
                    kind=Fault.ODD_RATIO,
                )
            fit.predict([size.to(unit) for size in (rule.min, rule.max) if size and size.value])
        for notice in notices:
            warn(notice.but(affects=["growth"]))
        warn(
            f"Size limit rule {number + 1} is converted by a line from {fit.nobs:,} fish: "
            f"length = {intercept:.4g} {unit} + {slope:.4f} × {header}.",
            kind=Note.LIMIT_CONVERTED,
        )
        line = Conversion.model_construct(slope=slope, intercept=Size(intercept, None))
        fitted[number] = rule.model_copy(update={"convert": line})
    return fitted


def _limits_of(rule: LimitRule, number: int, unit: str) -> dict[str, float]:
    """The bounds that a rule states, in the data's unit and type of length."""
    stated = {"min_size": rule.min, "max_size": rule.max}
    sizes = {bound: size.to(unit) for bound, size in stated.items() if size is not None}
    if (line := rule.convert) and line.slope:
        sizes = {
            b: size and line.intercept.to(unit) + line.slope * size for b, size in sizes.items()
        }
    if min(sizes.values()) < 0:
        raise InputError(
            f"Size limit rule {number} comes to {_in_words(sizes, unit)} after conversion.",
            "Check convert.",
            kind=Fault.NEGATIVE_LIMIT,
        )
    return sizes


def _in_words(sizes: dict[str, float], unit: str) -> str:
    return " and ".join(f"{bound[:3]} {size:g} {unit}" for bound, size in sizes.items())


def class_middle(edge: Array, width: float, min_size: Array, max_size: Array) -> Array:
    """The middle of the legal part of each class, or of the whole class if none of it is legal."""
    if not width:
        return edge
    lower, upper = bounds(min_size, max_size)
    start, end = np.fmax(edge, lower), np.fmin(edge + width, upper)
    legal = (start < (edge + width) * (1 - SLACK)) & (end >= edge * (1 - SLACK))
    return np.where(legal, (start + end) / 2, edge + width / 2)


def limits_by_rule(fish: pd.DataFrame, rules: Sequence[LimitRule], unit: str) -> pd.DataFrame:
    """`min_size` and `max_size` of fish whose file may lack what a rule needs: NaN if unknown."""
    named = [name for rule in rules for name in (*rule.where, *rule.unless)]
    absent = {name for name in [*named, "_first_day", "_last_day"] if name not in fish}
    fish = fish.assign(**dict.fromkeys(absent, np.nan))
    with collected():  # the aged fish speak for the rules
        covers = [np.array(selected(fish, rule)) & dated(fish, rule) for rule in rules]
    for rule, cover in zip(rules, covers, strict=True):
        cover[0] &= absent.isdisjoint(rule.unless)
    return _limits(fish, rules, covers, unit)


def _limits(fish: pd.DataFrame, rules: Sequence[LimitRule], covers: Any, unit: str) -> pd.DataFrame:
    in_file = fish.reindex(columns=LIMITS).astype(float).fillna(NO_LIMIT)
    limits = {bound: in_file[bound].to_numpy(copy=True) for bound in LIMITS}
    for number, (rule, (surely, possibly)) in enumerate(zip(rules, covers, strict=True), 1):
        for bound, size in _limits_of(rule, number, unit).items():
            limits[bound][possibly & ~np.isclose(limits[bound], size, rtol=SLACK, atol=0)] = (
                UNKNOWN_LIMIT
            )
            limits[bound][surely] = size
    return pd.DataFrame(limits, fish.index, copy=False)


def assign_limits(
    fish: pd.DataFrame, rules: Sequence[LimitRule], unit: str, width: float, hidden: Collection[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each fish's `min_size` and `max_size` (0 for none; NaN if unknown), and a table of the rules.

    Rules apply in order, over any limits in the file, so the last rule to state a bound wins.
    A limit is unknown when a blank date or label leaves open a rule that would change it.
    """
    labelled = [np.array(selected(fish, rule)) for rule in rules]
    check_spelling(fish, rules, "size_limits", "ages", affects=["growth"])

    def covers(rows: pd.DataFrame) -> list[Cover]:
        at = slice(None) if rows is fish else fish.index.get_indexer(rows.index)
        return [tuple(own[:, at] & dated(rows, r)) for r, own in zip(rules, labelled, strict=True)]

    limits = either_way(fish, "size limit", lambda rows: _limits(rows, rules, covers(rows), unit))
    later = {bound: np.zeros(len(fish), dtype=bool) for bound in limits}
    table = []
    for number, (rule, (surely, _)) in reversed(
        list(enumerate(zip(rules, covers(fish), strict=True), 1))
    ):
        sizes = _limits_of(rule, number, unit)
        wins = {bound: surely & ~later[bound] for bound in sizes}
        later |= {bound: later[bound] | surely for bound in sizes}
        decided = np.any(list(wins.values()), axis=0)
        own = {bound: np.where(wins.get(bound, False), sizes.get(bound, 0), 0) for bound in later}
        length = class_middle(fish["length"].to_numpy(), width, own["min_size"], own["max_size"])
        outside = illegal(length, own["min_size"], own["max_size"])
        counts = {"matched": surely.sum(), "covered": decided.sum(), "outside": np.sum(outside)}
        _judge(f"Size limit rule {number}", sizes, counts, length[decided], unit)
        table.append(
            {
                "rule": number,
                **sizes,
                "dates": span_name(rule),
                "fish": _describe(rule, hidden),
                **counts,
            }
        )
    order = ["rule", "min_size", "max_size", "dates", "fish", "matched", "covered", "outside"]
    return limits, pd.DataFrame(table[::-1], columns=order)


def _judge(
    name: str, sizes: dict[str, float], counts: dict[str, Any], length: Array, unit: str
) -> None:
    stated = _in_words(sizes, unit)
    if not counts["matched"]:
        warn(f"{name} matches no fish.", "Check its dates and labels.", kind=Note.RULE_UNMATCHED)
    elif not counts["covered"]:
        warn(
            f"{name} covers no fish, because later rules override it for all that it matches.",
            kind=Note.RULE_OVERRIDDEN,
        )
    elif counts["outside"] > max(counts["covered"] / 2, 5):
        raise InputError(
            f"{name} ({stated}) excludes {counts['outside']:,} "
            f"of the {counts['covered']:,} fish it covers, "
            f"whose median length is {np.median(length):g}. "
            "The limit or length_unit is probably in the wrong unit.",
            "Write the limit with its unit, as in 8 in.",
            kind=Fault.LIMIT_UNIT,
        )
    elif 0 < sizes.get("min_size", 0) < np.median(length) / 6:
        warn(
            f"{name} ({stated}) is far below its fish, "
            f"whose median length is {np.median(length):g}, so it corrects nothing.",
            "Is it in the right unit?",
            kind=Note.RULE_FAR_BELOW,
        )


def _describe(selection: Selection, hidden: Collection[str]) -> str:
    def words(where: Where) -> str:
        return "; ".join(
            f"{name} {WITHHELD if name in hidden else ', '.join(v or '(blank)' for v in labels)}"
            for name, labels in where.items()
        )

    exception = f"; unless {words(selection.unless)}" if selection.unless else ""
    return (words(selection.where) or "all") + exception
