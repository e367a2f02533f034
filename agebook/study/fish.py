"""The study's aged and measured fish: read, dated, given their limits, and accounted for."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from agebook.checks.file_units import check_aged_and_measured
from agebook.checks.labels import check_spelling
from agebook.checks.plus_group import check_oldest
from agebook.files.read import ColumnType, Table
from agebook.kinds import Fault, Note
from agebook.study import limits, privacy, rules
from agebook.study.age_scale import AgeScale
from agebook.study.ages import month_caught, since_birthday, with_calendar_ages
from agebook.study.privacy import hidden_names
from agebook.study.records import (
    AGE,
    DATE_COLUMNS,
    FISH_COLUMNS,
    LENGTH,
    converted,
    read_records,
    relabelled,
)
from agebook.study.schema import FishSource, RowSource, Selection, Size, Study
from agebook.units import PER_YEAR, convert_length
from support import columns
from support.errors import InputError, about, collected, warn
from support.size_limits import LIMITS, bounds, limit_unknown, outside_limits

__all__ = ["AGE", "LENGTH", "Fish", "hidden_names", "read_fish"]

#: Names of measurements and of result columns, which cannot also name a group.
_RESULT_COLUMNS = {"n", "trips", "mean", "se", "z", "method", "note", "share", "number"}
RESERVED_NAMES = {*FISH_COLUMNS, "date", *_RESULT_COLUMNS}
_MEASURED_COLUMNS: dict[str, ColumnType] = {"length": LENGTH, "trip": "id"}
#: The papers' width of a length bin, as a round number in each unit.
_USUAL_BIN = {"mm": 25.0, "cm": 2.5, "in": 1.0}
#: It is kept if the lengths span between these numbers of bins. If not, the aim is the third.
_FEWEST_BINS, _MOST_BINS, _BEST_BINS = 8, 60, 20
#: The largest fish of most assessed stocks are within these lengths, in mm.
_SMALL_SPECIES, _LARGE_SPECIES = 100, 4000


@dataclass(frozen=True, eq=False)
class Fish:
    """The checked fish of a study.

    `ages.frame` has every fish with a length, with `min_size`, `max_size`, `calendar_age` (NaN
    if unaged), and `_reason`: why it cannot enter the growth fit, or an empty string.
    In a study with no ages, `ages` is the file of lengths, and has none of the columns of age.
    """

    ages: Table
    lengths: Table  # `ages` again, if the study has no file of lengths
    rules: pd.DataFrame
    unit: str
    oldest_known: float  # ages from here on were written as a plus group
    source: FishSource

    @property
    def has_ages(self) -> bool:
        return "age" in self.ages.frame

    @property
    def rounded(self) -> float:
        """The width of the aged fish's length classes, or 0. `length` is then a class's middle."""
        return _class_width(self.source, self.unit)

    @property
    def birthday(self) -> tuple[int, int] | None:
        """The month and day from which `age` counts, if the study gives one."""
        return self.source.birthday

    def column(self, name: str, kind: ColumnType, header: str | None = None) -> pd.Series | None:
        """One more column of the aged fish's file, if it has it. A fault in it drops no fish.

        `name` is looked up under the study's `columns`, unless a `header` is given. A column of
        the kind `LENGTH` comes in the study's unit.
        """
        frame = self.ages.frame
        if kind == "label" and header is None and name in frame:
            return frame[name]
        found = self.ages.values(name, kind, header).get(name)
        if found is None:
            return None
        column = relabelled(pd.DataFrame({name: found}, frame.index), self.source)[name]
        if kind is not LENGTH:
            return column
        return converted(column, self.ages, header or self.source.headers(name)[0])

    @cached_property
    def aged(self) -> pd.DataFrame:
        frame = self.ages.frame
        return frame.dropna(subset="calendar_age") if frame["calendar_age"].hasnans else frame

    @cached_property
    def age_scale(self) -> AgeScale:
        """What the ages mean. For a selection of the fish, ask its `among`."""
        return AgeScale.of(self.aged, self.birthday)

    def select(
        self, table: Table, selection: Selection, rows: pd.DataFrame | None = None
    ) -> pd.DataFrame:
        """The table's fish (or `rows` of it) in the selection. A column in only one of the two
        files selects in that file alone."""
        other = self.ages if table is self.lengths else self.lengths
        named = [*selection.where, *selection.unless]
        table.need(name for name in named if name not in other.frame)
        rows = table.frame if rows is None else rows
        where = {name: labels for name, labels in selection.where.items() if name in table.frame}
        unless = selection.unless if set(selection.unless) <= set(table.frame) else {}
        chosen = rows
        if where or unless:
            own = Selection(where=where, unless=unless)
            positions = table.frame.index.get_indexer(rows.index)
            surely, possibly = rules.selected(table.frame, own).at(positions)
            check_spelling(table.frame, [own], "where or unless", table.key)
            unsure = (possibly & ~surely).sum()
            if unsure:
                warn(
                    f"A blank {' or '.join(where)} leaves out {unsure:,} fish of {table.name}.",
                    kind=Note.BLANK_LABEL,
                    facts={"fish": unsure},
                )
            chosen = rows[surely]
        if chosen.empty:
            raise InputError(
                f"No fish of {table.name} is selected.",
                "Check where and unless.",
                kind=Fault.NONE_SELECTED,
            )
        return chosen.copy(deep=False)

    def plus_group(self, stated: int | None, usual: int) -> int:
        """The stated plus group, or the usual one if the ages reach it."""
        if stated is not None and stated > self.oldest_known:
            raise InputError(
                f"plus_group is {stated}, "
                f"but {self.ages.name} gathers ages from {self.oldest_known:g} on.",
                f"Use {self.oldest_known:g} or less.",
                kind=Fault.PLUS_GROUP,
            )
        if stated:
            return stated
        oldest = min(self.oldest_known, self.aged["calendar_age"].max())
        return max(1, int(min(usual, oldest)))

    def bin_width(self, stated: Size | None) -> float:
        """The stated width; else the papers' 25 mm, or a round width that suits the fish better."""
        if stated is not None:
            return stated.to(self.unit)
        width = _USUAL_BIN[self.unit]
        spread = float(np.ptp(self.ages.frame["length"].quantile([0.005, 0.995])))
        if spread and not _FEWEST_BINS <= spread / width <= _MOST_BINS:
            round_widths = np.outer(10.0 ** np.arange(-4, 5), [1, 2, 5]).ravel()
            misfit = np.abs(np.log(spread / round_widths / _BEST_BINS))
            width = float(round_widths[misfit.argmin()])
        if self.rounded:  # a bin must hold a whole number of the file's own classes
            return self.rounded * max(1, round(width / self.rounded))
        return width


