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
from agebook.files.read import AMOUNT, YEAR, ColumnType, Table
from agebook.files.source import Section, entry
from agebook.files.values import TOTAL, fold
from agebook.kinds import Note
from agebook.study.population import read_population, renamed, with_years
from agebook.study.records import read_rows
from agebook.study.schema import RowSource, Span
from support.columns import count_reasons
from support.errors import InputError, listed, warn
from support.kinds import Fault

KEY = ["year", "state", "mode"]
#: A row is the sum of the others if it is within this share of them, which allows for rounding.
_ROUNDING = 0.002
#: A label is a total if it is that sum in over this share of its rows,
_MOSTLY = 0.9
#: and in at least this many the sum is of several others. Two series may be equal by chance.
_FEWEST_SUMS = 3
#: What may differ between spellings of one mode: a separator, unless after a digit, or a footnote.
_PUNCTUATION = re.compile(r"(?<!\d)[-–_ ./]+|[*†]+$")


class CensusFiles(Section):
    """The keys that say what to read."""

    catch: RowSource = entry(..., "Columns year, state, mode, and catch, or landings and discards.")
    population: RowSource = entry(..., "Columns year, state, people; or wide, either way round.")
    abundance: RowSource | None = entry(None, "year, and a column for each survey. Adds Model A.")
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
            notice = error.notice
            table = self.files.get(notice.facts.get("source", ""))
            if table is None:
                raise
            text = f"{table.name}: {notice.text}"
            if len(table.excluded):
                text += f" Some of its rows were set aside ({count_reasons(table.excluded)})."
            if notice.kind == Fault.REPEATED_ROW:
                notice = notice.but(private=f"See {table.locate(notice.facts['rows'])}.")
            raise type(error)(notice.but(text=text)) from None


def read_census(section: CensusFiles, folder: Path) -> Census:
    """Read the files that the hindcast section names."""
    catch = _catch_file(section, folder)
    stated = {fold(old): new for old, new in section.rename.items()}
    frame = catch.frame.assign(state=renamed(catch.frame["state"], stated))
    # The population file and the pools take each state's name as the catch spells it.
    spelled = {fold(state): state for state in frame["state"].dropna().unique()}
    rename = spelled | {old: spelled.get(fold(new), new) for old, new in stated.items()}
    pool = {
        name: [rename.get(fold(state), state) for state in states]
        for name, states in section.pool.items()
    }

    outside = pd.Series(False, frame.index)
    if section.fit_years.start:
        outside |= frame["year"] < section.fit_years.start.year
    if section.fit_years.end:
        outside |= frame["year"] > section.fit_years.end.year
    catch = replace(catch, frame=frame).without(outside, "outside fit_years")

    population_file, population = read_population(section.population, folder, rename)
    files = {"catch": catch, "population": population_file}
    surveys = None
    if source := section.abundance:
        kinds = partial(_surveys, source)
        table = with_years(read_rows(source, folder, kinds, ["year"], key="hindcast.abundance"))
        files["abundance"] = table
        surveys = table.frame
    records = _rename_modes(_respell_modes(catch.frame), section.rename_modes)
    return Census(files=files, catch=records, population=population, surveys=surveys, pool=pool)


def _catch_file(section: CensusFiles, folder: Path) -> Table:
    """The catch file, less its rows of totals."""
    kinds: dict[str, ColumnType] = {"year": YEAR, "state": "label", "mode": "label"}
    amounts = ["catch", "landings", "discards"]
    if "catch" in section.catch.mapped:  # a stated total is not second-guessed by other headers
        amounts = [name for name in amounts if name in section.catch.mapped]
    elif "landings" in section.catch.mapped:
        amounts.remove("catch")
    catch = read_rows(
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
    totals = [name for name in seen if TOTAL.fullmatch(name)]
    if totals:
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
    if len(labels) < 3:  # a total, and two for it to be the sum of
        return []
    amount = frame["catch" if "catch" in frame else "landings"].to_numpy()
    # A cell is the rows that differ only in this column.
    cell = frame.groupby([name for name in KEY if name != column], dropna=False).ngroup().to_numpy()
    used = (amount > 0) & (codes >= 0)
    cell, codes, amount = cell[used], codes[used], amount[used]
    # A row that is the sum of the others is half of its cell's total.
    is_sum = np.isclose(2 * amount, np.bincount(cell, amount)[cell], rtol=_ROUNDING)
    is_sum_of_several = is_sum & (np.bincount(cell)[cell] > 2)
    rows = np.bincount(codes, minlength=len(labels))
    sums = np.bincount(codes, is_sum, minlength=len(labels))
    sums_of_several = np.bincount(codes, is_sum_of_several, minlength=len(labels))
    return list(labels[(sums_of_several >= _FEWEST_SUMS) & (sums > _MOSTLY * rows)])


def _respell_modes(frame: pd.DataFrame) -> pd.DataFrame:
    """Modes that differ only in their punctuation take the commonest spelling."""
    spellings: dict[str, list[str]] = {}
    rarest_first = frame["mode"].value_counts().sort_index().sort_values(kind="stable").index
    for mode in rarest_first:
        bare = _PUNCTUATION.sub("", fold(mode))
        spellings.setdefault(bare, []).append(mode)
    for *rare, usual in spellings.values():
        rows = frame["mode"].isin([*rare, usual])
        # Two spellings in one year and state may be two modes, and are left alone.
        if rare and not frame[rows].duplicated(["year", "state"]).any():
            warn(f"The mode {listed(rare)} was read as {usual}.", kind=Note.MODE_RESPELT)
            frame = frame.assign(mode=frame["mode"].mask(rows, usual))
    return frame


def _rename_modes(frame: pd.DataFrame, rename: Mapping[str, str]) -> pd.DataFrame:
    """Modes under their new names. Rows that then coincide are added, but repeats stay repeats."""
    if not rename:
        return frame
    spelled = {fold(mode): mode for mode in frame["mode"].dropna().unique()}
    absent = [old for old in rename if fold(old) not in spelled]
    if absent:
        warn(f"No catch has the mode {listed(absent)} to rename.", kind=Note.MODE_ABSENT)
    rename = {fold(old): spelled.get(fold(new), new) for old, new in rename.items()}
    # Rows that were repeats before the renaming get different numbers, and so are not added.
    repeat = frame.groupby(KEY, dropna=False).cumcount()
    frame = frame.assign(mode=renamed(frame["mode"], rename))
    cells = frame.groupby([*KEY, repeat], dropna=False)
    amounts = [name for name in ("catch", "landings", "discards") if name in frame]
    frame[amounts] = cells[amounts].transform(lambda x: x.sum(skipna=False))
    # Each sum is kept once. Blank rows all stay, to be counted among those set aside.
    return frame[(cells.cumcount() == 0) | frame[amounts].isna().all(axis=1)]


def _surveys(source: RowSource, layout: Layout) -> dict[str, ColumnType]:
    """The surveys that the study maps, or else every column but the year and those that select."""
    others = {"year", *source.where, *source.unless}
    mapped = [name for name in source.mapped if name not in others]
    taken = {header for name in others for header in source.spellings(name) or {name}}
    surveys = mapped or [fold(header) for header in layout.named if fold(header) not in taken]
    return {"year": YEAR, **dict.fromkeys(surveys, AMOUNT)}
