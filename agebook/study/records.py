"""From a file in any of the shapes that people keep, to a row a fish in the study's units."""

import difflib
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from agebook.checks import file_columns, file_units, labels, repeated_fish, trip_ids
from agebook.checks.counts import check_unmapped_counts
from agebook.checks.fish_file import FishFile
from agebook.files.layout import Layout
from agebook.files.read import AMOUNT, YEAR, ColumnType, Number, Table, open_table, report
from agebook.files.source import Section, Source
from agebook.files.table import UNREADABLE
from agebook.files.values import MISSING, fold, label
from agebook.kinds import Fault, Note
from agebook.study import annuli, counts, header_hints, merging, rules
from agebook.study.schema import FishSource, RowSource, Selection, Study
from agebook.units import MILLIMETRES, PER_YEAR, convert_length
from support.errors import InputError, about, collected, listed, warn
from support.size_limits import LIMITS

S = TypeVar("S", bound=RowSource)
AGE = Number(most=400, open_ended=True)  # no fish that is aged for an assessment is older
LENGTH = Number(positive=True)
_LIMIT_COLUMNS = dict.fromkeys(LIMITS, AMOUNT)
FISH_COLUMNS: dict[str, ColumnType] = {
    "age": AGE,
    "calendar_age": AGE,
    "length": LENGTH,
    "trip": "id",
    **_LIMIT_COLUMNS,
}
DATE_COLUMNS: dict[str, ColumnType] = {"date": "date", "year": YEAR}
#: The first of January, as an ordinal, of each year that can be read and of the one after.
_FIRST_YEAR = int(YEAR.least)
_NEW_YEARS = np.array([date(y, 1, 1).toordinal() for y in range(_FIRST_YEAR, int(YEAR.most) + 2)])
#: An unused name under `columns` is a misspelling of ours if it is this alike, from 0 to 1.
_ALIKE = 0.75


def read_records(study: Study, key: str, folder: Path, types: Mapping[str, ColumnType]) -> Table:
    """The fish under `ages` or `lengths`. Their dates and limits are read even if not in `types`,
    but then a fault in them is a blank."""
    source = _with_named_labels(getattr(study, key), study.sections())
    stated = stated_columns(source, study)
    types = dict(types)
    if "age" in types:
        types["age"] = replace(AGE, most=AGE.most * PER_YEAR[source.age_unit or "years"])
        if source.advance:
            types["edge"] = "label"
    required = [name for name in ("age", "length") if name in types]
    try:
        whole = open_table(source, folder, required, key=key)
        table = _selected(whole, source, is_merged="fish" in stated)
        if "count" in stated:
            table, numbers = counts.with_fish(table)
        table = table.read(types)
    except InputError as error:
        raise _with_hint(error, study, key) from None
    optional = DATE_COLUMNS | _LIMIT_COLUMNS
    unasked = {name: optional[name] for name in optional if name not in types}
    table = table.having(_quietly(table, unasked))
    if table.frame["length"].isna().all():
        raise InputError(
            f"{table.name}: no row has a length.", "Check the length column.", kind=Fault.NO_LENGTHS
        )
    table = replace(report(table), frame=relabelled(table.frame, source))
    table = _in_study_units(table, source, study, stated)
    if "fish" in stated:
        table = merging.merged(table)
    table = table.without(table.frame["length"].isna(), "no length")
    table = replace(table, frame=_with_years(table.frame))
    if source.advance and "age" in types:
        table.need(["edge"] if "_first_day" in table.frame else ["edge", "date"])
        with about(table.name):
            table = replace(table, frame=annuli.advanced(table.frame, source.advance))
    with about(table.name):
        _check_names(table, source, types)
        _check_file(FishFile(table, source, study))
        return counts.expanded(table, whole, numbers) if "count" in stated else table