def read_fish(study: Study, folder: Path) -> Fish:
    """Read the study's files of fish."""
    labels: dict[str, ColumnType] = dict.fromkeys(_label_names(study), "label")

    def read(key: str, types: dict[str, ColumnType], dated: bool) -> Table:
        dated |= "year" in labels or bool(getattr(study, key).columns.get("date"))
        table = read_records(study, key, folder, types | labels | (DATE_COLUMNS if dated else {}))
        if "month" in labels and "month" not in table.frame and "_first_day" in table.frame:
            return table.having({"month": month_caught(table.frame).astype("Int64")})
        return table

    if study.ages is None:
        return _unaged_fish(read("lengths", _MEASURED_COLUMNS, False), study)
    try:
        tables = [read("ages", FISH_COLUMNS, study.uses_dates())]
    except InputError as error:
        raise _with_way_round(error, study) from None
    fitted = limits.with_fitted_lines(study.size_limits, tables[0], study.length_unit)
    source, study = study.ages, study.model_copy(update={"size_limits": fitted})
    if study.lengths:
        with collected() as notices:
            lengths = read("lengths", _MEASURED_COLUMNS, False)
            check_aged_and_measured(tables[0], lengths, study.length_unit)
        # The notices bear on these, and on whatever is made from them.
        users = ["key", "design_effects", "reweighting", "expansion"]
        if study.growth.stratified:
            users.append("growth")
        for notice in notices:
            warn(notice.but(affects=users))
        tables.append(_limited_lengths(lengths, tables[0], study))
    tables[0], rule_table, oldest_known = _limited_ages(tables[0], study)
    tables[-1].need(columns.names(study.about.by))
    tables = privacy.disguised(tables, study)
    for table in tables:
        privacy.check_strata(table, study.sections())
    pa.default_memory_pool().release_unused()  # or Arrow keeps all that reading took
    return Fish(
        ages=tables[0],
        lengths=tables[-1],
        rules=rule_table,
        unit=study.length_unit,
        oldest_known=oldest_known,
        source=source,
    )


def _unaged_fish(lengths: Table, study: Study) -> Fish:
    """The fish of a study that has only lengths."""
    unit = study.length_unit
    assert study.lengths is not None
    fitted = limits.with_fitted_lines(study.size_limits, lengths, unit)
    lengths = _limited_lengths(lengths, lengths, study.model_copy(update={"size_limits": fitted}))
    with about(lengths.name):
        _check_unit(lengths.frame["length"], unit)
    lengths.need(columns.names(study.about.by))
    (lengths,) = privacy.disguised([lengths], study)
    privacy.check_strata(lengths, study.sections())
    return Fish(
        ages=lengths,
        lengths=lengths,
        rules=pd.DataFrame(),
        unit=unit,
        oldest_known=np.inf,
        source=study.lengths,
    )


def _with_way_round(error: InputError, study: Study) -> InputError:
    """The error and, if it is that the only file of fish has no ages, how to do without them."""
    notice = error.notice
    if notice.kind != Fault.NO_COLUMN or notice.facts.get("column") != "age" or study.lengths:
        return error
    way = "If no fish was aged, name the file under lengths, in place of ages. If it has ages:"
    return InputError(notice.but(remedy=f"{way} {notice.remedy}"))


