"""Decide which fish a selection or a period covers."""

import re
from collections.abc import Callable, Sequence
from difflib import SequenceMatcher
from typing import Any

import numpy as np
import pandas as pd

from agebook.files.table import locate
from agebook.files.values import fold, label
from agebook.kinds import Fault, Note
from agebook.study.schema import Selection, Span, Where
from support.columns import Array
from support.errors import InputError, listed, nearest, warn

#: For each fish: is it surely covered, and is it possibly covered, given its blanks?
Cover = tuple[Array, Array]


WITHHELD = "(withheld)"


def real(name: str) -> str:
    """Where a column's labels are kept, if its own have been replaced for publishing."""
    return f"_real_{name}"


def _column(fish: pd.DataFrame, name: str) -> pd.Series:
    return fish[real(name) if real(name) in fish else name]


def _present(column: pd.Series) -> dict[str, Any]:
    """A column's labels, by the form in which they are compared."""
    return {fold(label(str(value))): value for value in column.unique() if not pd.isna(value)}


def _labelled(fish: pd.DataFrame, where: Where) -> Cover:
    surely, possibly = np.ones((2, len(fish)), dtype=bool)
    for name, wanted in where.items():
        column = _column(fish, name)
        present = _present(column)
        keys = {fold(label(value)): value for value in wanted if value is not None}
        if absent := [value for key, value in keys.items() if key not in present]:
            warn(
                f"Column '{name}' lacks {len(absent):,} of the labels that the study lists for it.",
                kind=Note.ABSENT_LABEL,
                private=f"It never holds {listed(absent)}.{nearest(absent[0], present.values())} "
                f"It has: {listed(sorted(present.values()))}.",
                facts={"column": name},
            )
        blank = column.isna().to_numpy()
        hit = column.isin([present[key] for key in keys if key in present]).to_numpy(bool)
        surely &= hit | (blank & (None in wanted))
        possibly &= hit | blank
    return surely, possibly


def selected(fish: pd.DataFrame, selection: Selection) -> Cover:
    """Which fish match `where` and not `unless`. A blank is never an exception under `unless`."""
    surely, possibly = _labelled(fish, selection.where)
    excepted = _labelled(fish, selection.unless)[0] & bool(selection.unless)
    return surely & ~excepted, possibly & ~excepted


def unnamed(fish: pd.DataFrame, selections: Sequence[Selection]) -> dict[str, list[Any]]:
    """For each column under a `where`, its labels that none of the selections lists."""
    found = {}
    for name in dict.fromkeys(name for selection in selections for name in selection.where):
        named = _named(selections, name)
        found[name] = sorted(v for k, v in _present(_column(fish, name)).items() if k not in named)
    return found


def _named(selections: Sequence[Selection], name: str) -> dict[str, str]:
    lists = [where.get(name, []) for s in selections for where in (s.where, s.unless)]
    return {fold(label(text)): text for texts in lists for text in texts if text}


def check_spelling(
    fish: pd.DataFrame, selections: Sequence[Selection], what: str, key: str, **facts: Any
) -> None:
    """Doubt a label that the selections do not list, but that is nearly one that they do."""
    apart = (
        "give it a rule, with min: 0 for no limit"
        if what == "size_limits"
        else "list it under unless"
    )
    for name in dict.fromkeys(name for s in selections for name in (*s.where, *s.unless)):
        column, named = _column(fish, name), _named(selections, name)
        others = [v for k, v in _present(column).items() if k not in named]
        if len(others) * len(named) > 10_000:  # ids, which are often alike
            continue
        if slips := {v: named[n] for v in others for n in named if _nearly(str(v), named[n])}:
            pairs = ", ".join(f"{wrong}: {right}" for wrong, right in slips.items())
            count = column.isin(list(slips)).sum()
            warn(
                f"For {count:,} of {len(fish):,} fish, the label in column '{name}' is nearly one "
                f"that {what} lists, but was not taken as it.",
                f"If it is another label, {apart}. If it is a slip, add",
                kind="near_label",
                weight="caution",
                settings={f"{key}.relabel.{name}": {"<as written>": "<as meant>"}},
                private=f"As written and as meant, they are {{{pairs}}}.",
                facts={"fish": count},
                **facts,
            )


def _nearly(one: str, other: str) -> bool:
    """Do the labels differ by punctuation, by being cut short, or by a slip in one long word?"""
    words = [re.findall(r"[^\W_]+", fold(text)) for text in (one, other)]
    if re.findall(r"\d+", one) != re.findall(r"\d+", other) or not re.search(r"[^\W\d_]", one):
        return False
    if "".join(words[0]) == "".join(words[1]):
        return True
    differing = [pair for pair in zip(*words, strict=False) if pair[0] != pair[1]]
    if len(words[0]) != len(words[1]) or len(differing) != 1:
        return False
    short, long = sorted(differing[0], key=len)
    if len(short) == len(long):  # one wrong letter, or two swapped
        wrong = sum(a != b for a, b in zip(short, long, strict=True))
        codes = one.isupper() and other.isupper() and len(long) < 7
        return len(long) >= 5 and not codes and wrong <= 1 + (sorted(short) == sorted(long))
    if len(short) >= 3 and long.startswith(short):
        return not re.search("east|west|central", long)
    same = sum(block.size for block in SequenceMatcher(None, short, long).get_matching_blocks())
    return len(long) >= 5 and len(long) - same <= 1 + (len(long) >= 9 and short[0] == long[0])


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


def either_way(fish: pd.DataFrame, what: str, assign: Callable[[pd.DataFrame], Any]) -> Any:
    """`assign(fish)`, unless its result hangs on how a doubtful date is read."""
    result = assign(fish)
    if "_other_day" in fish and len(doubtful := fish.dropna(subset="_other_day")):
        day = doubtful["_other_day"]
        swapped = doubtful.assign(_first_day=day, _last_day=day)
        rows = assign(swapped).compare(result.loc[doubtful.index]).index  # those that differ
        if len(rows):
            raise InputError(
                f"The date in {locate(rows)} can be read in two ways, "
                f"and that changes which {what} applies.",
                "Under ages, set date_order to month_first "
                "or day_first (or choose one date column, if its header is repeated).",
                kind=Fault.DATE_ORDER,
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
        raise InputError(
            "Two periods have the same name or years.",
            "Give each its own name.",
            kind=Fault.REPEATED_PERIOD,
        )

    def assign(rows: pd.DataFrame) -> pd.DataFrame:
        covers = [dated(rows, period)[0] for period in periods]
        return pd.DataFrame(dict(zip(names, covers, strict=True)), index=rows.index)

    return either_way(fish, "period", assign)
