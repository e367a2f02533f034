"""What the terminal says of a study. Unlike a page, it may name rows and labels."""

from collections.abc import Iterator

from support.errors import listed
from support.study.run import TITLES, Results
from support.study.verdicts import WORDS
from support.study.wording import worded


def describe(results: Results) -> Iterator[str]:
    """What was read, what was set aside and why, every notice, and each result with its verdict."""
    species = results.study.species
    yield f"{species} (simulated data)" if results.study.simulated else species
    excluded = results.row_lists["excluded"]
    for file in results.tables["data"].itertuples():
        yield (
            f"{file.file}: {file.read:,} rows read, "
            f"{file.used:,} used for {file.used_for}, {file.set_aside:,} set aside"
        )
        for reason, rows in excluded[excluded["file"] == file.file].groupby("reason")["row"]:
            yield f"  {len(rows):,} {reason}: row {listed(rows)}"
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
