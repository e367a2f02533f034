"""Word a notice for someone who writes study.yml, where the methods word it for Python."""

import json
import re
from typing import Any

from agebook.files.layout import AnyHeader
from support.errors import Notice


def _yaml(value: Any) -> str:
    if isinstance(value, AnyHeader):
        return _yaml({"any": value.choices})
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_yaml(k)}: {_yaml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_yaml, value)) + "]"
    if isinstance(value, str) and value != "null" and re.fullmatch(r"[\w<][\w ./()<>-]*", value):
        return value
    return json.dumps(value, ensure_ascii=False, default=lambda number: number.item())


def lines(notice: Notice) -> str:
    """The lines to add to study.yml. A dotted key, such as `growth.by`, may stand anywhere."""
    return "\n".join(f"{key}: {_yaml(value)}" for key, value in notice.settings.items())


def worded(notice: Notice, private: bool = False) -> str:
    """The whole notice on one line. Only the terminal may be given its `private` part."""
    if reason := notice.facts.get("accepted"):
        return f"{notice.text} Accepted by the analyst: {reason}"
    setting = lines(notice).replace("\n", "  and  ")
    parts = [notice.text, notice.private if private else "", notice.remedy]
    if setting:
        parts.append(f" {setting}")  # two spaces set it off from the sentence
    return " ".join(part for part in parts if part)
