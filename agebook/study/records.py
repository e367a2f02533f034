"""From a file in any of the shapes that people keep, to a row a fish in the study's units."""

import difflib
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from agebook.files.read import AMOUNT, YEAR, ColumnType, Number, Table, open_table, report
from agebook.files.source import Source
from agebook.files.values import MISSING, fold, label
from agebook.kinds import Fault, Note
from agebook.study import counts, header_hints, misreadings, pieces, rules, shapes
from agebook.study.schema import FishSource, Selection, Study
from agebook.units import MILLIMETRES, PER_YEAR
from support.checks import graded
from support.errors import InputError, about, collected, listed, warn

AGE = Number(most=400, open_ended=True)  # no fish that is aged for an assessment is older
LENGTH = Number(positive=True)
LIMITS = {"min_size": AMOUNT, "max_size": AMOUNT}
FISH_COLUMNS: dict[str, ColumnType] = {
    "age": AGE,
    "calendar_age": AGE,
    "length": LENGTH,
    "trip": "id",
    **LIMITS,
}
DATE_COLUMNS: dict[str, ColumnType] = {"date": "date", "year": YEAR}
_EPOCH = date(1970, 1, 1).toordinal()


def read_records(study: Study, key: str, folder: Path, kinds: Mapping[str, ColumnType]) -> Table:
    """The fish under `ages` or `lengths`. Their dates and limits are read even if not in `kinds`,
    but then a fault in them is a blank."""
    source = _with_named_labels(getattr(study, key), study)
    stated = stated_columns(source, study)
    kinds = dict(kinds)
    if "age" in kinds:
        kinds["age"] = replace(AGE, most=AGE.most * PER_YEAR[source.age_unit or "years"])
    try:
        whole = open_table(source, folder, [n for n in ("age", "length") if n in kinds], key=key)
        table = _selected(whole, source)
        if "count" in stated:
            table, numbers = counts.with_fish(table)
        table = table.read(kinds)
    except InputError as error:
        raise _with_hint(error, study, key) from None
    table = table.having(
        _quietly(table, {n: k for n, k in (DATE_COLUMNS | LIMITS).items() if n not in kinds})
    )
    table = replace(table, frame=relabelled(_with_years(table.frame), source))
    if (blank := table.frame["length"].isna()).all():
        raise InputError(
            f"{table.name}: no row has a length.", "Check the length column.", kind=Fault.NO_LENGTHS
        )
    table = _in_study_units(report(table).without(blank, "no length"), source, study, stated)
    if "fish" in stated:
        table = _once_each(table)
    with about(table.name):
        _check_names(table, source, kinds)
        for look in (counts.check, shapes.check, misreadings.check, pieces.check):
            look(shapes.File(table, source, study))
        return counts.expanded(table, whole, numbers) if "count" in stated else table


def stated_columns(source: Source, study: Study) -> set[str]:
    """The names that are mapped under `columns`, and that no method gives a meaning of its own."""
    return {name for name in source.columns if source.headers(name)} - study.named_columns()


def converted(lengths: Any, frame: pd.DataFrame) -> Any:
    """Lengths from the frame's rows, in the study's unit."""
    return (lengths * frame["_to_unit"]).round(9) if "_to_unit" in frame else lengths


def _values(table: Table, name: str, kind: ColumnType) -> pd.Series:
    return pd.Series(table.values(name, kind)[name], table.frame.index, name=name)


def _quietly(table: Table, kinds: Mapping[str, ColumnType]) -> dict[str, Any]:
    """Columns that the study did not ask for, if they can be read."""
    found: dict[str, Any] = {}
    for name, kind in kinds.items():
        with suppress(InputError), collected():
            found |= table.values(name, kind)
    return found


