"""Decide which fish a selection or a period covers."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from agebook.files.table import locate
from agebook.files.values import fold, label
from agebook.kinds import Fault, Note
from agebook.study.schema import Range, Selection, Span, Where
from support.columns import Array
from support.errors import InputError, listed, nearest, warn

WITHHELD = "(withheld)"
_MONTHS = {
    name[:letters]: number
    for number, name in enumerate(
        [
            "january",
            "february",
            "march",
            "april",
            "may",
            "june",
            "july",
            "august",
            "september",
            "october",
            "november",
            "december",
        ],
        1,
    )
    for letters in (3, 4, None)
}


class Cover(NamedTuple):
    """For each fish: is it surely covered, and is it possibly covered, given its blanks?"""

    surely: Array
    possibly: Array

    def __and__(self, other: "Cover") -> "Cover":
        return Cover(self.surely & other.surely, self.possibly & other.possibly)

    def at(self, positions: Array) -> "Cover":
        """The cover of some of the fish."""
        return Cover(self.surely[positions], self.possibly[positions])


def real_name(name: str) -> str:
    """Where a column's labels are kept, if its own have been replaced for publishing."""
    return f"_real_{name}"


def real_labels(fish: pd.DataFrame, name: str) -> pd.Series:
    """A column's labels as the file has them."""
    return fish[real_name(name) if real_name(name) in fish else name]


def _present(column: pd.Series) -> dict[str, Any]:
    """A column's labels, by the form in which they are compared."""
    return {fold(label(str(value))): value for value in column.unique() if not pd.isna(value)}


def _among(column: pd.Series, name: str, wanted: Sequence[str | None]) -> Array:
    """Which fish have one of these labels."""
    present = _present(column)
    if present.keys() <= _MONTHS.keys():  # months that the file names may be listed by number
        present |= {str(_MONTHS[text]): value for text, value in present.items()}
    keys = {fold(label(value)): value for value in wanted if value is not None}
    if absent := [value for key, value in keys.items() if key not in present]:
        warn(
            f"Column '{name}' lacks {len(absent):,} of the labels that the study lists for it.",
            kind=Note.ABSENT_LABEL,
            private=f"It never holds {listed(absent)}.{nearest(absent[0], present.values())} "
            f"It has: {listed(sorted(set(present.values())))}.",
            facts={"column": name},
        )
    return column.isin([present[key] for key in keys if key in present]).to_numpy(bool)


def _numbers(column: pd.Series, name: str) -> Array:
    """A column of labels as numbers, for a range."""
    codes, labels = pd.factorize(column)
    numbers = as_numbers(pd.Series(labels, dtype="str"))
    if np.isnan(numbers).any():
        raise InputError(
            f"A range is given for column '{name}', but not all of its values are numbers.",
            "List its labels instead, or list any codes for no value under missing.",
            kind=Fault.NOT_A_RANGE,
            private=f"It has: {listed(labels[np.isnan(numbers)])}.",
        )
    return np.append(numbers, np.nan)[codes]


def as_numbers(cells: pd.Series) -> Array:
    """Cells as numbers, or NaN. A decimal comma is a point, and a month's name is its number."""
    text = cells.str.strip().str.lower()
    number = pd.to_numeric(text.str.replace(",", "."), errors="coerce")
    return number.fillna(text.map(_MONTHS)).to_numpy(float, na_value=np.nan)


def _labelled(fish: pd.DataFrame, where: Where) -> Cover:
    surely, possibly = np.ones((2, len(fish)), dtype=bool)
    for name, wanted in where.items():
        column = real_labels(fish, name)
        if isinstance(wanted, Range):
            number = _numbers(column, name)
            blank, hit = np.isnan(number), (number >= wanted.start) & (number <= wanted.end)
        else:
            blank, hit = column.isna().to_numpy(), _among(column, name, wanted)
        surely &= hit | (blank & (None in wanted))
        possibly &= hit | blank
    return Cover(surely, possibly)


def selected(fish: pd.DataFrame, selection: Selection) -> Cover:
    """Which fish match `where` and not `unless`. A blank is never an exception under `unless`."""
    surely, possibly = _labelled(fish, selection.where)
    if not selection.unless:
        return Cover(surely, possibly)
    excepted = _labelled(fish, selection.unless).surely
    return Cover(surely & ~excepted, possibly & ~excepted)


def listed_labels(selections: Sequence[Selection], name: str) -> dict[str, str]:
    """The labels that the selections list for a column, by the form in which they are compared."""
    labels = {}
    for selection in selections:
        for text in [*selection.where.get(name, []), *selection.unless.get(name, [])]:
            if text:
                labels[fold(label(text))] = text
    return labels


def unlisted_labels(fish: pd.DataFrame, selections: Sequence[Selection], name: str) -> list[Any]:
    """A column's labels that none of the selections lists."""
    stated = listed_labels(selections, name)
    present = _present(real_labels(fish, name))
    return [text for compared, text in present.items() if compared not in stated]


def unnamed(fish: pd.DataFrame, selections: Sequence[Selection]) -> dict[str, list[Any]]:
    """For each column under a `where`, its labels that none of the selections lists."""
    names = dict.fromkeys(
        name
        for selection in selections
        for name, wanted in selection.where.items()
        if not isinstance(wanted, Range)
    )
    return {name: sorted(unlisted_labels(fish, selections, name)) for name in names}


def dated(fish: pd.DataFrame, span: Span) -> Cover:
    """Which fish were caught within the span. A fish with only a year may straddle its ends."""
    surely, possibly = np.ones((2, len(fish)), dtype=bool)
    if span.start:
        surely &= (fish["_first_day"] >= span.start.toordinal()).to_numpy()
        possibly &= ~(fish["_last_day"] < span.start.toordinal()).to_numpy()
    if span.end:
        surely &= (fish["_last_day"] <= span.end.toordinal()).to_numpy()
        possibly &= ~(fish["_first_day"] > span.end.toordinal()).to_numpy()
    return Cover(surely, possibly)


def either_way(fish: pd.DataFrame, what: str, assign: Callable[[pd.DataFrame], Any]) -> Any:
    """`assign(fish)`, unless its result hangs on how a doubtful date is read."""
    result = assign(fish)
    if "_other_day" not in fish:
        return result
    doubtful = fish.dropna(subset="_other_day")
    if doubtful.empty:
        return result
    swapped = doubtful.assign(_first_day=doubtful["_other_day"], _last_day=doubtful["_other_day"])
    changed = assign(swapped).compare(result.loc[doubtful.index]).index
    if len(changed):
        raise InputError(
            f"The date in {locate(changed)} can be read in two ways, "
            f"and that changes which {what} applies.",
            "Under ages, set date_order to month_first "
            "or day_first (or choose one date column, if its header is repeated).",
            kind=Fault.DATE_ORDER,
            facts={"records": changed.tolist()},
        )
    return result


def span_name(span: Span) -> str:
    """A span in words, with whole years shortened."""
    start = span.start and str(span.start).removesuffix("-01-01")
    end = span.end and str(span.end).removesuffix("-12-31")
    if start and end:
        return start if start == end else f"{start} to {end}"
    if start:
        return f"from {start}"
    return f"to {end}" if end else "all years"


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
        covers = [dated(rows, period).surely for period in periods]
        return pd.DataFrame(dict(zip(names, covers, strict=True)), index=rows.index)

    return either_way(fish, "period", assign)
