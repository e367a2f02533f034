"""Every way in which a file's columns divide its fish into groups, whatever their headers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from agebook.files.table import Table
from agebook.files.values import MISSING, fold, label
from agebook.study import header_hints, ids, outcomes
from agebook.study.ages import month_caught
from agebook.study.fish import RESERVED_NAMES
from agebook.study.records import relabelled
from agebook.study.rules import as_numbers
from agebook.study.schema import FishSource, Study
from support.checks import Threshold
from support.columns import Array, is_whole
from support.errors import InputError, collected

Form = Literal["labels", "sex", "numbers", "year", "season"]

SMALLEST_GROUP = Threshold(
    0.05,
    "A group's share of the fish. A smaller one can hardly move the pooled result, "
    "and testing each would cost the larger ones their power.",
)
#: A numeric column is cut into so many classes of about equal numbers of fish.
CLASSES = 4
#: With no more values than this, numbers are codes, and each is a group of its own.
MOST_CODES = 6
#: With more labels than this, a column is an id, a date or a remark.
MOST_LABELS = 500
#: Columns are judged, and results screened, on at most so many fish, drawn at random. Even the
#: smallest group then has 2,000, and a larger study takes no longer.
MOST_FISH = 40_000
#: A column is constant within trips if two fish of one trip agree in it this often, beyond chance.
BY_TRIP = 0.8
#: The columns that a study reads for another purpose.
_USED = ("age", "calendar_age", "length", "trip", "date", "year", "min_size", "max_size")
_USED_IF_MAPPED = ("count", "fish", "length_unit")


@dataclass(frozen=True, eq=False)
class Grouping:
    """One column's groups."""

    column: str  # the file's header; or "year" or "season"
    key: str | None  # its name in study.yml, if a study may group by it
    form: Form
    codes: pd.Series  # each fish's group, from 0; or -1
    labels: list[Any]  # of each group; for classes of numbers, the least and the greatest value
    by_trip: bool | None = None  # whether it is constant within trips, if there are any
    public: bool = False  # whether a page may show its labels
    values: pd.Series | None = None  # the numbers themselves, where the groups are classes

    @property
    def ordered(self) -> bool:
        return self.form in ("numbers", "year", "season")

    def of(self, rows: pd.Index) -> Array:
        """The codes of some of the fish."""
        return self.codes.reindex(rows, fill_value=-1).to_numpy()

    def describe(self, group: int) -> str:
        """A group's own values, which are for the terminal."""
        if not self.ordered:
            return str(self.labels[group])
        least, most = self.labels[group]
        span = f"{least:g}" if least == most else f"{least:g} to {most:g}"
        if self.form != "season":
            return span
        return f"months {span}" if least < most else f"month {span}"

    def selection(self, first: int, last: int, hint: str) -> dict[str, Any]:
        """A `where` for a group, or a run of classes. `hint` stands for values that are private."""
        assert self.key
        if not self.public:
            return {self.key: f"<{hint}>"}
        if not self.ordered:
            return {self.key: self.labels[first]}
        ends = {"from": self.labels[first][0], "to": self.labels[last][1]}
        return {self.key: {word: int(x) if is_whole(x) else x for word, x in ends.items()}}


@dataclass(frozen=True, eq=False)
class Groupings:
    """The columns that can define groups, and the reason that each of the others cannot."""

    found: list[Grouping]
    skipped: dict[str, str]
    changing_sex: str | None  # the key of the column of sexes, if they change


def some_of(count: int) -> Array:
    """The positions of at most `MOST_FISH` of so many fish. Every run draws the same ones."""
    if count <= MOST_FISH:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, MOST_FISH, replace=False))


def find_groupings(table: Table, study: Study, hidden: set[str]) -> Groupings:
    """Look at every column of a file of fish. `hidden` names those whose labels are private."""
    columns = _Columns(table, study, hidden)
    found, skipped, changing_sex = [], {}, None
    for grouping in [*columns.of_time(), *columns.of_the_file()]:
        if isinstance(grouping, tuple):
            skipped[grouping[0]] = grouping[1]
            continue
        reason = columns.why_not(grouping)
        if reason:
            skipped[grouping.column] = reason
        else:
            found.append(grouping)
        if reason == outcomes.SEX_CHANGE:
            changing_sex = grouping.key
    return Groupings(found, skipped, changing_sex)


