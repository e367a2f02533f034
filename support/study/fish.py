"""The study's aged and measured fish: read, dated, given their limits, and accounted for."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from support import columns
from support.columns import SLACK
from support.errors import InputError, about, warn
from support.files.read import AMOUNT, YEAR, Kind, Number, Table, read_table
from support.growth.sample import outside_limits
from support.study import privacy, rules
from support.study.schema import MILLIMETRES, FishSource, Selection, Size, Study

AGE = Number(most=400, open_ended=True)  # no fish that is aged for an assessment is older
LENGTH = Number(positive=True)
_KINDS: dict[str, Kind] = {"age": AGE, "calendar_age": AGE, "length": LENGTH, "trip": "id"}
_KINDS |= {"min_size": AMOUNT, "max_size": AMOUNT}
#: Names of measurements and of result columns, which cannot also name a group.
_TAKEN = {*_KINDS, "date", "n", "trips", "mean", "se", "z", "method", "note", "share", "number"}


@dataclass(frozen=True, eq=False)
class Fish:
    """The checked fish of a study.

    `ages.frame` has every fish with a length, with `min_size`, `max_size`, `calendar_age` (NaN
    if unaged), and `_reason`: why it cannot enter the growth fit, or an empty string.
    """

    ages: Table
    lengths: Table  # `ages` again, if the study has no file of lengths
    rules: pd.DataFrame
    unit: str
    oldest_known: float  # ages from here on were written as a plus group
    source: FishSource
    folder: Path

    @property
    def rounded(self) -> float:
        """The width of the aged fish's length classes, or 0. `length` is then a class's middle."""
        return _class_width(self.source, self.unit)

    @property
    def birthday(self) -> tuple[int, int] | None:
        """The month and day from which `age` counts, if the study gives one."""
        return self.source.birthday

    def column(self, name: str, kind: Kind, header: str | None = None) -> pd.Series | None:
        """One more column of the aged fish's file, if it has it. A fault in it drops no fish.

        `name` is looked up under the study's `columns`, unless a `header` is given.
        """
        header = header or self.source.columns.get(name, name)
        if header is None or not self.ages.layout.places(header):
            return None
        source = self.source.model_copy(update={"columns": self.source.columns | {name: header}})
        table = read_table(source, self.folder, {name: kind}, ["age", "length"])
        return table.frame[name].reindex(self.ages.frame.index)

    @cached_property
    def aged(self) -> pd.DataFrame:
        return self.ages.frame.dropna(subset="calendar_age")

    def select(
        self, table: Table, selection: Selection, rows: pd.DataFrame | None = None
    ) -> pd.DataFrame:
        """The table's fish (or `rows` of it) in the selection. A column in only one of the two
        files selects in that file alone."""
        other = self.ages if table is self.lengths else self.lengths
        named = [*selection.where, *selection.unless]
        table.need(name for name in named if name not in other.frame)
        rows = table.frame if rows is None else rows
        where = {name: labels for name, labels in selection.where.items() if name in rows}
        unless = selection.unless if set(selection.unless) <= set(rows) else {}
        surely, possibly = rules.selected(table.frame, Selection(where=where, unless=unless))
        if unsure := (possibly & ~surely)[table.frame.index.isin(rows.index)].sum():
            warn(
                f"{unsure:,} fish of {table.name} have a blank {' or '.join(where)}, "
                "and are left out.",
                kind="blank_label",
                fish=unsure,
            )
        if (chosen := rows[rows.index.isin(table.frame.index[surely])]).empty:
            raise InputError(f"No fish of {table.name} is selected.", "Check where and unless.")
        return chosen

    def plus_group(self, stated: int | None, usual: int) -> int:
        """The stated plus group, or the usual one if the ages reach it."""
        if stated is not None and stated > self.oldest_known:
            raise InputError(
                f"plus_group is {stated}, "
                f"but {self.ages.name} gathers ages from {self.oldest_known:g} on.",
                f"Use {self.oldest_known:g} or less.",
            )
        return stated or max(1, int(min(usual, self.oldest_known, self.aged["calendar_age"].max())))

    def bin_width(self, stated: Size | None) -> float:
        """The stated width; else the papers' 25 mm, or a round width that suits the fish better."""
        if stated is not None:
            return stated.to(self.unit)
        usual = {"mm": 25.0, "cm": 2.5, "in": 1.0}[self.unit]
        spread = float(np.ptp(self.ages.frame["length"].quantile([0.005, 0.995]))) or usual * 20
        if not 8 <= spread / usual <= 60:
            widths = np.outer(10.0 ** np.arange(-4, 5), [1, 2, 5]).ravel()
            usual = float(widths[np.abs(np.log(spread / widths / 20)).argmin()])
        return self.rounded * max(1, round(usual / self.rounded)) if self.rounded else usual


