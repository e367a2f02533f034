"""A sample of the numbers in a folder of output, in the form that a release's are kept in."""

import pandas as pd

#: These hold versions, or words that may be improved.
WORDS = ("provenance", "warnings", "verdicts")


def some(values):
    """About eight of the values, evenly spread."""
    return list(values)[:: 1 + len(values) // 8]


def sampled(folder):
    """By file: some values of each numeric column or, of a model's text, of each line of data."""
    found = {}
    for path in sorted(folder.glob("*.csv")):
        if path.stem not in WORDS:
            table = pd.read_csv(path).select_dtypes("number")
            found[path.name] = {name: some(table[name].astype(float)) for name in some_of(table)}
    for path in sorted(folder.glob("*.txt")):
        lines = [line.partition("#") for line in path.read_text("utf-8").splitlines()]
        rows = {}
        for data, _, label in lines:
            if data and label:
                rows.setdefault(label.strip(), []).extend(some(list(map(float, data.split()))))
        found[path.name] = rows
    return found


def some_of(table):
    """The columns to keep: all of them, but for a table with a column for each bin."""
    return list(table)[:20]
