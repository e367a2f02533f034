"""Does every file have the columns that matter, and are its dates possible?"""

from datetime import date

from agebook.checks.fish_file import FishFile
from agebook.study import merging
from support.checks import Check, Threshold
from support.errors import listed
from support.size_limits import LIMITS


class ColumnInSomeFiles(Check):
    """Is a column that matters, such as size limits or trips, in only some of a list of files?"""

    kind = "column_in_some_files"
    judges = ("data",)
    remedy = "If it has another header there, list both under columns, as {any: [one, another]}."


def check_columns_in_every_file(file: FishFile) -> None:
    table = file.table
    if len(table.files) == 1:
        return
    for name in dict.fromkeys([*table.frame, "date", *file.source.columns]):
        header = file.header(name)
        lacking = merging.files_lacking(table, header) if header else []
        bodies = dict(zip(table.files, table.bodies, strict=True))
        their_headers = {own for file_name in lacking for own in bodies[file_name].layout.named}
        has_lookalike = name in ("age", "length") and their_headers & {*file.unused_headers(name)}
        if lacking:
            # A fish with a blank limit or trip is still used, as if it had none.
            matters = has_lookalike or name in (*LIMITS, "trip", "count")
            ColumnInSomeFiles.warn(
                f"Column '{header}' is not in {listed(lacking)}, and counts as blank there.",
                weight="caution" if matters else "note",
            )


class FutureDates(Check):
    """Are dates of capture in the future, in a study whose limits, periods or ages use them?"""

    kind = "future_dates"
    judges = ("data",)
    remedy = "Correct them. Two-digit years are read as 1950 to 2049."
    share_of_rows = Threshold(
        0.01,
        "The share of rows dated after today. Fewer are taken as typing errors, and more as a "
        "sign that the century, or the order of day and year, was misread.",
    )


def check_future_dates(file: FishFile) -> None:
    frame = file.table.frame
    if "_first_day" not in frame:
        return
    future = frame["_first_day"] > date.today().toordinal()
    if future.any():
        matters = file.study.uses_dates() and future.mean() >= FutureDates.share_of_rows
        FutureDates.warn(
            f"The date is in the future in {future.sum():,} of {len(future):,} rows.",
            weight="caution" if matters else "note",
            private=f"See {file.table.locate(frame.index[future])}.",
        )
