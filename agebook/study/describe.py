"""What the terminal says of a study. Unlike a page, it may name rows and labels."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from agebook.study.records import stated_columns
from agebook.study.rules import unnamed
from agebook.study.run import TITLES, Results
from agebook.study.verdicts import WORDS
from agebook.study.wording import worded
from support.errors import listed


def describe(results: Results) -> Iterator[str]:
    """What was read, what was set aside and why, every notice, and each result with its verdict."""
    species = results.study.species
    yield f"{species} (simulated data)" if results.study.simulated else species
    excluded, fish = results.row_lists["excluded"], results.fish
    tables = {table.name: table for table in (fish.lengths, fish.ages)} if fish else {}
    for file in results.tables["data"].itertuples():
        table = tables.get(file.file)
        counted = table and "count" in stated_columns(table.source, results.study)
        yield (
            f"{file.file}: {file.read:,} {'fish' if counted else 'rows'} read, "
            f"{file.used:,} used for {file.used_for}, {file.set_aside:,} set aside"
        )
        if table:
            yield f"  {_ranges(table.frame, results.study.length_unit)}"
        own = excluded[excluded["file"].isin(list(table.files) if table else [file.file])]
        for (reason, name), rows in own.groupby(["reason", "file"])["row"]:
            place = "" if name == file.file else f"{name}, "
            yield f"  {len(rows):,} {reason}: {place}row {listed(rows.unique())}"
    if fish:
        for name, labels in unnamed(fish.ages.frame, results.study.size_limits).items():
            if labels:
                yield f"No size limit names these labels of {name}: {listed(labels, 30)}"
    for topic in results.topics.values():
        yield from topic.details()
    for name, why in results.skipped.items():
        yield f"{TITLES[name]}: {why}"
    for name, notice in results.notices:
        if notice.weight == "note" and name not in results.skipped:
            yield f"Warning ({TITLES[name]}): {worded(notice, private=True)}"
    for name, doubts in results.doubts.items():
        yield f"\n{TITLES[name]}: {WORDS[results.verdict(name)].upper()}"
        yield f"  {results.headline(name)}"
        for doubt in doubts:
            yield f"  - {worded(doubt, private=True)}"


def _ranges(frame: pd.DataFrame, unit: str) -> str:
    """The least and greatest length, age and date, in which a misread column shows at once."""
    parts = [f"Lengths {frame['length'].min():g} to {frame['length'].max():g} {unit}"]
    if "age" in frame:
        parts.append(f"ages {frame['age'].min():.3g} to {frame['age'].max():.3g} years")
    if "year" in frame and frame["year"].count():
        first, last = (
            date.fromordinal(int(day))
            for day in (frame["_first_day"].min(), frame["_last_day"].max())
        )
        by_year = (frame["_last_day"] - frame["_first_day"]).min() > 360
        parts.append(
            f"years {first.year} to {last.year}" if by_year else f"dates {first} to {last}"
        )
    return ", ".join(parts)
