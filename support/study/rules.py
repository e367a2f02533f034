"""Decide which fish a selection, a period or a size-limit rule covers."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from support.columns import SLACK, Array
from support.errors import InputError, collected, listed, nearest, warn
from support.files.values import fold, label
from support.growth.sample import outside_limits
from support.study.privacy import is_id
from support.study.schema import LimitRule, Selection, Span, Where

#: For each fish: is it surely covered, and is it possibly covered, given its blanks?
Cover = tuple[Array, Array]


def _labelled(fish: pd.DataFrame, where: Where) -> Cover:
    surely, possibly = np.ones((2, len(fish)), dtype=bool)
    for name, wanted in where.items():
        present = {fold(label(str(value))): value for value in fish[name].dropna().unique()}
        keys = {fold(label(value)): value for value in wanted if value is not None}
        if absent := [value for key, value in keys.items() if key not in present]:
            hint = (
                f"{nearest(absent[0], present.values())} It has: "
                f"{listed(sorted(present.values()))}."
            )
            detail = "some of the ids listed." if is_id(name) else f"{listed(absent)}.{hint}"
            warn(f"Column '{name}' never holds {detail}", kind="absent_label", column=name)
        blank = fish[name].isna().to_numpy()
        hit = fish[name].isin([present[key] for key in keys if key in present]).to_numpy(bool)
        surely &= hit | (blank & (None in wanted))
        possibly &= hit | blank
    return surely, possibly


def selected(fish: pd.DataFrame, selection: Selection) -> Cover:
    """Which fish match `where` and not `unless`. A blank is never an exception under `unless`."""
    surely, possibly = _labelled(fish, selection.where)
    excepted = _labelled(fish, selection.unless)[0] & bool(selection.unless)
    return surely & ~excepted, possibly & ~excepted


def dated(fish: pd.DataFrame, span: Span) -> Cover:
    """Which fish were caught within the span. A fish with only a year may straddle its ends."""
    surely, possibly = np.ones((2, len(fish)), dtype=bool)
    if span.start:
        surely &= (fish["_first_day"] >= span.start.toordinal()).to_numpy()
        possibly &= ~(fish["_last_day"] < span.start.toordinal()).to_numpy()
    if span.end:
        surely &= (fish["_last_day"] <= span.end.toordinal()).to_numpy()
        possibly &= ~(fish["_first_day"] > span.end.toordinal()).to_numpy()
    return surely, possibly


def _either_way(fish: pd.DataFrame, what: str, assign: Callable[[pd.DataFrame], Any]) -> Any:
    """`assign(fish)`, unless its result hangs on how a doubtful date is read."""
    result = assign(fish)
    if "_other_day" in fish and len(doubtful := fish.dropna(subset="_other_day")):
        day = doubtful["_other_day"]
        swapped = doubtful.assign(_first_day=day, _last_day=day)
        rows = doubtful.index[(assign(swapped) != result.loc[doubtful.index]).any(axis=1)]
        if len(rows):
            raise InputError(
                f"The date in row {listed(rows, 3)} can be read in two ways, "
                f"and that changes which {what} applies.",
                "Under ages, set date_order to month_first "
                "or day_first (or choose one date column, if its header is repeated).",
            )
    return result


def span_name(span: Span) -> str:
    """A span in words, with whole years shortened."""
    start = span.start and str(span.start).removesuffix("-01-01")
    end = span.end and str(span.end).removesuffix("-12-31")
    if start and end:
        return start if start == end else f"{start} to {end}"
    return f"from {start}" if start else f"to {end}" if end else "all years"


def assign_periods(
    fish: pd.DataFrame, periods: Sequence[Span], names: Sequence[str]
) -> pd.DataFrame:
    """A true or false column for each period, by name."""
    if len(set(names)) < len(names):
        raise InputError("Two periods have the same name or years.", "Give each its own name.")

    def assign(rows: pd.DataFrame) -> pd.DataFrame:
        covers = [dated(rows, period)[0] for period in periods]
        return pd.DataFrame(dict(zip(names, covers, strict=True)), index=rows.index)

    return _either_way(fish, "period", assign)


def _limits_of(rule: LimitRule, unit: str) -> dict[str, float]:
    """The bounds that a rule states, in the data's unit and type of length."""
    stated = {"min_size": rule.min, "max_size": rule.max}
    sizes = {bound: size.to(unit) for bound, size in stated.items() if size is not None}
    if line := rule.convert:
        sizes = {
            b: size and line.intercept.to(unit) + line.slope * size for b, size in sizes.items()
        }
    return sizes


def class_middle(edge: Array, width: float, lower: Array, upper: Array) -> Array:
    """The middle of the legal part of each class, or of the whole class if none of it is legal."""
    start, end = np.fmax(edge, lower), np.fmin(edge + width, np.where(upper > 0, upper, np.inf))
    legal = (start < (edge + width) * (1 - SLACK)) & (end >= edge * (1 - SLACK))
    return np.where(legal, (start + end) / 2, edge + width / 2) if width else edge