def _check_file(file: FishFile) -> None:
    """Doubt whatever suggests that the file is not as the study describes it."""
    check_unmapped_counts(file)
    labels.check_species(file)
    repeated_fish.check_repeated_fish(file)
    trip_ids.check_trip_dates(file)
    file_units.check_age_unit(file)
    file_units.check_length_unit(file)
    file_columns.check_future_dates(file)
    labels.check_label_na(file)
    file_columns.check_columns_in_every_file(file)
    repeated_fish.check_files_overlap(file)
    trip_ids.check_trips_across_files(file)


def read_rows(
    source: RowSource,
    folder: Path,
    types: Mapping[str, ColumnType] | Callable[[Layout], Mapping[str, ColumnType]],
    required: Iterable[str],
    suits: Callable[[Layout], bool] | None = None,
    key: str = "",
    counted: bool = False,
) -> Table:
    """Any other file, with `where`, `unless` and `relabel` as for fish, and `count` if its rows
    can be `counted`. The other arguments are those of `open_table`."""
    source = _with_named_labels(source, [source])
    whole = open_table(source, folder, required, suits, key)
    with about(whole.name, key):
        types = types(whole.layout) if callable(types) else types
        _check_idle_keys(source, types, key, counted)
    table = _selected(whole, source, is_merged="fish" in types)
    counted = counted and bool(source.columns.get("count"))
    if counted:
        table, numbers = counts.with_fish(table)
    table = table.read(types)
    table = report(replace(table, frame=relabelled(table.frame, source)))
    with about(table.name):
        return counts.expanded(table, whole, numbers) if counted else table


def _check_idle_keys(
    source: RowSource, types: Mapping[str, ColumnType], key: str, counted: bool
) -> None:
    """Object to a key that has a meaning for fish, and would change nothing in this file."""
    selected_by = {*source.where, *source.unless}
    for name in ["fish"] if counted else ["fish", "count"]:
        if source.columns.get(name) and name not in {*types, *selected_by}:
            warn(  # and not an error, since earlier releases opened such a study
                f"{key}.columns.{name} has no meaning here, since these rows are not fish.",
                f"Remove it, or map that column as one of: {listed(types, 10)}.",
                kind=Note.UNUSED_COLUMN,
                facts={"column": name},
            )
    labels = {name for name in types if types[name] in ("label", "id")} | selected_by - {"year"}
    if idle := sorted(source.relabel.keys() - labels):
        raise InputError(
            f"{key}.relabel names {listed(idle)}, which is not read as a column of labels.",
            f"Remove it. The columns of labels are: {listed(sorted(labels)) or 'none'}.",
            kind=Fault.BAD_STUDY,
        )


def stated_columns(source: Source, study: Study) -> set[str]:
    """The names that are mapped under `columns`, and that no method gives a meaning of its own."""
    return {name for name in source.columns if source.headers(name)} - study.named_columns()


def converted(lengths: Any, table: Table, header: str) -> Any:
    """The lengths that are under a header, each from its own row's unit to the study's."""
    if "_to_unit" not in table.frame:
        return lengths
    return (lengths * table.beside(header, "_to_unit")).round(9)


def _values(table: Table, name: str, column_type: ColumnType) -> pd.Series:
    return pd.Series(table.values(name, column_type)[name], table.frame.index, name=name)


def _quietly(table: Table, types: Mapping[str, ColumnType]) -> dict[str, Any]:
    """Columns that the study did not ask for, if they can be read."""
    found: dict[str, Any] = {}
    for name, column_type in types.items():
        with suppress(InputError), collected():
            found |= table.values(name, column_type)
    return found


def _with_named_labels(source: S, sections: Iterable[Section]) -> S:
    """A label such as NA that a selection names is a label, and not a missing value."""
    real = {name: list(texts) for name, texts in source.not_missing.items()}
    for section in sections:
        if isinstance(section, Selection):
            for name, texts in [*section.where.items(), *section.unless.items()]:
                if named := [text for text in texts if text and fold(text) in MISSING]:
                    real.setdefault(name, []).extend(named)
    return source.model_copy(update={"not_missing": real})


