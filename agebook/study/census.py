"""Read the hindcast's files: catch, population and surveys."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from agebook.files.layout import Layout
from agebook.files.read import AMOUNT, YEAR, ColumnType, Table, read_table
from agebook.files.source import Section, Source, entry
from agebook.files.values import TOTAL, fold
from agebook.kinds import Note
from agebook.study.population import read_population, renamed, with_years
from agebook.study.schema import Span
from support.columns import count_reasons
from support.errors import InputError, listed, warn

KEY = ["year", "state", "mode"]


class CensusFiles(Section):
    """The keys that say what to read."""

    catch: Source = entry(..., "Columns year, state, mode, and catch, or landings and discards.")
    population: Source = entry(..., "Columns year, state, people; or wide, either way round.")
    abundance: Source | None = entry(None, "year, and a column for each survey. Adds Model A.")
    rename: dict[str, str] = entry({}, "Rename states in both files, as {FLW: FL, Florida: FL}.")
    rename_modes: dict[str, str] = entry(
        {}, "Rename modes, as {charter: for_hire}. Those given one name are added together."
    )
    pool: dict[str, list[str]] = entry({}, "States that share coefficients, as {MS/AL: [MS, AL]}.")
    fit_years: Span = entry(Span(), "The years of catch to fit. Default: all.")


@dataclass(frozen=True, eq=False)
class Census:
    """The hindcast's files, and its inputs with each state under one name."""

    files: dict[str, Table]  # by their keys in the study file
    catch: pd.DataFrame
    population: pd.DataFrame
    surveys: pd.DataFrame | None
    pool: dict[str, list[str]]

    @contextmanager
    def naming_files(self) -> Iterator[None]:
        """Start a method's error with the name of the file that is at fault, if one is."""
        try:
            yield
        except InputError as error:
            if (table := self.files.get(error.notice.facts.get("source", ""))) is None:
                raise
            notice, text = error.notice, f"{table.name}: {error.notice.text}"
            if len(table.excluded):
                text += f" Some of its rows were set aside ({count_reasons(table.excluded)})."
            if notice.kind == "repeated_row":
                notice = notice.but(private=f"See {table.locate(notice.facts['rows'])}.")
            raise type(error)(notice.but(text=text)) from None


def read_census(section: CensusFiles, folder: Path) -> Census:
    """Read the files that the hindcast section names."""
    catch = _catch_file(section, folder)
    rename = {fold(old): new for old, new in section.rename.items()}
    frame = catch.frame.assign(state=renamed(catch.frame["state"], rename))
    spelled = {fold(state): state for state in frame["state"].dropna().unique()}
    rename = spelled | {old: spelled.get(fold(new), new) for old, new in rename.items()}
    pool = {name: [rename.get(fold(s), s) for s in group] for name, group in section.pool.items()}

    year, outside = frame["year"], pd.Series(False, frame.index)
    if section.fit_years.start:
        outside |= year < section.fit_years.start.year
    if section.fit_years.end:
        outside |= year > section.fit_years.end.year
    catch = replace(catch, frame=frame).without(outside, "outside fit_years")

    files, surveys = {"catch": catch}, None
    files["population"], population = read_population(section.population, folder, rename)
    if source := section.abundance:
        kinds = partial(_surveys, source)
        table = with_years(read_table(source, folder, kinds, ["year"], key="hindcast.abundance"))
        files["abundance"], surveys = table, table.frame
    frame = _added(_respelt(catch.frame), section.rename_modes)
    return Census(files, frame, population, surveys, pool)