def read_fish(study: Study, folder: Path) -> Fish:
    """Read the study's files of fish."""
    assert study.ages is not None
    spans = [*study.size_limits, *(p for s in study.sections() for p in getattr(s, "periods", []))]
    by_date = any(span.start or span.end for span in spans)
    dated_limits = any(rule.start or rule.end for rule in study.size_limits)
    by_date |= study.ages.birthday is not None
    unit, kinds = study.length_unit, dict(_KINDS)
    for name in _label_names(study):
        kinds[name] = "label"
    ages = _read(study.ages, folder, kinds, ["age", "length"], by_date)
    lengths = None
    if study.lengths:
        labels = {name: kind for name, kind in kinds.items() if kind != AGE}
        lengths = _read(study.lengths, folder, labels, ["length"], dated_limits)
        frame = _spelled_like(lengths.frame, ages.frame)
        frame = frame.assign(**rules.limits_by_rule(frame, study.size_limits, unit))
        lengths = replace(lengths, frame=_in_classes(frame, _class_width(study.lengths, unit)))
    ages.need(name for rule in study.size_limits for name in (*rule.where, *rule.unless))
    if by_date and "_first_day" not in ages.frame:
        ages.need(["date"])

    with about(ages.name):
        frame, oldest_known = _with_calendar_ages(ages.frame, study.ages.plus_group)
        if study.ages.birthday:
            frame = _since_birthday(frame, study.ages.birthday, study.ages.advanced_on)
        width = _class_width(study.ages, unit)
        limits, table = rules.assign_limits(frame, study.size_limits, unit, width)
        frame = _in_classes(frame.assign(**limits.where(limits >= 0)), width)
        frame["_reason"] = _growth_reasons(frame, also_measured=lengths is None)
        _check_unit(frame["length"], study.length_unit)
    ages = replace(ages, frame=frame)
    return Fish(ages, lengths or ages, table, study.length_unit, oldest_known, study.ages, folder)


def _class_width(source: FishSource, unit: str) -> float:
    return source.rounded_down_to.to(unit) if source.rounded_down_to else 0.0


def _in_classes(frame: pd.DataFrame, width: float) -> pd.DataFrame:
    edge, lower, upper = frame[["length", "min_size", "max_size"]].to_numpy().T
    return frame.assign(length=rules.class_middle(edge, width, lower, upper))


def _since_birthday(
    frame: pd.DataFrame, birthday: tuple[int, int], advanced_on: tuple[int, int] | None
) -> pd.DataFrame:
    """Whole ages made fractional. A fish with only a year, or no date, is put at mid-year."""
    if fractional := (frame["age"] % 1 > 0).sum():
        raise InputError(
            f"birthday is for whole ages, but the age is fractional for {fractional:,} fish.",
            "Remove birthday, or map the column of whole ages.",
        )
    turn = advanced_on or birthday

    def part_of_year(day: float) -> float:
        caught = date.fromordinal(int(day))
        year = caught.year - (caught < date(caught.year, *turn))
        return (caught - date(year, *turn)).days / 365.25

    days = frame.reindex(columns=["_first_day", "_last_day"])
    day = days.mean(axis=1).where(days["_last_day"] - days["_first_day"] < 32)
    part = day.map({one: part_of_year(one) for one in day.dropna().unique()}).astype(float)
    if undated := (part.isna() & frame["age"].notna()).sum():
        warn(
            f"With no month of capture, {undated:,} aged fish were put halfway through the year.",
            kind="no_date",
            fish=undated,
        )
    shift = (date(2001, *turn) - date(2001, *birthday)).days / 365.25
    return frame.assign(age=(frame["age"] + part.fillna(0.5) + shift).clip(lower=0))


def _label_names(study: Study) -> list[str]:
    """The columns that the study selects or groups by."""
    sections = list(study.sections())
    selecting = [n for s in sections if isinstance(s, Selection) for n in (*s.where, *s.unless)]
    grouping = [name for s in sections for name in columns.names(getattr(s, "by", None))]
    hidden = hidden_names(study)
    privacy.refuse_ids(grouping, hidden)
    for name in selecting + grouping:
        if name in hidden and not privacy.is_id(name):
            raise InputError(
                f"'{name}' holds ids.", "Call it trip, vessel or specimen to select by it."
            )
        if (name in _TAKEN or name.startswith("_")) and name != "trip":
            raise InputError(
                f"'{name}' cannot be used to select or group.",
                "Map a column of labels to another name under columns, and use that.",
            )
    return [name for name in selecting + grouping if name != "trip"]


def hidden_names(study: Study) -> set[str]:
    """The names under which id columns can be reached in this study."""
    sources = filter(None, [study.ages, study.lengths])
    return {name for source in sources for name in privacy.id_names(source.mapped)}


