"""Give each fish its size limits, from the study's rules."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from agebook.checks.labels import check_spelling
from agebook.files.table import Table
from agebook.kinds import Fault, Note
from agebook.study.records import LENGTH, converted
from agebook.study.rules import WITHHELD, Cover, dated, either_way, selected, span_name
from agebook.study.schema import Conversion, LimitRule, Range, Selection, Size, Where
from support.columns import SLACK, Array
from support.conversions import fit_conversion
from support.errors import InputError, about, collected, warn
from support.size_limits import LIMITS, NO_LIMIT, UNKNOWN_LIMIT, bounds, illegal

#: Two types of length of one fish differ by less than this factor, and two units by more.
_WIDEST_RATIO = 2
#: A rule is in the wrong unit if it excludes most of its fish, and more than this many.
_FEW_ILLEGAL = 5
#: A minimum size is suspect if the median fish is this many times as long, as for cm read as mm.
_FAR_BELOW = 6


class RuleCounts(NamedTuple):
    """The numbers of fish that a rule bears on."""

    matched: int  # by their dates and labels
    covered: int  # of those, the ones for which no later rule overrides it
    outside: int  # of those, the ones that it makes illegal


def with_fitted_lines(rules: Sequence[LimitRule], ages: Table, unit: str) -> list[LimitRule]:
    """The rules, with a line fitted to the fish for each `convert` that names a column."""
    fitted = []
    for number, rule in enumerate(rules, 1):
        if rule.convert and rule.convert.column:
            line = _fitted_line(rule, number, rule.convert.column, ages, unit)
            rule = rule.model_copy(update={"convert": line})
        fitted.append(rule)
    return fitted


def _fitted_line(rule: LimitRule, number: int, header: str, ages: Table, unit: str) -> Conversion:
    """The line from the law's type of length, which is under `header`, to the study's."""
    with about(f"Size limit rule {number}"), collected() as notices:
        found = ages.values("legal", LENGTH, header)
        if not found:
            absent = ages.layout.absent(header, header).notice
            raise InputError(absent.but(remedy="Correct convert."))
        both = ages.frame.assign(_legal=converted(found["legal"], ages, header))
        fit = fit_conversion(both, "_legal", "length")
        intercept, slope = fit.params[["intercept", "slope"]]
        if not 1 / _WIDEST_RATIO < slope < _WIDEST_RATIO:
            raise InputError(
                f"The study's lengths are about {slope:.3g} times those in '{header}'.",
                "Give both types of length in one unit.",
                kind=Fault.ODD_RATIO,
            )
        # This is for its notice, if a limit lies beyond the lengths that the line was fitted to.
        fit.predict([size for size in _stated_sizes(rule, unit).values() if size != NO_LIMIT])
    for notice in notices:
        warn(notice.but(affects=["growth"]))
    warn(
        f"Size limit rule {number} is converted by a line from {fit.nobs:,} fish: "
        f"length = {intercept:.4g} {unit} + {slope:.4f} × {header}.",
        kind=Note.LIMIT_CONVERTED,
    )
    return Conversion.model_construct(slope=slope, intercept=Size(intercept, None))


def _stated_sizes(rule: LimitRule, unit: str) -> dict[str, float]:
    """The bounds that a rule states, in the data's unit and the law's type of length."""
    stated = {"min_size": rule.min, "max_size": rule.max}
    return {bound: size.to(unit) for bound, size in stated.items() if size is not None}


def _limits_of(rule: LimitRule, number: int, unit: str) -> dict[str, float]:
    """The bounds that a rule states, in the data's unit and type of length."""
    sizes = _stated_sizes(rule, unit)
    line = rule.convert
    if line and line.slope:
        for bound, size in sizes.items():
            if size != NO_LIMIT:
                sizes[bound] = line.intercept.to(unit) + line.slope * size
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
    covers = []
    for rule in rules:
        with collected():  # the aged fish speak for the rules
            cover = selected(fish, rule) & dated(fish, rule)
        if absent.intersection(rule.unless):  # any of these fish could be an exception
            cover = Cover(surely=np.zeros(len(fish), bool), possibly=cover.possibly)
        covers.append(cover)
    return _limits(fish, rules, covers, unit)


def _limits(
    fish: pd.DataFrame, rules: Sequence[LimitRule], covers: Sequence[Cover], unit: str
) -> pd.DataFrame:
    """The file's own limits, with each rule laid over them in turn."""
    in_file = fish.reindex(columns=LIMITS).astype(float).fillna(NO_LIMIT)
    limits = {bound: in_file[bound].to_numpy(copy=True) for bound in LIMITS}
    for number, (rule, cover) in enumerate(zip(rules, covers, strict=True), 1):
        for bound, size in _limits_of(rule, number, unit).items():
            would_change = ~np.isclose(limits[bound], size, rtol=SLACK, atol=0)
            limits[bound][cover.possibly & would_change] = UNKNOWN_LIMIT
            limits[bound][cover.surely] = size
    return pd.DataFrame(limits, fish.index, copy=False)