def _catch_file(section: CensusFiles, folder: Path) -> Table:
    """The catch file, less its rows of totals."""
    kinds: dict[str, ColumnType] = {"year": YEAR, "state": "label", "mode": "label"}
    amounts = ["catch", "landings", "discards"]
    if "catch" in section.catch.mapped:  # a stated total is not second-guessed by other headers
        amounts = [name for name in amounts if name in section.catch.mapped]
    elif "landings" in section.catch.mapped:
        amounts.remove("catch")
    catch = read_table(
        section.catch, folder, kinds | dict.fromkeys(amounts, AMOUNT), kinds, key="hindcast.catch"
    )
    if "landings" not in catch.frame:
        catch.need(["catch"])

    labels = catch.frame[["state", "mode"]]
    if labels.isna().all().any():
        raise InputError(
            f"{catch.name}: the state or the mode is blank in every row.", "Fill it in."
        )
    seen = {name for column in labels for name in labels[column].dropna().unique()}
    if totals := list(filter(TOTAL.fullmatch, seen)):
        catch = catch.without(labels.isin(totals).any(axis=1), "a total, not a record")
    for column in ("mode", "state"):
        if names := _sums_of_others(catch.frame, column):
            warn(
                f"{catch.name}: "
                f"The {column} {listed(names)} is the sum of the others, and was set aside.",
                kind=Note.TOTAL_SERIES,
            )
            catch = catch.without(catch.frame[column].isin(names), "a total, not a record")
    return catch


def _sums_of_others(frame: pd.DataFrame, column: str) -> list[str]:
    """Labels such as "All" or "Gulf", whose catch is the sum of the other labels' throughout."""
    codes, labels = pd.factorize(frame[column])
    if len(labels) < 3:
        return []
    amount = frame["catch" if "catch" in frame else "landings"].to_numpy()
    cell = frame.groupby([name for name in KEY if name != column], dropna=False).ngroup().to_numpy()
    cell, codes, amount = (x[(amount > 0) & (codes >= 0)] for x in (cell, codes, amount))
    is_sum = np.isclose(2 * amount, np.bincount(cell, amount)[cell], rtol=0.002)
    of_several = is_sum & (np.bincount(cell)[cell] > 2)
    rows, sums, shown = (np.bincount(codes, x, len(labels)) for x in (None, is_sum, of_several))
    return list(labels[(shown >= 3) & (sums > 0.9 * rows)])


def _respelt(frame: pd.DataFrame) -> pd.DataFrame:
    """Modes that differ only in their punctuation take the commonest spelling."""
    spellings: dict[str, list[str]] = {}
    for mode in frame["mode"].value_counts().sort_index().sort_values(kind="stable").index:
        bare = re.sub(r"(?<!\d)[-–_ ./]+|[*†]+$", "", fold(mode))
        spellings.setdefault(bare, []).append(mode)
    for *rare, usual in spellings.values():
        rows = frame["mode"].isin([*rare, usual])
        if rare and not frame[rows].duplicated(["year", "state"]).any():
            warn(f"The mode {listed(rare)} was read as {usual}.", kind=Note.MODE_RESPELT)
            frame = frame.assign(mode=frame["mode"].mask(rows, usual))
    return frame


def _added(frame: pd.DataFrame, rename: Mapping[str, str]) -> pd.DataFrame:
    """Modes under their new names. Rows that then coincide are added, but repeats stay repeats."""
    if not rename:
        return frame
    spelled = {fold(mode): mode for mode in frame["mode"].dropna().unique()}
    if absent := [old for old in rename if fold(old) not in spelled]:
        warn(f"No catch has the mode {listed(absent)} to rename.", kind=Note.MODE_ABSENT)
    rename = {fold(old): spelled.get(fold(new), new) for old, new in rename.items()}
    repeat = frame.groupby(KEY, dropna=False).cumcount()
    frame = frame.assign(mode=renamed(frame["mode"], rename))
    cells = frame.groupby([*KEY, repeat], dropna=False)
    amounts = [name for name in ("catch", "landings", "discards") if name in frame]
    frame[amounts] = cells[amounts].transform(lambda x: x.sum(skipna=False))
    return frame[(cells.cumcount() == 0) | frame[amounts].isna().all(axis=1)]


def _surveys(source: Source, layout: Layout) -> dict[str, ColumnType]:
    """The surveys that the study maps, or else every column but the year."""
    mapped = [name for name in source.mapped if name != "year"]
    year = fold(source.mapped.get("year", "year"))
    surveys = mapped or [fold(header) for header in layout.named if fold(header) != year]
    return {"year": YEAR, **dict.fromkeys(surveys, AMOUNT)}