def _with_hint(error: InputError, study: Study, key: str) -> InputError:
    """The error, with a remedy that knows more than the reader did."""
    notice = error.notice
    column = notice.facts.get("column")
    line = study.unmade.get(f"{key}.{column}")
    if notice.kind == Fault.NO_COLUMN and line:
        remedy = (
            f"The choice marked CHOOSE ONE on line {line} of the study file is still open. "
            f'Remove the "# " before one of the {column} lines under it.'
        )
        return InputError(notice.but(remedy=remedy, kind=Fault.UNMADE_CHOICE, private=""))
    if notice.facts.get("fault") == "impossible age" and not getattr(study, key).age_unit:
        remedy = "List any codes under missing. If the ages are in days, say so with"
        return InputError(notice.but(remedy=remedy, settings={f"{key}.age_unit": "days"}))
    if notice.facts.get("fault") == "impossible count":
        return InputError(
            notice.but(remedy="Counts must be whole numbers of fish, not raised ones.")
        )
    return error


def _selected(table: Table, source: RowSource, is_merged: bool = False) -> Table:
    """The rows that the source's own `where` and `unless` keep, before any is judged."""
    names = {*source.where, *source.unless}
    if not names:
        return table
    types: dict[str, ColumnType] = {
        name: "id" if name == "trip" else "label" for name in names - {"year"}
    }
    with collected():  # the rows that stay are read again
        labelled = table.read(types)
        if "year" in names:
            labelled = labelled.having(_quietly(table, DATE_COLUMNS))
    labelled = replace(labelled, frame=relabelled(_with_years(labelled.frame), source))
    labelled.need(names)
    with about(table.name):
        surely, possibly = rules.selected(labelled.frame, source)
        if is_merged and len(table.bodies) > 1:
            filled = merging.following(labelled, labelled.frame[list(names)], possibly)
            surely, possibly = rules.selected(labelled.frame.assign(**filled), source)
        labels.check_spelling(labelled.frame, [source], "where or unless", table.key)
        if not surely.any():
            raise InputError(
                "No row is selected.",
                f"Check where and unless under {table.key}.",
                kind=Fault.NONE_SELECTED,
            )
    reasons = np.array(
        ["left out by where or unless", "left out by where, for a blank label"], object
    )
    return table.without(~surely, reasons[possibly.astype(int)])


def relabelled(frame: pd.DataFrame, source: RowSource) -> pd.DataFrame:
    """The frame with its labels changed as `relabel` says."""
    if not source.relabel:
        return frame
    for name in source.relabel.keys() & set(frame.select_dtypes("str")):
        present = {fold(text): text for text in frame[name].dropna().unique()}
        changes = {}
        for old, new in source.relabel[name].items():
            old, new = fold(label(old)), label(new)
            if old in present:  # the new label is spelt as the file spells it, if it has it
                changes[present[old]] = present.get(fold(new), new)
        frame = frame.assign(**{name: frame[name].replace(changes)})
    return frame


def _with_years(frame: pd.DataFrame) -> pd.DataFrame:
    """Fill a missing date from the year, and a missing year from the date."""
    if "year" not in frame and "_first_day" not in frame:
        return frame

    def copy_of(name: str) -> Any:
        if name in frame:
            return frame[name].to_numpy(float, copy=True)
        return np.full(len(frame), np.nan)

    year, first, last = copy_of("year"), copy_of("_first_day"), copy_of("_last_day")
    year_only = np.isnan(first) & ~np.isnan(year)
    date_only = np.isnan(year) & ~np.isnan(first)
    place = year[year_only].astype(int) - _FIRST_YEAR
    first[year_only] = _NEW_YEARS[place]
    last[year_only] = _NEW_YEARS[place + 1] - 1
    year[date_only] = _FIRST_YEAR + np.searchsorted(_NEW_YEARS, first[date_only], "right") - 1
    years = pd.arrays.IntegerArray(np.nan_to_num(year).astype(np.int64), np.isnan(year))
    return frame.assign(year=years, _first_day=first, _last_day=last)