def assign_limits(
    fish: pd.DataFrame, rules: Sequence[LimitRule], unit: str, width: float, hidden: Collection[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each fish's `min_size` and `max_size`, and a table of the rules.

    Rules apply in order, over any limits in the file, so the last rule to state a bound wins.
    A limit is unknown when a blank date or label leaves open a rule that would change it.
    """
    by_label = [selected(fish, rule) for rule in rules]
    check_spelling(fish, rules, "size_limits", "ages", affects=["growth"])
    covers = [cover & dated(fish, rule) for rule, cover in zip(rules, by_label, strict=True)]

    def limits_of_rows(rows: pd.DataFrame) -> pd.DataFrame:
        """For all of the fish, or for some of them with their dates read another way."""
        if rows is fish:
            return _limits(fish, rules, covers, unit)
        positions = fish.index.get_indexer(rows.index)
        redated = [
            cover.at(positions) & dated(rows, rule)
            for rule, cover in zip(rules, by_label, strict=True)
        ]
        return _limits(rows, rules, redated, unit)

    limits = either_way(fish, "size limit", limits_of_rows)
    return limits, _rule_table(fish["length"].to_numpy(), rules, covers, unit, width, hidden)


def _rule_table(
    lengths: Array,
    rules: Sequence[LimitRule],
    covers: Sequence[Cover],
    unit: str,
    width: float,
    hidden: Collection[str],
) -> pd.DataFrame:
    """A row for each rule, after a notice about any that seems to be mistaken."""
    overridden = {bound: np.zeros(len(lengths), bool) for bound in LIMITS}
    rows = []
    for index in reversed(range(len(rules))):  # the last rule wins, so it chooses its fish first
        number, rule, matched = index + 1, rules[index], covers[index].surely
        sizes = _limits_of(rule, number, unit)
        covered = np.zeros(len(lengths), bool)
        own = {bound: np.full(len(lengths), NO_LIMIT) for bound in LIMITS}
        for bound, size in sizes.items():
            wins = matched & ~overridden[bound]
            own[bound][wins] = size
            covered |= wins
            overridden[bound] |= matched
        middles = class_middle(lengths, width, own["min_size"], own["max_size"])
        outside = illegal(middles, own["min_size"], own["max_size"])
        counts = RuleCounts(matched=matched.sum(), covered=covered.sum(), outside=outside.sum())
        _check_rule(f"Size limit rule {number}", sizes, counts, middles[covered], unit)
        described = {"rule": number, "dates": span_name(rule), "fish": _describe(rule, hidden)}
        rows.append({**described, **sizes, **counts._asdict()})
    return pd.DataFrame(rows[::-1], columns=["rule", *LIMITS, "dates", "fish", *RuleCounts._fields])


def _check_rule(
    name: str, sizes: dict[str, float], counts: RuleCounts, length: Array, unit: str
) -> None:
    stated = _in_words(sizes, unit)
    if not counts.matched:
        warn(f"{name} matches no fish.", "Check its dates and labels.", kind=Note.RULE_UNMATCHED)
    elif not counts.covered:
        warn(
            f"{name} covers no fish, because later rules override it for all that it matches.",
            kind=Note.RULE_OVERRIDDEN,
        )
    elif counts.outside > max(counts.covered / 2, _FEW_ILLEGAL):
        raise InputError(
            f"{name} ({stated}) excludes {counts.outside:,} "
            f"of the {counts.covered:,} fish it covers, "
            f"whose median length is {np.median(length):g}. "
            "The limit or length_unit is probably in the wrong unit.",
            "Write the limit with its unit, as in 8 in.",
            kind=Fault.LIMIT_UNIT,
        )
    elif NO_LIMIT < sizes.get("min_size", NO_LIMIT) < np.median(length) / _FAR_BELOW:
        warn(
            f"{name} ({stated}) is far below its fish, "
            f"whose median length is {np.median(length):g}, so it corrects nothing.",
            "Is it in the right unit?",
            kind=Note.RULE_FAR_BELOW,
        )


def _describe(selection: Selection, hidden: Collection[str]) -> str:
    def words(where: Where) -> str:
        parts = []
        for name, labels in where.items():
            shown = ", ".join(text or "(blank)" for text in labels)
            shown = str(labels) if isinstance(labels, Range) else shown
            parts.append(f"{name} {WITHHELD if name in hidden else shown}")
        return "; ".join(parts)

    exception = f"; unless {words(selection.unless)}" if selection.unless else ""
    return (words(selection.where) or "all") + exception
