"""Read the hindcast's files: catch, population in any of three layouts, and surveys."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from support.errors import InputError, listed
from support.files.layout import Layout
from support.files.read import AMOUNT, YEAR, Kind, Table, read_table
from support.files.source import Section, Source, entry
from support.files.values import TOTAL, fold, label
from support.study.schema import Span


class CensusFiles(Section):
    """The keys that say what to read."""

    catch: Source = entry(..., "Columns year, state, mode, and catch, or landings and discards.")
    population: Source = entry(..., "Columns year, state, people; or wide, either way round.")
    abundance: Source | None = entry(None, "year, and a column for each survey. Adds Model A.")
    rename: dict[str, str] = entry({}, "Rename states in both files, as {FLW: FL, Florida: FL}.")
    pool: dict[str, list[str]] = entry({}, "States that share coefficients, as {MS/AL: [MS, AL]}.")
    fit_years: Span = entry(Span(), "The years of catch to fit. Default: all.")


@dataclass(frozen=True, eq=False)
class Census:
    """The hindcast's files, and its inputs with each state under one name."""

    catch: Table
    others: list[Table]
    population: pd.DataFrame
    surveys: pd.DataFrame | None
    pool: dict[str, list[str]]


def read_census(section: CensusFiles, folder: Path) -> Census:
    """Read the files that the hindcast section names."""
    kinds: dict[str, Kind] = {"year": YEAR, "state": "label", "mode": "label"}
    amounts = ["catch", "landings", "discards"]
    if "catch" in section.catch.mapped:  # a stated total is not second-guessed by other headers
        amounts = [name for name in amounts if name in section.catch.mapped]
    elif "landings" in section.catch.mapped:
        amounts.remove("catch")
    catch = read_table(section.catch, folder, kinds | dict.fromkeys(amounts, AMOUNT), kinds)
    if "landings" not in catch.frame:
        catch.need(["catch"])

    labels = catch.frame[["state", "mode"]]
    if labels.isna().all().any():
        raise InputError(
            f"{catch.name}: the state or the mode is blank in every row.", "Fill it in."
        )
    sums = labels.fillna("").map(TOTAL.fullmatch).notna().any(axis=1)
    catch = catch.without(sums, "a total, not a record")

    rename = {fold(old): new for old, new in section.rename.items()}
    frame = catch.frame.assign(state=_renamed(catch.frame["state"], rename))
    states = list(frame["state"].dropna().unique())
    spelled = {fold(state): state for state in states}
    rename = spelled | {old: spelled.get(fold(new), new) for old, new in rename.items()}
    pool = {name: [rename.get(fold(s), s) for s in group] for name, group in section.pool.items()}

    year, outside = frame["year"], pd.Series(False, frame.index)
    if section.fit_years.start:
        outside |= year < section.fit_years.start.year
    if section.fit_years.end:
        outside |= year > section.fit_years.end.year
    catch = replace(catch, frame=frame).without(outside, "outside fit_years")

    people, population = _population(section.population, folder, rename)
    others, surveys = [people], None
    if source := section.abundance:
        table = _with_years(read_table(source, folder, lambda at: _surveys(source, at), ["year"]))
        others, surveys = [people, table], table.frame
    return Census(catch, others, population, surveys, pool)


def _renamed(states: pd.Series, rename: Mapping[str, str]) -> pd.Series:
    return states.map(lambda state: rename.get(fold(state), state), na_action="ignore")


def _with_years(table: Table) -> Table:
    return table.without(table.frame["year"].isna(), "no year")


def _surveys(source: Source, layout: Layout) -> dict[str, Kind]:
    """The surveys that the study maps, or else every column but the year."""
    mapped = [name for name in source.mapped if name != "year"]
    year = fold(source.mapped.get("year", "year"))
    surveys = mapped or [fold(header) for header in layout.named if fold(header) != year]
    return {"year": YEAR, **dict.fromkeys(surveys, AMOUNT)}


def _population(
    source: Source, folder: Path, rename: Mapping[str, str]
) -> tuple[Table, pd.DataFrame]:
    """The population file, and its contents as year, state, people."""

    def has(layout: Layout, names: Iterable[str]) -> bool:
        return all(layout.places(source.mapped.get(name, name)) for name in names)

    def states(layout: Layout) -> list[str]:
        return [
            name
            for name in [*source.mapped, *map(fold, layout.named)]
            if name in rename and has(layout, [name])
        ]

    def years(layout: Layout) -> list[str]:
        return [fold(h) for h in layout.named if label(h).isdigit() and len(label(h)) == 4]

    def suits(layout: Layout) -> bool:
        return has(layout, ["state"]) or (
            len(layout.named) > 1 and bool(states(layout)) and not years(layout)
        )

    def kinds(layout: Layout) -> dict[str, Kind]:
        if has(layout, ["state"]) and (has(layout, ["year"]) or not years(layout)):
            return {"year": YEAR, "state": "label", "people": AMOUNT}
        if has(layout, ["state"]):
            return {"state": "label", **dict.fromkeys(years(layout), AMOUNT)}
        if not states(layout):
            raise InputError(
                "No column is named state, "
                f"or after a state of the catch ({listed(sorted(set(rename.values())))}). "
                f"The headers are: {listed(layout.named, 40)}.",
                "Match the names with rename, as {Florida: FL}.",
            )
        year = "year" if has(layout, ["year"]) else fold(layout.named[0])
        return {year: YEAR, **dict.fromkeys(states(layout), AMOUNT)}

    table = read_table(source, folder, kinds, [], suits)
    if "state" not in table.frame:
        table = _with_years(
            replace(table, frame=table.frame.rename(columns={table.frame.columns[0]: "year"}))
        )
        long = table.frame.melt("year", var_name="state", value_name="people", ignore_index=False)
    elif "year" in table.frame or not years(table.layout):
        table.need(["year", "people"])
        table = _with_years(table)
        long = table.frame
    else:
        long = table.frame.melt("state", var_name="year", value_name="people", ignore_index=False)
        long["year"] = long["year"].map(label).astype(int)
    return table, long.assign(state=_renamed(long["state"], rename))
