"""Read a file of censuses, which may be long, or wide either way round."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from agebook.checks.census import doubt_unread
from agebook.files.layout import Layout
from agebook.files.read import AMOUNT, YEAR, ColumnType, Table
from agebook.files.values import MISSING, fold, label, number_readings, tidy
from agebook.kinds import Note
from agebook.study.records import read_rows
from agebook.study.schema import RowSource
from support.errors import InputError, listed, warn

_YEAR = re.compile(r"(?<!\d)(?:1[6-9]|20)\d\d(?!\d)")
#: What may stand beside the year in a census's header. A single letter is a footnote's mark.
_BESIDE = re.compile(r"[^%]|census|pop(ulation)?|people|est(imated?)?|rev(ised)?|year|april|july")


def renamed(labels: pd.Series, rename: Mapping[str, str]) -> pd.Series:
    """Labels under their new names. The old names are folded."""
    return labels.map(lambda name: rename.get(fold(name), name), na_action="ignore")


def with_years(table: Table) -> Table:
    """The table, with its rows that have no year set aside."""
    return table.without(table.frame["year"].isna(), "no year")


def read_population(
    source: RowSource, folder: Path, rename: Mapping[str, str]
) -> tuple[Table, pd.DataFrame]:
    """The population file, and its contents as year, state, people."""

    def has(layout: Layout, names: Iterable[str]) -> bool:
        return all(layout.places(source.mapped.get(name, name)) for name in names)

    def states(layout: Layout) -> list[str]:
        """The columns that are named after a state of the catch."""
        names = [*source.mapped, *map(fold, layout.named)]
        return [name for name in names if name in rename and has(layout, [name])]

    def suits(layout: Layout) -> bool:
        """Whether this row of the file is its header row."""
        wide = len(layout.named) > 1 and bool(states(layout))
        return has(layout, ["state"]) or (wide and not _plain_years(layout.named))

    censuses: dict[str, int] = {}  # the year of each column, if `kinds` finds a column a census

    def kinds(layout: Layout) -> dict[str, ColumnType]:
        if has(layout, ["state"]):
            found = {} if has(layout, ["year"]) else _census_columns(source, layout)
            if found:
                censuses.update(found)
                return {"state": "label", **dict.fromkeys(found, AMOUNT)}
            return {"year": YEAR, "state": "label", "people": AMOUNT}
        if not states(layout):
            raise InputError(
                "No column is named state, "
                f"or after a state of the catch ({listed(sorted(set(rename.values())))}). "
                f"The headers are: {listed(layout.named, 40)}.",
                "Match the names with rename, as {Florida: FL}.",
            )
        year = "year" if has(layout, ["year"]) else fold(layout.named[0])
        return {year: YEAR, **dict.fromkeys(states(layout), AMOUNT)}

    table = read_rows(source, folder, kinds, [], suits, key="hindcast.population")
    if censuses:  # a row a state, and a column a census
        long = table.frame.melt("state", var_name="year", value_name="people", ignore_index=False)
        long["year"] = long["year"].map(censuses)
    elif "state" in table.frame:  # a row for each state and census
        table.need(["year", "people"])
        table = with_years(table)
        long = table.frame
    else:  # a row a census, and a column a state
        frame = table.frame.rename(columns={table.frame.columns[0]: "year"})
        table = with_years(replace(table, frame=frame))
        long = table.frame.melt("year", var_name="state", value_name="people", ignore_index=False)
    return table, long.assign(state=renamed(long["state"], rename))


def _plain_years(headers: Iterable[str]) -> dict[str, int]:
    """The headers that are just a year, and those years."""
    plain = [header for header in headers if re.fullmatch(r"\d{4}", label(header))]
    return {fold(header): int(label(header)) for header in plain}


def _census_columns(source: RowSource, layout: Layout) -> dict[str, int]:
    """The year of each census's column. One that may be a census, and is not read, is a doubt."""
    found = _plain_years([*source.mapped, *layout.named])
    settled = {*source.columns, *source.our_names}
    others: dict[int, list[str]] = {}
    for header in layout.named:
        years = [int(year) for year in _YEAR.findall(header)]
        if len(years) == 1 and years[0] not in found.values() and fold(header) not in settled:
            others.setdefault(years[0], []).append(header)
    for year, headers in others.items():
        likely = [header for header in headers if _is_census(header, layout)]
        if len(likely) == 1:
            found[fold(likely[0])] = year
            warn(
                f"The column '{likely[0]}' was read as the census of {year}.",
                kind=Note.CENSUS_HEADER,
            )
        else:
            doubt_unread(likely[0] if likely else headers[0], year)
    return found


def _is_census(header: str, layout: Layout) -> bool:
    """Whether a header says no more than a year and a footnote, and stands over counts."""
    words = re.findall(r"[^\W\d_]+|%", fold(header))
    places = layout.places(header)
    if len(places) != 1 or not all(map(_BESIDE.fullmatch, words)):
        return False
    cells = {fold(cell) for cell in layout.distinct(places[0])} - MISSING
    return all(min(number_readings(tidy(cell)).values(), default=0) > 0 for cell in cells)
