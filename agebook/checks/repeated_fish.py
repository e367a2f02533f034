"""Is each fish counted once?"""

import numpy as np
import pandas as pd

from agebook.checks.fish_file import FishFile
from agebook.files.table import Table, origin
from agebook.files.values import fold
from agebook.study import header_hints, ids
from support.checks import Check, Threshold, graded
from support.columns import Array
from support.errors import listed

_RUN = 5  # rows in the same order, which two files do not share by chance
_SOME_ROWS = Threshold(
    0.02,
    "The share of the file's rows that are affected. Fewer are taken as stray entries, which "
    "change the sample size by too little to matter.",
)
_MANY_ROWS = Threshold(
    0.2,
    "The share of the file's rows that are affected. From here the sample size is wrong by a "
    "fifth, which alone moves standard errors by a tenth.",
)


class RepeatedFish(Check):
    """Does a fish's id come again with the same length, as when each read has a row?"""

    kind = "repeated_fish"
    judges = ("data",)
    worst = "do_not_use"
    remedy = "If they are different fish, map fish to null. Count each fish once with"
    sets = "ages.columns.fish"
    same_length = Threshold(
        0.9,
        "The share of repeated ids that also repeat the length. Different fish that share a "
        "number seldom do, and the rest allows for recording errors.",
    )
    some_rows = _SOME_ROWS
    many_rows = _MANY_ROWS


def check_repeated_fish(file: FishFile) -> None:
    if "fish" in file.source.columns:
        return
    table = file.table
    length = table.frame["length"].to_numpy()
    # The numbers of the fish may run through the file, or start again each year or trip.
    restarts = [name for name in ("year", "trip") if name in table.frame and file.header(name)]
    for header in header_hints.suggested("fish", table.headers):
        column = table.text(header)
        blank = ids.blank(column)
        for within in [None, *restarts]:
            codes = column.codes.astype(np.int64)
            if within:
                groups = pd.factorize(table.frame[within])[0]
                codes = pd.factorize(codes + len(column.cells) * groups)[0]  # one for each pair
            first = ids.first_rows(np.where(blank, -1, codes))
            later = first != np.arange(len(first))
            if not later.any():
                break
            if np.mean(length[later] == length[first[later]]) >= RepeatedFish.same_length:
                _doubt_repeats(file, header, within, later)
                return


def _doubt_repeats(file: FishFile, header: str, within: str | None, later: Array) -> None:
    fish_id = [*file.source.headers(within), header] if within else header
    RepeatedFish.warn(
        f"By column '{header}', {later.sum():,} of {len(later):,} rows repeat an earlier row's "
        "fish and its length, and each was taken as another fish.",
        weight=graded(later.mean(), RepeatedFish.some_rows, RepeatedFish.many_rows),
        settings=file.settings({"columns.fish": fish_id}),
        private=f"See {file.table.locate(file.table.frame.index[later])}.",
        facts={"sure": True},
    )


class RepeatsDisagree(Check):
    """Do rows that the study takes as one fish have different lengths, as two fish would?"""

    kind = "repeats_disagree"
    judges = ("data",)
    worst = "do_not_use"
    remedy = (
        "If the numbers of the fish start again each year or trip, "
        "list those columns too, as  fish: [Year, Haul, Number]."
    )
    some_rows = _SOME_ROWS
    many_rows = _MANY_ROWS


def check_repeats_agree(table: Table, merged: pd.DataFrame, first: Array) -> None:
    """For each row, `merged` has its fish's values, and `first` the position of its first row."""
    frame = table.frame
    names = [name for name in frame if not name.startswith("_") or name == "_first_day"]
    differs = frame[names].ne(merged[names]).fillna(True) & frame[names].notna()
    differs = differs.rename(columns={"_first_day": "date"})
    read = [*differs, "fish", "count", "length_unit"]
    compared = {fold(header) for name in read for header in table.source.headers(name)}
    for header in table.headers:
        if fold(header) not in compared:
            text = table.text(header)
            cells = pd.Series(text.codes).where(table.blankness(text) == 0)
            stands = cells.groupby(first).transform("first")
            differs[header] = (cells.notna() & (cells != stands)).to_numpy()
    rows = differs.any(axis=1)
    if not rows.any():
        return
    repeats = (first != np.arange(len(frame))).sum()
    # Two ages are two reads, but two lengths are two fish.
    share = differs["length"].mean() if "length" in differs else 0
    RepeatsDisagree.warn(
        f"{table.name}: of {repeats:,} rows that repeat a fish, {rows.sum():,} disagree with an "
        f"earlier row, in {listed(differs.columns[differs.any()])}. The first value stands.",
        weight=graded(share, RepeatsDisagree.some_rows, RepeatsDisagree.many_rows),
        private=f"See {table.locate(frame.index[rows])}.",
        facts={"rows": rows.sum()},
    )


class FilesOverlap(Check):
    """Are the same rows in two files, as when a pattern also finds the file of all years?"""

    kind = "files_overlap"
    judges = ("data",)
    worst = "do_not_use"
    remedy = "Name only files that share no fish."
    share_of_file = Threshold(
        0.5,
        "The share of one file's runs of five rows that another file has too. A copy shares "
        "nearly all of them, and coarse sorted data share a few by chance.",
    )
    fewest_runs = Threshold(
        20, "The number of such runs. It keeps a chance match in a very small file from counting."
    )
    many_rows = _MANY_ROWS


def check_files_overlap(file: FishFile) -> None:
    table, names = file.table, list(file.table.files)
    if len(names) == 1 or len(table.frame) < 2 * _RUN:
        return
    common = [h for h in table.headers if all(body.layout.places(h) for body in table.bodies)]
    cells = pd.DataFrame({header: table.text(header).codes for header in common})
    row_hashes = pd.util.hash_pandas_object(cells, index=False).to_numpy()
    runs = pd.DataFrame(np.lib.stride_tricks.sliding_window_view(row_hashes, _RUN))
    run_hashes = pd.util.hash_pandas_object(runs, index=False)
    # Sorted rows of coarse values would match by chance, so a run must not repeat a row.
    varied = (runs.diff(axis=1) != 0).all(axis=1)
    own_file = pd.Series(origin(table.frame.index).file[: len(runs)])
    first_file = own_file.groupby(run_hashes).transform("first")
    last_file = own_file.groupby(run_hashes).transform("last")
    shared = (varied & (first_file != last_file)).groupby(own_file)
    is_copy = shared.mean() > FilesOverlap.share_of_file
    is_copy &= shared.sum() >= FilesOverlap.fewest_runs
    if not is_copy.any():
        return
    repeated = (varied & (own_file != first_file)).mean()
    FilesOverlap.warn(
        f"About {repeated:.0%} of the rows repeat those of another file, and were counted twice. "
        f"Most rows are in two files for {listed(names[i] for i in is_copy.index[is_copy])}.",
        weight="do_not_use" if repeated >= FilesOverlap.many_rows else "caution",
    )