def _label_names(study: Study) -> list[str]:
    """The columns that the study selects or groups by."""
    privacy.refuse_ids(study)
    # The selection in a file of reads or of catch names that file's own columns.
    own = [s for s in study.sections() if isinstance(s, Selection) and type(s) is not RowSource]
    selected_by = [name for s in own for name in (*s.where, *s.unless)]
    names = [name for name in selected_by + study.groups() if name != "trip"]
    for name in names:
        if name in RESERVED_NAMES or name.startswith("_"):
            raise InputError(
                f"'{name}' cannot be used to select or group.",
                "Map a column of labels to another name under columns, and use that.",
                kind=Fault.RESERVED_NAME,
            )
    return names


def _limited_ages(ages: Table, study: Study) -> tuple[Table, pd.DataFrame, float]:
    """The aged fish with their ages and limits; the table of rules; and `oldest_known`."""
    source: Any = study.ages
    ages.need(name for rule in study.size_limits for name in (*rule.where, *rule.unless))
    if study.uses_dates() and "_first_day" not in ages.frame:
        ages.need(["date"])
    unit, width = study.length_unit, _class_width(source, study.length_unit)
    with about(ages.name), ages.locating():
        per_year = PER_YEAR[source.age_unit or "years"]
        plus_group = source.plus_group and source.plus_group / per_year
        frame, oldest_known = with_calendar_ages(ages.frame, plus_group)
        if np.isinf(oldest_known):
            check_oldest(frame["age"], per_year)
        if source.birthday:
            frame = since_birthday(frame, source.birthday, source.ages_go_up_on)
        own, table = limits.assign_limits(
            frame, study.size_limits, unit, width, hidden_names(study)
        )
        ages = replace(ages, frame=_in_classes(frame.assign(**own), width))
        reasons = _growth_reasons(ages, also_measured=study.lengths is None)
        _check_unit(frame["length"], unit)
    return ages.having({"_reason": reasons}), table, oldest_known


def _limited_lengths(lengths: Table, ages: Table, study: Study) -> Table:
    """The measured fish with their limits, and their labels spelled as the aged fish's are."""
    frame, unit = lengths.frame, study.length_unit
    for name in frame.select_dtypes("str").columns.intersection(ages.frame.columns):
        usual = {label.casefold(): label for label in ages.frame[name].dropna().unique()}
        own = {label: usual.get(label.casefold(), label) for label in frame[name].dropna().unique()}
        if any(old != new for old, new in own.items()):
            frame = frame.assign(**{name: frame[name].map(own).astype("str")})
    frame = frame.assign(**limits.limits_by_rule(frame, study.size_limits, unit))
    return replace(lengths, frame=_in_classes(frame, _class_width(study.lengths, unit)))


def _class_width(source: Any, unit: str) -> float:
    """The width of a file's length classes in the study's unit, or 0 if it has none."""
    width = source.rounded_down_to
    if width is None:
        return 0.0
    own = source.length_unit if isinstance(source.length_unit, str) else None
    return Size(width.value, width.unit or own).to(unit)


def _in_classes(frame: pd.DataFrame, width: float) -> pd.DataFrame:
    """The frame with each length moved from the lower edge of its class to the middle."""
    if not width:
        return frame
    edge, min_size, max_size = (frame[name].to_numpy() for name in ("length", *LIMITS))
    return frame.assign(length=limits.class_middle(edge, width, min_size, max_size))


def _growth_reasons(ages: Table, also_measured: bool) -> Any:
    """For each fish, the first reason why it cannot enter the growth fit, or an empty string."""
    age, length = ages.frame["age"].to_numpy(), ages.frame["length"].to_numpy()
    lower, upper = bounds(ages.frame["min_size"], ages.frame["max_size"])
    crossed = lower >= upper
    if crossed.any():
        raise InputError(
            "The minimum size "
            f"is not below the maximum in {ages.locate(ages.frame.index[crossed])}.",
            "Check size_limits and their units.",
            kind=Fault.LIMITS_CROSSED,
        )
    unaged = "no age (still counted among the measured fish)" if also_measured else "no age"
    unknown = limit_unknown(ages.frame).to_numpy()
    faults = {
        unaged: np.isnan(age),
        "plus group, with no exact age": ages.frame["_age_plus"].to_numpy(),
        "size limit unknown (a rule needs a date or label that is blank)": unknown,
        **outside_limits(length, lower, upper),
    }
    first = np.select(list(faults.values()), range(len(faults)), len(faults))
    return pd.array([*faults, ""], "str").take(first)


def _check_unit(length: pd.Series, unit: str) -> None:
    longest = np.quantile(length, 0.99)
    if not _SMALL_SPECIES <= convert_length(longest, unit, "mm") <= _LARGE_SPECIES:
        warn(
            f"The largest fish are about {longest:.3g} {unit} long.",
            "If that is not so, correct length_unit.",
            kind=Note.ODD_UNIT,
        )
