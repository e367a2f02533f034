"""Does every file have the columns that matter, and are its dates possible?"""

from datetime import date

from agebook.checks.fish_file import FishFile
from support.checks import Check, Threshold
from support.errors import listed
from support.size_limits import LIMITS


class ColumnInSomeFiles(Check):
    """Is the column of size limits, or of trips, in only some of the files that are read as one?"""

    kind = "column_in_some_files"
    judges = ("data",)
    remedy = "Give it the same header in every file."


def check_columns_in_every_file(file: FishFile) -> None:
    table = file.table
    if len(table.files) == 1:
        return
    for name in [*table.frame, "date"]:
        header = file.header(name)
        bodies = zip(table.files, table.bodies, strict=True)
        lacking = [file_name for file_name, body in bodies if not body.layout.places(header)]
        if 0 < len(lacking) < len(table.files):
            ColumnInSomeFiles.warn(
                f"Column '{header}' is not in {listed(lacking)}, and counts as blank there.",
                # A fish with a blank limit or trip is still used, as if it had none.
                weight="caution" if name in (*LIMITS, "trip") else "note",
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
