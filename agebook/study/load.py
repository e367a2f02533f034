"""Read study.yml, and turn any mistake in it into a message that names the key."""

import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any, get_args

import pandas as pd
import yaml
from pydantic import ValidationError, create_model

from agebook.export import settings as export
from agebook.files.capacity import check_file_size
from agebook.files.sheets import decode, read_bytes
from agebook.files.source import Section
from agebook.kinds import Fault
from agebook.study import about as description
from agebook.study import paper
from agebook.study.privacy import FILES
from agebook.study.schema import Study
from agebook.study.topics import TOPICS
from support.errors import InputError, about, listed, nearest

_SECTIONS: dict[str, Any] = {topic.key: topic.section for topic in TOPICS}
_SECTIONS |= {"export": export.SECTION, "paper": paper.SECTION, **description.SECTIONS}
#: Keys under which NULL is the text NULL.
_FREE_TEXT = ("missing", "species", "name", "file", "sheet", "catch_unit", "weight_unit")
#: The shared keys, and a section for each topic.
WholeStudy = create_model("WholeStudy", __base__=Study, __module__=__name__, **_SECTIONS)


def load_study(path: Path) -> tuple[Study, dict[str, Any]]:
    """The checked study, and its keys and values as written."""
    with about(path.name):
        text = decode(read_bytes(path, "bytes in a study file"), None)
        raw = _parse(text.replace("\xa0", " "))
        if not isinstance(raw, dict):
            raise InputError(
                "This is not a study file.", "Make one with: agebook new DIR --ages FILE"
            )
        raw = undotted(raw)
        try:
            study = WholeStudy.model_validate(raw)
        except ValidationError as error:
            problems = list(dict.fromkeys(_explain(problem) for problem in error.errors()))
            raise InputError("\n  ".join(problems[:10]), kind=Fault.BAD_STUDY) from None
    for number, line in enumerate(text.splitlines(), 1):
        if choice := re.search(r"# CHOOSE ONE: to use a column as (\w+)", line):
            study.unmade[f"{'ages' if study.ages else 'lengths'}.{choice[1]}"] = number
    return study, raw


def _parse(text: str) -> Any:
    """YAML with every value left as text, so that NO stays a state and 010 keeps its zero."""
    try:
        depth = 0
        for event in yaml.parse(text, yaml.BaseLoader):
            if isinstance(event, yaml.CollectionStartEvent):
                depth += 1
            elif isinstance(event, yaml.CollectionEndEvent):
                depth -= 1
            check_file_size("levels of nesting in a study file", depth, "Check the brackets.")
        root = yaml.compose(text, yaml.BaseLoader)
    except (yaml.YAMLError, ValueError, OverflowError) as error:  # the last two from escapes
        if isinstance(error, InputError):
            raise
        mark = getattr(error, "problem_mark", None)
        place = f"Line {mark.line + 1}" if mark else "The file"
        problem = getattr(error, "problem", None) or "an unreadable character"
        raise InputError(
            f"{place} is not valid YAML ({problem}).",
            "Indent with spaces, close every bracket, and put 'single quotes' around text "
            "that has a colon or a backslash, or that starts with *.",
            kind=Fault.BAD_YAML,
        ) from None
    return None if root is None else _plain(root, count(1), 0)


def undotted(raw: dict[str, Any]) -> dict[str, Any]:
    """Put each key such as `growth.by` in its section, over any value that is there."""
    study = {key: value for key, value in raw.items() if "." not in key}
    for key in (key for key in raw if "." in key):
        # A column's name may have dots of its own.
        named = re.fullmatch(r"(.*?\.(?:columns|where|unless|relabel|not_missing))\.(.+)", key)
        *path, last = [*named[1].split("."), named[2]] if named else key.split(".")
        section = study
        for name in path:
            inner = section.get(name)
            if isinstance(inner, list):
                raise InputError(f"{key}: {name} is a list.", f"Write {last} in one of its items.")
            if not isinstance(inner, dict):  # blank, a switch, or a file's bare name
                is_file = inner is not None and name in FILES
                inner = {"file": inner} if is_file else {}
            section[name] = dict(inner)  # a copy, since an anchor may share it with another key
            section = section[name]
        section[last] = raw[key]
    return study