def limits_by_rule(fish: pd.DataFrame, rules: Sequence[LimitRule], unit: str) -> pd.DataFrame:
    """`min_size` and `max_size` of fish whose file may lack what a rule needs: NaN if unknown."""
    named = [name for rule in rules for name in (*rule.where, *rule.unless)]
    absent = {name for name in [*named, "_first_day", "_last_day"] if name not in fish}
    fish = fish.assign(**dict.fromkeys(absent, np.nan))
    with collected():  # the aged fish speak for the rules
        covers = [np.array(selected(fish, rule)) & dated(fish, rule) for rule in rules]
    for rule, cover in zip(rules, covers, strict=True):
        cover[0] &= absent.isdisjoint(rule.unless)
    limits = _limits(fish, rules, covers, unit)
    return limits.where(limits >= 0)


def _limits(fish: pd.DataFrame, rules: Sequence[LimitRule], covers: Any, unit: str) -> pd.DataFrame:
    stated = fish.reindex(columns=["min_size", "max_size"]).fillna(0.0)
    limits = {bound: column.to_numpy(float, copy=True) for bound, column in stated.items()}
    for rule, (surely, possibly) in zip(rules, covers, strict=True):
        for bound, size in _limits_of(rule, unit).items():
            limits[bound][possibly & (limits[bound] != size)] = -1.0
            limits[bound][surely] = size
    return pd.DataFrame(limits, fish.index)


def assign_limits(
    fish: pd.DataFrame, rules: Sequence[LimitRule], unit: str, width: float = 0
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each fish's `min_size` and `max_size` (0 for none; -1 if unknown), and a table of the rules.

    Rules apply in order, over any limits in the file, so the last rule to state a bound wins.
    A limit is unknown when a blank date or label leaves open a rule that would change it.
    """
    labelled = [pd.DataFrame(np.column_stack(selected(fish, r)), index=fish.index) for r in rules]

    def covers(rows: pd.DataFrame) -> list[Cover]:
        return [
            tuple(labels.loc[rows.index].to_numpy().T & dated(rows, rule))
            for rule, labels in zip(rules, labelled, strict=True)
        ]

    limits = _either_way(fish, "size limit", lambda rows: _limits(rows, rules, covers(rows), unit))
    later = {bound: np.zeros(len(fish), dtype=bool) for bound in limits}
    table = []
    for number, (rule, (surely, _)) in reversed(
        list(enumerate(zip(rules, covers(fish), strict=True), 1))
    ):
        sizes = _limits_of(rule, unit)
        wins = {bound: surely & ~later[bound] for bound in sizes}
        later |= {bound: later[bound] | surely for bound in sizes}
        decided = np.any(list(wins.values()), axis=0)
        own = {bound: np.where(wins.get(bound, False), sizes.get(bound, 0), 0) for bound in later}
        length = class_middle(fish["length"].to_numpy(), width, own["min_size"], own["max_size"])
        outside = sum(
            outside_limits(
                length, own["min_size"], np.where(own["max_size"], own["max_size"], np.inf)
            ).values()
        )
        counts = {"matched": surely.sum(), "covered": decided.sum(), "outside": np.sum(outside)}
        _judge(f"Size limit rule {number}", sizes, counts, length[decided], unit)
        table.append(
            {"rule": number, **sizes, "dates": span_name(rule), "fish": _describe(rule), **counts}
        )
    order = ["rule", "min_size", "max_size", "dates", "fish", "matched", "covered", "outside"]
    return limits, pd.DataFrame(table[::-1], columns=order)


def _judge(
    name: str, sizes: dict[str, float], counts: dict[str, Any], length: Array, unit: str
) -> None:
    stated = " and ".join(f"{bound[:3]} {size:g} {unit}" for bound, size in sizes.items())
    if min(sizes.values()) < 0:
        raise InputError(f"{name} comes to {stated} after conversion.", "Check convert.")
    if not counts["matched"]:
        warn(f"{name} matches no fish.", "Check its dates and labels.", kind="rule_unmatched")
    elif not counts["covered"]:
        warn(
            f"{name} covers no fish, because later rules override it for all that it matches.",
            kind="rule_overridden",
        )
    elif counts["outside"] > max(counts["covered"] / 2, 5):
        raise InputError(
            f"{name} ({stated}) excludes {counts['outside']:,} "
            f"of the {counts['covered']:,} fish it covers, "
            f"whose median length is {np.median(length):g}. "
            "The limit or length_unit is probably in the wrong unit.",
            "Write the limit with its unit, as in 8 in.",
        )
    elif 0 < sizes.get("min_size", 0) < np.median(length) / 6:
        warn(
            f"{name} ({stated}) is far below its fish, "
            f"whose median length is {np.median(length):g}, so it corrects nothing. "
            "Is it in the right unit?",
            kind="rule_far_below",
        )


def _describe(selection: Selection) -> str:
    def words(where: Where) -> str:
        return "; ".join(
            f"{name} "
            + ("(withheld)" if is_id(name) else ", ".join(v or "(blank)" for v in labels))
            for name, labels in where.items()
        )

    exception = f"; unless {words(selection.unless)}" if selection.unless else ""
    return (words(selection.where) or "all") + exception
