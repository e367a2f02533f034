"""Keep trip, vessel and specimen ids out of anything that may be published."""

import re
from pathlib import PurePosixPath
from typing import Any

from support.errors import InputError
from support.study.values import fold

_ID = re.compile(
    r"(trip|vessel|specimen|permit|boat|fish)[ _.]?(id|name|number|no|code|#)"
    r"|trip|vessel|specimen|permit|id"
)


def is_id(name: str) -> bool:
    """Does this column name say that it identifies a trip, a vessel or a fish?"""
    return bool(_ID.fullmatch(fold(name)))


def id_names(columns: dict[str, str]) -> set[str]:
    """All names, ours and the file's, under which a mapped id column can be reached."""
    headers = {fold(header) for ours, header in columns.items() if is_id(ours) or is_id(header)}
    return headers | {ours for ours, header in columns.items() if fold(header) in headers}


def refuse_ids(names: list[str], hidden: set[str]) -> None:
    """Refuse to group by an id, since group labels are printed."""
    for name in names:
        if is_id(name) or name in hidden:
            raise InputError(
                f"Grouping by '{name}' would print confidential ids. Group by another column."
            )


def redact(written: Any, hidden: set[str], parent: str = "") -> Any:
    """The study file's values, less the ids in selections and the folders in paths."""
    if isinstance(written, list):
        return [redact(item, hidden, parent) for item in written]
    if isinstance(written, dict):
        selects = parent in ("where", "unless")
        return {
            name: "(withheld)"
            if selects and (is_id(name) or fold(name) in hidden)
            else redact(value, hidden, "" if selects or parent == "columns" else name)
            for name, value in written.items()
        }
    if written and parent in ("file", "ages", "lengths", "catch", "population", "abundance"):
        return PurePosixPath(written.replace("\\", "/")).name
    return written
