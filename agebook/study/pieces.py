"""Doubts about several files that are read as one."""

import re

import numpy as np
import pandas as pd

from agebook.files.table import origin
from agebook.study.shapes import File
from agebook.units import MILLIMETRES
from support.checks import graded
from support.errors import listed

_RUN = 5  # rows in the same order, which two files do not share by chance


def check(file: File) -> None:
    """Give a notice for each way in which the files do not fit together."""
    if len(file.table.files) > 1:
        for look in (_gaps, _overlap, _trips):
            look(file)


def _gaps(file: File) -> None:
    """A column that only some of the files have."""
    table = file.table
    for name in [*table.frame, "date"]:
        has = [bool(body.layout.places(file.header(name))) for body in table.bodies]
        if any(has) and not all(has):
            lacking = listed(own for own, found in zip(table.files, has, strict=True) if not found)
            file.doubt(
                f"Column '{file.header(name)}' is not in {lacking}, and counts as blank there.",
                "Give it the same header in every file.",
                {},
                kind="column_in_some_files",
                weight="caution" if name in ("min_size", "max_size", "trip") else "note",
            )


def units_differ(file: File) -> bool:
    """Doubt files whose fish differ in length as two units do, and say if they do."""
    frame, names = file.table.frame, list(file.table.files)
    if len(names) == 1:
        return False
    aged = "age" in frame
    ages = np.floor(frame["age"].where(frame["age"] >= 1)) if aged else np.zeros(len(frame))

    def shortfall(length: pd.Series) -> pd.Series:
        """How many times shorter each file's fish are than the longest of their age."""
        usual = length.groupby([ages, origin(frame.index)[0]]).median().unstack().dropna(thresh=2)
        return usual.rdiv(usual.max(axis=1), axis=0).median().dropna()

    if not (times := shortfall(frame["length"]).max()) > (2 if aged else 6):
        return False
    written = shortfall(frame["length"] / frame.get("_to_unit", 1))
    # The file with the largest numbers is in mm or cm, and the ratios tell which.
    misfit = min(
        (
            pd.DataFrame({u: np.log(top * written / mm).abs() for u, mm in MILLIMETRES.items()})
            for top in (MILLIMETRES["mm"], MILLIMETRES["cm"])
        ),
        key=lambda misfit: misfit.min(axis=1).sum(),
    )
    units = {names[number]: unit for number, unit in misfit.idxmin(axis=1).items()}
    file.doubt(
        "The lengths seem to be in mixed units: the fish of one file "
        f"are {times:.3g} times as long as those of another{' at the same age' if aged else ''}.",
        "If the unit is the same, map length_unit to null. If not, check these and add",
        {"length_unit": {name: u for name, u in units.items() if u != file.study.length_unit}},
        kind="mixed_units",
        weight="do_not_use" if aged else "caution",
    )
    return True


def _overlap(file: File) -> None:
    """Rows that stand in two files, as when a pattern also finds the file of all years."""
    table, names = file.table, list(file.table.files)
    if len(table.frame) < 2 * _RUN:
        return
    common = [h for h in table.headers if all(body.layout.places(h) for body in table.bodies)]
    cells = pd.DataFrame({header: table.text(header).codes for header in common})
    rows = pd.util.hash_pandas_object(cells, index=False).to_numpy()
    runs = pd.DataFrame(np.lib.stride_tricks.sliding_window_view(rows, _RUN))
    run = pd.util.hash_pandas_object(runs, index=False)
    # Sorted rows of coarse values would match by chance, so a run must not repeat a row.
    varied = (runs.diff(axis=1) != 0).all(axis=1)
    own = pd.Series(origin(table.frame.index)[0][: len(run)])
    first, last = (own.groupby(run).transform(end) for end in ("first", "last"))
    shared = (varied & (first != last)).groupby(own).agg(["mean", "sum"])
    if len(copies := shared.query("mean > 0.5 and sum >= 20")):
        again = (varied & (own != first)).mean()
        file.doubt(
            f"About {again:.0%} of the rows repeat those of another file, and were counted twice. "
            f"Most rows are in two files for {listed(names[i] for i in copies.index)}.",
            "Name only files that share no fish.",
            {},
            kind="files_overlap",
            weight=graded(again, 0, 0.2),
        )


def _trips(file: File) -> None:
    """Trip numbers that start again in each year's file, where no column gives the year."""
    frame = file.table.frame
    if not file.has_plain_trips or "year" in frame:
        return
    years = [str(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", name)) for name in file.table.files]
    year = pd.Series(pd.factorize(np.array(years))[0][origin(frame.index)[0]], frame.index)
    if share := (year.groupby(frame["trip"]).transform("nunique") > 1).mean():
        file.doubt(
            f"Trip ids with {share:.0%} of the fish come again in another year's file. "
            "If the numbers start again each year, "
            "different trips were merged, and standard errors are wrong.",
            f"If each id is one sampling unit, map trip to [{file.header('trip')}]. "
            "If not, give each file a column of years, and list that under trip too.",
            {},
            kind="trip_spans_years",
            weight=graded(share, 0.1),
        )