def _in_study_units(
    table: Table, source: FishSource, study: Study, stated: Collection[str]
) -> Table:
    """Ages in years, and lengths and the file's own limits in the study's unit."""
    per_year = PER_YEAR[source.age_unit or "years"]
    if per_year != 1 and "age" in table.frame:
        table = table.having({"age": table.frame["age"] / per_year})
    if source.length_unit is None and "length_unit" not in stated:
        return table
    units = _units_of_files(table, source, study.length_unit)
    if "length_unit" in stated:  # a row's own unit wins over its file's
        written = relabelled(_values(table, "length_unit", "label").to_frame(), source).squeeze(1)
        named = {text: header_hints.unit_in(text) for text in written.dropna().unique()}
        units = written.map(named).where(written.notna(), units)
    factors = {unit: convert_length(1, unit, study.length_unit) for unit in MILLIMETRES}
    factor = units.map(factors).astype(float)
    has_length = table.frame["length"].notna()
    unknown = factor.isna() & has_length
    if unknown.any():
        _report_unknown_units(table, unknown[has_length])
    table = table.having({"_to_unit": factor}).without(unknown, "length unit unknown")
    sizes = [name for name in ("length", *LIMITS) if name in table.frame]
    frame = table.frame
    return table.having({name: (frame[name] * frame["_to_unit"]).round(9) for name in sizes})


def _units_of_files(table: Table, source: FishSource, study_unit: str) -> pd.Series:
    """For each row, the unit of length that the source states for its file, if it states any."""
    index, stated = table.frame.index, source.length_unit
    if not isinstance(stated, dict):
        return pd.Series([stated] * len(index), index, dtype="str")
    if unknown := sorted(stated.keys() - table.files):
        raise InputError(
            f"{table.key}.length_unit names {listed(unknown)}, which is not among its files.",
            f"They are: {listed(table.files, 30)}.",
            kind=Fault.UNKNOWN_CHOICE,
        )
    return table.trace(index)["file"].map(stated).fillna(study_unit).set_axis(index)


def _report_unknown_units(table: Table, unknown: pd.Series) -> None:
    """Stop if many rows have no unit that we know, and give a note if a few have none."""
    text = f"{table.name}: in {unknown.sum():,} rows the unit is not mm, cm or in."
    remedy = f"Correct them, or give the unit of the blank ones as {table.key}.length_unit."
    rows = f"See {table.locate(unknown.index[unknown])}."
    if unknown.mean() > UNREADABLE:
        raise InputError(text, remedy, kind=Fault.UNKNOWN_UNIT, private=rows)
    warn(f"{text} They were set aside.", remedy, kind=Note.UNKNOWN_UNIT, private=rows)


def _check_names(table: Table, source: FishSource, read: Collection[str]) -> None:
    """Note each name in the source's section that has no effect, as a misspelt one has none."""
    ours_for = source.our_names
    for name in sorted({*source.relabel, *source.not_missing} - {*read, *source.columns}):
        if name in ours_for or not table.has(name):
            warn(
                f"Under relabel or not_missing, '{name}' names no column, and changes nothing.",
                f"Call it {ours_for.get(name, 'what the rest of the study calls it')}.",
                kind=Note.UNUSED_COLUMN,
                facts={"column": name},
            )
    ours = [*FISH_COLUMNS, *DATE_COLUMNS, "count", "fish", "length_unit", "weight", "maturity"]
    for name in source.mapped.keys() - {*read, *ours}:
        if hint := difflib.get_close_matches(name, ours, 1, _ALIKE):
            warn(
                f"Under columns, nothing uses '{name}'.",
                f"Did you mean '{hint[0]}'?",
                kind=Note.UNUSED_COLUMN,
                facts={"column": name},
            )
