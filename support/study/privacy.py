"""Keep trip, vessel and specimen ids out of anything that may be published."""

import re
from pathlib import PureWindowsPath
from typing import Any

import yaml

from support.errors import InputError
from support.files.values import fold

FILES = ("file", "ages", "lengths", "catch", "population", "abundance")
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
                f"Grouping by '{name}' would print confidential ids.", "Group by another column."
            )


def publishable(written: dict[str, Any], hidden: set[str]) -> str:
    """The study file as YAML, less its comments, any ids, and the folders in its paths."""

    def redact(value: Any, name: str, parent: str) -> Any:
        if parent in ("where", "unless"):
            return "(withheld)" if is_id(name) or fold(name) in hidden else value
        if isinstance(value, list):
            return [redact(item, name, parent) for item in value]
        if isinstance(value, dict):
            return {key: redact(item, key, name) for key, item in value.items()}
        is_path = value and name in (*FILES, "template", "sections") and parent != "columns"
        return PureWindowsPath(value).name if is_path else value  # it knows both kinds of slash

    plain = redact(written, "", "")
    text = yaml.safe_dump(plain, sort_keys=False, allow_unicode=True)
    return re.sub(r"'(-?\d[\d.-]*|true|false)'", r"\1", text)  # numbers were kept as text