@dataclass(frozen=True, eq=False)
class _Columns:
    """Reads a file's columns as groupings."""

    table: Table
    study: Study
    hidden: set[str]

    @cached_property
    def judged(self) -> Array:
        """The positions of the fish by which a column is judged."""
        return some_of(len(self.table.frame))

    @cached_property
    def fish(self) -> pd.DataFrame:
        return self.table.frame.reindex(columns=["length", "age", "trip"]).iloc[self.judged]

    @cached_property
    def trips(self) -> Array:
        return pd.factorize(self.fish["trip"])[0]

    @cached_property
    def mature(self) -> Array:
        """1 or 0 for each of the judged fish, by the study's stages; NaN if it has none."""
        stages = self.study.maturity
        header = stages.column or next(iter(self.table.source.headers("maturity")), "")
        labels = self._labels(header) if stages.mature and self.table.has(header) else None
        if labels is None:
            return np.full(len(self.judged), np.nan)
        state = {fold(label(name)): 0.0 for name in stages.immature}
        state |= {fold(label(name)): 1.0 for name in stages.mature}
        return labels.iloc[self.judged].str.casefold().map(state).to_numpy(float)

    @cached_property
    def month_header(self) -> str | None:
        """A column of months, in a file whose dates do not give them."""
        headers = header_hints.suggested("months", self._spare_headers)
        for header in headers:
            months = self._numbers(header)
            if months is not None and np.isin(months[~np.isnan(months)], range(1, 13)).all():
                return header
        return None

    @cached_property
    def _spare_headers(self) -> list[str]:
        source = self.table.source
        names = [*_USED, *(name for name in _USED_IF_MAPPED if name in source.columns)]
        used = {header for name in names for header in source.spellings(name)}
        return [header for header in self.table.headers if fold(header) not in used]

    @property
    def _season(self) -> str:
        """What to call the time of year, where the file may have a column of that name."""
        return "time of year" if "season" in map(fold, self._spare_headers) else "season"

    def of_time(self) -> Iterator[Grouping]:
        """The year and the season."""
        frame = self.table.frame
        if "year" in frame:
            year = frame["year"].to_numpy(float, na_value=np.nan)
            yield self._classes("year", "year", "year", year)
        if self.month_header:
            months = self._numbers(self.month_header)
            assert months is not None
            yield self._classes(self._season, self._key(self.month_header), "season", months)
        elif "_first_day" in frame and (month := month_caught(frame)).notna().any():
            yield self._classes(self._season, "month", "season", month.to_numpy())

    def of_the_file(self) -> Iterator[Grouping | tuple[str, str]]:
        """A grouping for each column that has no other use; or its header, and why it has none."""
        for header in self._spare_headers:
            if header == self.month_header:
                continue
            numbers = self._numbers(header)
            if numbers is not None and len(pd.unique(numbers[~np.isnan(numbers)])) > MOST_CODES:
                yield self._numeric(header, numbers)
            elif (labels := self._labels(header)) is not None:
                yield self._labelled(header, labels)
            else:
                yield header, "It has too many different values to define groups."

    def why_not(self, grouping: Grouping) -> str | None:
        """The reason that a grouping is not screened, if there is one."""
        codes = grouping.codes.to_numpy()[self.judged]
        sizes = np.bincount(codes[codes >= 0])
        if np.count_nonzero(sizes) < 2:
            return "It does not divide the fish."
        if sizes.max() < SMALLEST_GROUP * sizes.sum():
            return "It has too many different values to define groups."
        if grouping.form == "sex":
            return outcomes.SEX_CHANGE if outcomes.changes_sex(codes, self.fish) else None
        if grouping.form != "labels":
            return None
        if self._name(grouping.column) == "maturity":
            return outcomes.FOLLOWS_SIZE
        # A survey of a nursery also tells which fish are immature, and is a real group.
        is_source = header_hints.suggests("source", grouping.column)
        if not (grouping.by_trip or is_source) and outcomes.tells_maturity(codes, self.mature):
            return outcomes.FOLLOWS_SIZE
        return outcomes.of_labels(grouping.column, codes, self.fish, grouping.by_trip)

    def _numbers(self, header: str) -> Array | None:
        """Each fish's value, if nine in ten of those that are filled in are numbers."""
        text = self.table.text(header)
        cells = pd.Series(text.cells, dtype="str")
        numbers = as_numbers(cells)
        filled = ~cells.str.strip().str.casefold().isin([*MISSING, ""]).to_numpy()
        fish = np.bincount(text.codes, minlength=len(cells))
        if not fish @ np.isfinite(numbers) > 0.9 * (fish @ filled):
            return None
        codes_for_none = as_numbers(pd.Series(self.table.source.missing, dtype="str"))
        known = np.isfinite(numbers) & ~np.isin(numbers, codes_for_none)
        return np.where(known, numbers, np.nan)[text.codes]

    def _labels(self, header: str) -> pd.Series | None:
        name, frame = self._name(header), self.table.frame
        if name in frame and name not in RESERVED_NAMES:  # the study selects or groups by it
            return frame[name]
        if len(self.table.text(header).cells) > MOST_LABELS:
            return None
        try:
            with collected():  # the study did not ask for this column
                labels = pd.DataFrame(self.table.values(name, "label", header), frame.index)
        except InputError:
            return None
        assert isinstance(self.table.source, FishSource)
        return relabelled(labels, self.table.source).get(name)

    def _numeric(self, header: str, numbers: Array) -> Grouping | tuple[str, str]:
        known = numbers[~np.isnan(numbers)]
        are_years = is_whole(known).all() and known.min() >= 1900 and known.max() <= 2100
        form: Form = "year" if are_years and "year" not in self.table.frame else "numbers"
        grouping = self._classes(header, self._key(header), form, numbers)
        reason = None if grouping.by_trip else outcomes.of_numbers(numbers[self.judged], self.fish)
        return (header, reason) if reason else grouping

    def _classes(self, column: str, key: str | None, form: Form, values: Array) -> Grouping:
        known = ~np.isnan(values)
        codes, labels = np.full(len(values), -1), []
        if known.any():
            codes[known] = _cut(values[known])
            ends = pd.Series(values[known]).groupby(codes[known]).agg(["min", "max"])
            labels = [(float(least), float(most)) for least, most in ends.to_numpy()]
        is_time = form != "numbers" and key not in self.study.private
        grouping = self._grouping(column, key, form, codes, labels, is_time)
        return replace(grouping, values=pd.Series(values, self.table.frame.index))

    def _labelled(self, header: str, labels: pd.Series) -> Grouping:
        form: Form = "labels"
        sexes = outcomes.two_sexes(header, self._name(header), labels)
        if sexes:  # fish of unknown sex are mostly the small ones, and no group of their own
            form, labels = "sex", labels.where(labels.isin(sexes))
        codes, names = pd.factorize(labels, sort=True)
        key = self._key(header)
        is_standard = bool(sexes) and all(map(outcomes.is_a_sex, names))
        public = is_standard and not {key, fold(header)} & set(self.study.private)
        return self._grouping(header, key, form, codes, list(names), public)

    def _grouping(
        self,
        column: str,
        key: str | None,
        form: Form,
        codes: Array,
        labels: list[Any],
        public: bool,
    ) -> Grouping:
        is_named = key in (*self.study.public, *self.study.groups()) and key not in self.hidden
        series = pd.Series(codes, self.table.frame.index)
        grouping = Grouping(column, key, form, series, labels, public=public or is_named)
        return replace(grouping, by_trip=_is_by_trip(codes[self.judged], self.trips))

    def _name(self, header: str) -> str:
        """What the study calls the column."""
        return self.table.source.our_names.get(fold(header), fold(header))

    def _key(self, header: str) -> str | None:
        name = self._name(header)
        is_barred = name in RESERVED_NAMES or name.startswith("_") or ids.is_sure_id(fold(header))
        return None if is_barred or ids.is_sure_id(name) else name


