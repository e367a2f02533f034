"""What the terminal says of a study. Unlike a page, it may name rows and labels."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from agebook.study import about
from agebook.study.records import stated_columns
from agebook.study.rules import unnamed
from agebook.study.run import TITLES, Results
from agebook.study.topics import TOPICS
from agebook.study.verdicts import WORDS, once_each
from agebook.study.wording import worded
from support.errors import listed


def describe(results: Results) -> Iterator[str]:
    """What was read, what was set aside and why, every notice, and each result with its verdict."""
    species = results.study.species
    yield f"{species} (simulated data)" if results.study.simulated else species
    excluded, fish = results.row_lists["excluded"], results.measured
    tables = {table.name: table for table in (fish.lengths, fish.ages)} if fish else {}
    for file in results.tables["data"].itertuples():
        table = tables.get(file.file)
        source = table and table.source
        if file.used_for == "ageing error":
            source = results.study.ageing_error.file
        counted = source and "count" in stated_columns(source, results.study)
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
    if fish and fish.has_ages:
        for name, labels in unnamed(fish.ages.frame, results.study.size_limits).items():
            if labels:
                yield f"No size limit names these labels of {name}: {listed(labels, 30)}"
    for result in results.topics.values():
        yield from result.details()
    yield from _screened(results)
    for name, notice in results.notices:
        if notice.weight == "note":
            start = TITLES[name] if name in results.skipped else f"Warning ({TITLES[name]})"
            yield f"{start}: {worded(notice, private=True)}"
    noticed = {name for name, _ in results.notices}
    for topic in TOPICS:  # those that the study asks for, and that lack their data
        is_asked_for = topic.key in results.study.model_fields_set and getattr(
            results.study, topic.key
        )
        if is_asked_for and topic.name in results.skipped.keys() - noticed:
            yield f"{topic.title}: {results.skipped[topic.name]}"
    for name in results.topics:
        accepted = ", with a caution accepted" if results.accepted.get(name) else ""
        yield f"\n{TITLES[name]}: {WORDS[results.verdict(name)].upper()}{accepted}"
        yield f"  {results.headline(name)}"
    if lacks := list(about.lacking(results)):
        yield "\nA working paper would still lack"
        yield from (f"  {what}:  {setting}" for what, setting in lacks)
    yield from _to_work_through(results)


def _screened(results: Results) -> Iterator[str]:
    if "screen" not in results.tables:
        return
    if len(screened := results.tables["screen"]["column"].unique()):
        yield f"Screened for groups that differ: {listed(screened, 30)}"
    for reason, skipped in results.tables["screen_skipped"].groupby("reason")["column"]:
        yield f"Not screened: {listed(skipped, 30)}. {reason}"


def _to_work_through(results: Results) -> Iterator[str]:
    """Each doubt once, with the results that it bears on. The list ends the output."""
    doubts = once_each(results.doubts)
    if not doubts:
        yield "\nThere is nothing to work through."
        return
    yield "\nTo work through, largest effect first"
    if any(doubt.weight == "caution" for doubt in doubts):
        yield "(To accept a caution, add its id and your reason to study.yml:  accept.ID: REASON)"
    for number, (doubt, names) in enumerate(doubts.items(), 1):
        titles = ", ".join(TITLES[name].lower() for name in names)
        yield f"\n{number}. {WORDS[doubt.weight].upper()}: {titles}  [{doubt.facts['id']}]"
        yield f"   {worded(doubt, private=True)}"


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