def _read(
    source: FishSource,
    folder: Path,
    kinds: Mapping[str, Kind],
    required: Iterable[str],
    by_date: bool,
) -> Table:
    kinds = {**kinds, "date": "date", "year": YEAR}
    table = read_table(source, folder, kinds, required)
    for name in source.mapped:
        hint = difflib.get_close_matches(name, [*_KINDS, "date"], 1, 0.7)
        if hint and name not in kinds:
            warn(
                f"{table.name}: columns has '{name}', which nothing uses. "
                f"Did you mean '{hint[0]}'?",
                kind="unused_column",
                column=name,
            )
    if (blank := table.frame["length"].isna()).all():
        raise InputError(f"{table.name}: no row has a length.", "Check the length column.")
    return replace(table, frame=_with_years(table.frame)).without(blank, "no length")


def _spelled_like(frame: pd.DataFrame, model: pd.DataFrame) -> pd.DataFrame:
    """The frame with its labels in the letter case that they have in another."""
    frame = frame.copy()
    for name in frame.select_dtypes("str").columns.intersection(model.columns):
        usual = {label.casefold(): label for label in model[name].dropna().unique()}
        frame[name] = frame[name].str.casefold().map(usual).astype("str").fillna(frame[name])
    return frame


def _with_years(frame: pd.DataFrame) -> pd.DataFrame:
    """Fill a missing date from the year, and a missing year from the date."""
    if "year" not in frame and "_first_day" not in frame:
        return frame
    frame = frame.reindex(
        columns=frame.columns.union(["year", "_first_day", "_last_day"], sort=False)
    )
    for name, day in (("_first_day", (1, 1)), ("_last_day", (12, 31))):
        days = {year: date(int(year), *day).toordinal() for year in frame["year"].dropna().unique()}
        frame[name] = frame[name].fillna(frame["year"].map(days).astype(float))
    years = {day: date.fromordinal(int(day)).year for day in frame["_first_day"].dropna().unique()}
    return frame.assign(year=frame["year"].fillna(frame["_first_day"].map(years)).astype("Int64"))


def _with_calendar_ages(frame: pd.DataFrame, plus_group: int | None) -> tuple[pd.DataFrame, float]:
    whole = np.floor(frame["age"] + SLACK)
    calendar = np.floor(frame.get("calendar_age", whole))
    # A spreadsheet's formula often leaves a calendar age of 0 beside a fish that was never aged.
    if orphans := (calendar.notna() & whole.isna()).sum():
        warn(
            f"{orphans:,} fish have a calendar age but no age, and count as unaged.",
            kind="no_exact_age",
            fish=orphans,
        )
    calendar = calendar.where(whole.notna())
    if apart := ((calendar - frame["age"]).abs() > 1.5).sum():
        warn(
            f"{apart:,} fish have an age and a calendar age over 1.5 years apart.",
            "Check them.",
            kind="ages_apart",
            fish=apart,
        )
    if stand_ins := (calendar.isna() & whole.notna()).sum():
        warn(
            f"{stand_ins:,} fish have an age but no calendar age, so their age was rounded down.",
            kind="no_calendar_age",
            fish=stand_ins,
        )
    calendar = calendar.fillna(whole)
    if calendar.isna().all():
        raise InputError("No fish has both an age and a length.", "Check the age column.")
    exact_plus = frame["_age_plus"] | (frame["age"] >= (plus_group or np.inf))
    pooled = exact_plus | frame.get("_calendar_age_plus", False)
    oldest_known = np.fmin(calendar[pooled].min(), plus_group or np.inf)
    return frame.assign(calendar_age=calendar, _age_plus=exact_plus), float(oldest_known)


def _growth_reasons(frame: pd.DataFrame, also_measured: bool) -> np.ndarray:
    lower, upper = frame["min_size"], frame["max_size"].replace(0, np.inf)
    if (crossed := lower >= upper).any():
        raise InputError(
            f"Row {crossed.idxmax()} gets a minimum size that is not below its maximum.",
            "Check size_limits and their units.",
        )
    unaged = "no age (still counted among the measured fish)" if also_measured else "no age"
    faults = {
        unaged: frame["age"].isna(),
        "plus group, with no exact age": frame["_age_plus"],
        "size limit unknown (a rule needs a date or label that is blank)": (lower + upper).isna(),
        **outside_limits(frame["length"].to_numpy(), lower.to_numpy(), upper.to_numpy()),
    }
    return np.select(list(faults.values()), list(faults), "")


def _check_unit(length: pd.Series, unit: str) -> None:
    longest = length.quantile(0.99) * MILLIMETRES[unit]
    if not 100 <= longest <= 4000:
        warn(
            f"The largest fish are about {length.quantile(0.99):.3g} {unit} long. "
            "If that is not so, correct length_unit.",
            kind="odd_unit",
        )
