"""Doubts about how a file was read, whatever it holds."""

from support.checks import Check, Threshold, graded
from support.columns import Array
from support.errors import Notice


class StackedTables(Check):
    """Is there a second header further down the file, as if another table began there?"""

    kind = "stacked_tables"
    judges = ("data",)
    remedy = "Save the table that you want as a file of its own, or if it is the first, add"
    sets = "ages.last_row"


def doubt_stacked_tables(refusal: Notice, done: str) -> None:
    """Give as a doubt what might have been an error, and say what was `done` instead."""
    text = f"{refusal.text} {done}"
    StackedTables.warn(text, refusal.remedy, settings=refusal.settings)


class HiddenRows(Check):
    """Does the workbook hide rows, which were read although its author may not have meant them?"""

    kind = "hidden_rows"
    judges = ("data",)
    remedy = "Say that this is meant with hidden_rows: read, or leave them out with"
    sets = "ages.hidden_rows"


def check_hidden_rows(hidden: Array) -> None:
    """`hidden` says of each row whether the sheet hides it."""
    if hidden.any():
        HiddenRows.warn(
            f"The sheet hides {hidden.sum():,} of its {len(hidden):,} rows, "
            "by a filter or by hand, and they were read with the rest.",
            settings={"hidden_rows": "skip"},
            facts={"rows": hidden.sum()},
        )


class ErrorCells(Check):
    """Does a column of labels show a spreadsheet's errors, such as #REF!, in place of values?"""

    kind = "error_cells"
    judges = ("data",)
    remedy = "Correct the formulas."
    share_of_rows = Threshold(
        0.02,
        "The share of rows with an error. A failed look-up tends to lose one label wholly, and "
        "not rows at random. Fewer are taken as stray cells.",
    )


def doubt_error_cells(header: str, example: str, rows: Array, located: str) -> None:
    """`rows` says which rows have an error, and `located` names the first few."""
    ErrorCells.warn(
        f"Column '{header}' shows a spreadsheet's error, such as {example}, "
        f"in {rows.sum():,} of {len(rows):,} rows, and those cells count as missing.",
        weight=graded(rows.mean(), ErrorCells.share_of_rows),
        private=f"See {located}.",
        facts={"rows": rows.sum()},
    )