def _cut(values: Array) -> Array:
    """Number classes of about equal size, in order. Equal values stay together."""
    distinct, place, fish = np.unique(values, return_inverse=True, return_counts=True)
    if len(distinct) <= CLASSES:
        return place
    rank_of_middle = (np.cumsum(fish) - fish / 2) / len(values)
    classes = (CLASSES * rank_of_middle).astype(int)
    return np.unique(classes, return_inverse=True)[1][place]


def _is_by_trip(codes: Array, trips: Array) -> bool | None:
    """Whether fish of one trip share a group. None if no two fish are known to share a trip."""
    known = (codes >= 0) & (trips >= 0)
    order = np.argsort(trips[known], kind="stable")
    codes, trips = codes[known][order], trips[known][order]
    neighbours = trips[1:] == trips[:-1]
    if neighbours.sum() < len(codes) / 2 or not len(codes):
        return None
    # Each fish is paired with one drawn from its own trip, in case the file is sorted.
    shuffled = codes[np.lexsort([np.random.default_rng(0).random(len(codes)), trips])]
    alike = (shuffled[1:] == shuffled[:-1])[neighbours].mean()
    by_chance = ((np.bincount(codes) / len(codes)) ** 2).sum()
    return bool(alike - by_chance >= BY_TRIP * (1 - by_chance))