def _with_named_labels(source: FishSource, study: Study) -> FishSource:
    """A label such as NA that a selection names is a label, and not a missing value."""
    real = {name: list(labels) for name, labels in source.not_missing.items()}
    for section in study.sections():
        if isinstance(section, Selection):
            for name, labels in [*section.where.items(), *section.unless.items()]:
                if named := [text for text in labels if text and fold(text) in MISSING]:
                    real.setdefault(name, []).extend(named)
    return source.model_copy(update={"not_missing": real})


def _with_hint(error: InputError, study: Study, key: str) -> InputError:
    """The error, with a remedy that knows more than the reader did."""
    notice, column = error.notice, error.notice.facts.get("column")
    if notice.kind == "no_column" and (line := study.unmade.get(f"{key}.{column}")):
        remedy = (
            f"The choice marked CHOOSE ONE on line {line} of the study file is still open. "
            f'Remove the "# " before one of the {column} lines under it.'
        )
        return InputError(notice.but(remedy=remedy, kind="unmade_choice", private=""))
    if notice.facts.get("fault") == "impossible age" and not getattr(study, key).age_unit:
        remedy = "List any codes under missing. If the ages are in days, say so with"
        return InputError(notice.but(remedy=remedy, settings={f"{key}.age_unit": "days"}))
    if notice.facts.get("fault") == "impossible count":
        return InputError(
            notice.but(remedy="Counts must be whole numbers of fish, not raised ones.")
        )
    return error


def _selected(table: Table, source: FishSource) -> Table:
    """The rows that the source's own `where` and `unless` keep, before any is judged."""
    if not (names := {*source.where, *source.unless}):
        return table
    with collected():  # the rows that stay are read again
        kinds: dict[str, ColumnType] = {
            name: "id" if name == "trip" else "label" for name in names - {"year"}
        }
        labelled = table.read(kinds).having(
            _quietly(table, DATE_COLUMNS if "year" in names else {})
        )
    labelled = replace(labelled, frame=relabelled(_with_years(labelled.frame), source))
    labelled.need(names)
    with about(table.name):
        surely, possibly = rules.selected(labelled.frame, source)
        rules.check_spelling(labelled.frame, [source], "where or unless", table.key)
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


def relabelled(frame: pd.DataFrame, source: FishSource) -> pd.DataFrame:
    """The frame with its labels changed as `relabel` says."""
    for name in source.relabel.keys() & set(frame.select_dtypes("str") if source.relabel else []):
        new = {fold(label(old)): label(new) for old, new in source.relabel[name].items()}
        there = {fold(text): text for text in frame[name].dropna().unique()}
        changes = {there[old]: there.get(fold(new[old]), new[old]) for old in there.keys() & new}
        frame = frame.assign(**{name: frame[name].replace(changes)})
    return frame


def _with_years(frame: pd.DataFrame) -> pd.DataFrame:
    """Fill a missing date from the year, and a missing year from the date."""
    if "year" not in frame and "_first_day" not in frame:
        return frame
    year, first, last = (
        frame[name].to_numpy(float, copy=True) if name in frame else np.full(len(frame), np.nan)
        for name in ("year", "_first_day", "_last_day")
    )
    undated, dated = np.isnan(first) & ~np.isnan(year), np.isnan(year) & ~np.isnan(first)
    starts = np.arange("1000", "2502", dtype="M8[Y]").astype("M8[D]").astype(int) + _EPOCH
    own = year[undated].astype(int) - 1000
    first[undated], last[undated] = starts[own], starts[own + 1] - 1
    year[dated] = np.searchsorted(starts, first[dated], "right") + 999
    years = pd.arrays.IntegerArray(np.nan_to_num(year).astype(np.int64), np.isnan(year))
    return frame.assign(year=years, _first_day=first, _last_day=last)


