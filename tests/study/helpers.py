"""What the tests of reading share."""

import pandas as pd

from agebook.study.fish import read_fish
from agebook.study.load import load_study
from agebook.study.wording import lines
from support.errors import collected


def read(path):
    """A study's fish."""
    return read_fish(load_study(path)[0], path.parent)


def notices_of(path):
    """The notices that reading a study's fish gives."""
    with collected() as notices:
        read(path)
    return notices


def doubts(path):
    """The doubts that reading a study's fish gives, by kind."""
    return {notice.kind: notice for notice in notices_of(path) if notice.weight != "note"}


def split_study(study, folder, *files, keys=""):
    """A study of these frames or texts, saved as a file for each year from 2010."""
    for year, fish in enumerate(files, 2010):
        text = fish if isinstance(fish, str) else fish.to_csv(index=False)
        (folder / f"fish_{year}.csv").write_text(text)
    return study(fish=None, file="fish_*.csv", ages=keys)


def add(path, more):
    """Add lines, or the remedy of a notice, to a study."""
    with path.open("a", encoding="utf-8") as study:
        study.write(f"\n{lines(more) if hasattr(more, 'settings') else more}\n")
    return path


def assert_same_results(one, other):
    """Every published table of results agrees. Those that name files need not."""
    assert one.tables.keys() == other.tables.keys()
    of_files = {"provenance", "data", "set_aside", "warnings", "verdicts", "screen_skipped"}
    if set(one.tables.get("screen", {}).get("column", [])) != set(
        other.tables.get("screen", {}).get("column", [])
    ):
        of_files.add("screen")  # the files have other columns
    for name in one.tables.keys() - of_files:
        pd.testing.assert_frame_equal(
            one.tables[name], other.tables[name], rtol=1e-5, atol=1e-6, obj=name
        )
    assert [one.verdict(name) for name in one.topics] == [other.verdict(n) for n in other.topics]