def _plain(node: yaml.Node, seen: Iterator[int], depth: int, key: str = "") -> Any:
    """A node as lists, dictionaries and text. `seen` counts the nodes, through every anchor."""
    check_file_size(
        "values in a study file", next(seen), "Look for anchors that repeat each other."
    )
    check_file_size("levels of nesting in a study file", depth, "Look for an anchor inside itself.")
    if isinstance(node, yaml.ScalarNode):
        if re.search("[\0\ud800-\udfff]", node.value):
            raise InputError(
                f"Line {node.start_mark.line + 1} has an escape that is no character.",
                "Use 'single quotes'.",
            )
        nulls = ["", "~", "null"]
        if key.split(".")[-1] not in _FREE_TEXT:
            nulls += ["NULL", "Null"]
        quoted = bool(node.style)
        return None if node.value in nulls and not quoted else node.value
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, seen, depth + 1, key) for item in node.value]
    mapping = {}
    for name, value in node.value:
        line = name.start_mark.line + 1
        if not isinstance(name, yaml.ScalarNode):
            raise InputError(
                f"Line {line} has brackets where a key belongs.", "Put quotes around text."
            )
        if name.value in mapping:
            raise InputError(f"Line {line} repeats the key '{name.value}'.", "Merge the two.")
        _plain(name, seen, depth)  # a key is held to the same checks
        mapping[name.value] = _plain(value, seen, depth + 1, name.value)
    return mapping


def section_in(annotation: Any) -> type[Section] | None:
    """The section that a field holds, alone or in a list."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    for inner in get_args(annotation):
        if section := section_in(inner):
            return section
    return None


def _explain(problem: Any) -> str:
    """One of pydantic's errors, in the words of the study file."""
    path, kind = problem["loc"], problem["type"]
    place = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in path).lstrip(".")
    if kind == "extra_forbidden":
        section: type[Section] = WholeStudy
        for step in path[:-1]:
            if isinstance(step, str):
                section = section_in(section.entries()[step].annotation) or section
        valid = section.entries()
        return f"Unknown key '{place}'.{nearest(path[-1], valid)} Valid here: {listed(valid, 20)}."
    if kind == "missing":
        return f"The key '{place}' is missing. Add it."
    if kind in ("model_type", "dict_type"):
        return (
            f"{place}: expected keys and values here, as in {{name: value}}. Check the indentation."
        )
    if kind == "value_error":
        message = problem["msg"].removeprefix("Value error, ").rstrip(".")
    elif isinstance(problem["input"], list) and kind.endswith(("_type", "literal_error")):
        message = "This takes one value, not a list"
    else:
        message = f"{problem['msg']}, not {str(problem['input'])[:60]!r}"
        if kind == "string_type":
            message += ". Put 'single quotes' around text with a colon or a brace"
    return f"{place}: {message}." if place else f"{message}."


def reference() -> dict[str, pd.DataFrame]:
    """For the guide: each kind of section, by the places it may stand, and a table of its keys."""
    places: dict[type[Section], list[str]] = {}

    def visit(section: type[Section], place: str) -> None:
        places.setdefault(section, []).append(place or "the top level")
        for name, field in section.entries().items():
            if inner := section_in(field.annotation):
                visit(inner, f"{place}.{name}".lstrip("."))

    def meaning(field: Any) -> str:
        if field.is_required():
            return f"Required. {field.description}"
        if isinstance(field.default, str | int):
            return f"{field.description} Default: {str(field.default).lower()}."
        return field.description

    visit(WholeStudy, "")
    return {
        ", ".join(names): pd.DataFrame(
            [(name, meaning(field)) for name, field in section.entries().items()],
            columns=["key", "meaning"],
        )
        for section, names in places.items()
    }
