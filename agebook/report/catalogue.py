"""The catalogue of checks, as Markdown for the guide."""

import inspect
from collections.abc import Iterator

from agebook.checks.catalogue import catalogue
from agebook.checks.passing import TOLERANCES
from agebook.study.run import TITLES
from agebook.study.verdicts import WORDS
from support.checks import Check


def sections() -> Iterator[str]:
    """A section for each result, with the checks that judge it first of all."""
    for name, title in TITLES.items():
        entries = [_entry(check) for check in catalogue() if check.judges[0] == name]
        if entries:
            yield "\n\n".join([f"## {title}", *entries])
    yield _passing_on()


def _passing_on() -> str:
    lines = [
        "## Cautions that are passed on",
        "A result inherits a caution from one that it is made from only if the effect, carried "
        "through, is over its own tolerance. A caution whose effect is not measured always passes.",
        "",
    ]
    for name, tolerance in TOLERANCES.items():
        lines.append(f"- *{TITLES[name]}, {tolerance}:* {tolerance.reason}")
    return "\n".join(lines)


def _entry(check: type[Check]) -> str:
    question = " ".join(inspect.cleandoc(check.__doc__ or "").split())
    lines = [f"**`{check.kind}`**. {question}", ""]
    for threshold in check.thresholds().values():
        lines.append(f"- *Threshold, {threshold:,g}:* {threshold.reason}")
    judged = ", ".join(TITLES[name].lower() for name in check.judges)
    lines.append(f"- *At worst:* {WORDS[check.worst].lower()}, for {judged}.")
    setting = f" `{check.sets}`." if check.sets else ""
    lines.append(f"- *Remedy:* {check.remedy}{setting}")
    return "\n".join(lines)
