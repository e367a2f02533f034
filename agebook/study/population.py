"""Read a file of censuses, which may be long, or wide either way round."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from agebook.files.layout import Layout
from agebook.files.read import AMOUNT, YEAR, ColumnType, Table, read_table
from agebook.files.source import Source
from agebook.files.values import MISSING, fold, label, number_readings, tidy
from agebook.kinds import Note
from support.errors import InputError, listed, warn

_YEAR = re.compile(r"(?<!\d)(?:1[6-9]|20)\d\d(?!\d)")
#: What may stand beside the year in a census's header. A single letter is a footnote's mark.
_BESIDE = re.compile(r"[^%]|census|pop(ulation)?|people|est(imated?)?|rev(ised)?|year|april|july")


def renamed(labels: pd.Series, rename: Mapping[str, str]) -> pd.Series:
    """Labels under their new names. The old names are folded."""
    return labels.map(lambda name: rename.get(fold(name), name), na_action="ignore")


def with_years(table: Table) -> Table:
    return table.without(table.frame["year"].isna(), "no year")


def read_population(
    source: Source, folder: Path, rename: Mapping[str, str]
) -> tuple[Table, pd.DataFrame]:
    """The population file, and its contents as year, state, people."""

    def has(layout: Layout, names: Iterable[str]) -> bool:
        return all(layout.places(source.mapped.get(name, name)) for name in names)

    def states(layout: Layout) -> list[str]:
        names = [*source.mapped, *map(fold, layout.named)]
        return [name for name in names if name in rename and has(layout, [name])]

    def suits(layout: Layout) -> bool:
        wide = len(layout.named) > 1 and bool(states(layout))
        return has(layout, ["state"]) or (wide and not _plain_years(layout.named))

    censuses: dict[str, int] = {}

    def kinds(layout: Layout) -> dict[str, ColumnType]:
        if has(layout, ["state"]):
            if not has(layout, ["year"]) and (found := _census_columns(source, layout)):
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

    table = read_table(source, folder, kinds, [], suits, key="hindcast.population")
    if censuses:
        long = table.frame.melt("state", var_name="year", value_name="people", ignore_index=False)
        long["year"] = long["year"].map(censuses)
    elif "state" in table.frame:
        table.need(["year", "people"])
        table = with_years(table)
        long = table.frame
    else:
        frame = table.frame.rename(columns={table.frame.columns[0]: "year"})
        table = with_years(replace(table, frame=frame))
        long = table.frame.melt("year", var_name="state", value_name="people", ignore_index=False)
    return table, long.assign(state=renamed(long["state"], rename))


def _plain_years(headers: Iterable[str]) -> dict[str, int]:
    return {fold(h): int(label(h)) for h in headers if re.fullmatch(r"\d{4}", label(h))}


def _census_columns(source: Source, layout: Layout) -> dict[str, int]:
    """The year of each census's column. One that may be a census, and is not read, is a doubt."""
    found = _plain_years([*source.mapped, *layout.named])
    settled = {*source.columns, *map(fold, source.mapped.values())}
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
            header = (likely or headers)[0]
            warn(
                f"The column '{header}' was not read, so there is no census of {year}.",
                "If it is no census, map its header to null under columns. If it is, read it with",
                kind="census_unread",
                weight="caution",
                settings={f"population.columns.{year}": header},
            )
    return found


def _is_census(header: str, layout: Layout) -> bool:
    """Whether a header says no more than a year and a footnote, and stands over counts."""
    words = re.findall(r"[^\W\d_]+|%", fold(header))
    if len(places := layout.places(header)) != 1 or not all(map(_BESIDE.fullmatch, words)):
        return False
    cells = {fold(cell) for cell in layout.distinct(places[0])} - MISSING
    return all(min(number_readings(tidy(cell)).values(), default=0) > 0 for cell in cells)


def check_gaps(population: pd.DataFrame, name: str, first: int, last: int) -> None:
    """Doubt a census that is missing from among those that the years first to last rest on."""
    gaps = []
    for state, years in population.dropna().groupby("state")["year"]:
        known = np.unique(years).astype(int)
        usual = max(10, np.diff(known).min())
        gaps += [
            f"{state} between {before} and {after}"
            for before, after in zip(known, known[1:], strict=False)
            if after - before > 1.5 * usual and after > first and before < last
        ]
    if gaps:
        warn(
            f"{name}: There is no census for {listed(gaps, 3)}, so the population is interpolated.",
            "Look for a blank, a mistyped year, or a state that is spelt in two ways.",
            kind="census_gap",
            weight="caution",
        )