def _in_study_units(
    table: Table, source: FishSource, study: Study, stated: Collection[str]
) -> Table:
    """Ages in years, and lengths and the file's own limits in the study's unit."""
    if (per_year := PER_YEAR[source.age_unit or "years"]) != 1 and "age" in table.frame:
        table = table.having({"age": table.frame["age"] / per_year})
    if source.length_unit is None and "length_unit" not in stated:
        return table
    if isinstance(units := source.length_unit, dict):
        if unknown := sorted(units.keys() - table.files):
            raise InputError(
                f"{table.key}.length_unit names {listed(unknown)}, which is not among its files.",
                f"They are: {listed(table.files, 30)}.",
                kind=Fault.UNKNOWN_CHOICE,
            )
        unit = table.trace(table.frame.index)["file"].map(units).fillna(study.length_unit)
    else:
        unit = pd.Series([units] * len(table.frame), dtype="str")
    unit = unit.set_axis(table.frame.index)
    if "length_unit" in stated:
        written = relabelled(_values(table, "length_unit", "label").to_frame(), source).squeeze(1)
        named = {text: header_hints.unit_in(text) for text in written.dropna().unique()}
        unit = written.map(named).where(written.notna(), unit)
    factor = unit.map(MILLIMETRES).astype(float) / MILLIMETRES[study.length_unit]
    if (unknown := factor.isna()).any():
        text = f"{table.name}: in {unknown.sum():,} rows the unit is not mm, cm or in."
        remedy = f"Mend them, or give the unit of the blank ones as {table.key}.length_unit."
        parts: Any = {
            "kind": "unknown_unit",
            "private": f"See {table.locate(factor.index[unknown])}.",
        }
        if unknown.mean() > 0.2:
            raise InputError(text, remedy, **parts)
        warn(f"{text} They were set aside.", remedy, **parts)
    table = table.having({"_to_unit": factor}).without(unknown, "length unit unknown")
    sizes = [name for name in ("length", *LIMITS) if name in table.frame]
    return table.having({name: converted(table.frame[name], table.frame) for name in sizes})


def _once_each(table: Table) -> Table:
    """The first row of each fish. A row with no id is a fish of its own."""
    ids = pd.factorize(_values(table, "fish", "id"))[0]
    first = shapes.first_rows(ids)
    later = first != np.arange(len(ids))
    names = [name for name in table.frame if not name.startswith("_") or name == "_first_day"]
    own, firsts = table.frame.iloc[later][names], table.frame.iloc[first[later]][names]
    differs = own.ne(firsts.set_axis(own.index)).fillna(True) & own.notna()
    if (rows := differs.any(axis=1)).any():
        which = [name.replace("_first_day", "date") for name in names if differs[name].any()]
        others = differs["length"].sum()  # two ages are two reads, but two lengths are two fish
        warn(
            f"{table.name}: of {len(own):,} rows that repeat a fish, {rows.sum():,} disagree "
            f"with its first row, in {listed(which)}. The first row stands.",
            "If the numbers of the fish start again each year or trip, "
            "list those columns too, as  fish: [Year, Haul, Number]",
            kind="repeats_disagree",
            weight=graded(others / len(ids), 0.02, 0.2),
            private=f"See {table.locate(own.index[rows])}.",
            facts={"rows": rows.sum()},
        )
    return table.without(later, "a later row of the same fish")


def _check_names(table: Table, source: FishSource, kinds: Collection[str]) -> None:
    ours_for = {fold(header): name for name, header in source.mapped.items()}
    for name in sorted({*source.relabel, *source.not_missing} - {*kinds, *source.columns}):
        if name in ours_for or not table.has(name):
            warn(
                f"Under relabel or not_missing, '{name}' names no column, and changes nothing.",
                f"Call it {ours_for.get(name, 'what the rest of the study calls it')}.",
                kind=Note.UNUSED_COLUMN,
                facts={"column": name},
            )
    ours = [*FISH_COLUMNS, *DATE_COLUMNS, "count", "fish", "length_unit", "weight", "maturity"]
    for name in source.mapped.keys() - {*kinds, *ours}:
        if hint := difflib.get_close_matches(name, ours, 1, 0.75):
            warn(
                f"Under columns, nothing uses '{name}'.",
                f"Did you mean '{hint[0]}'?",
                kind=Note.UNUSED_COLUMN,
                facts={"column": name},
            )
