"""Notices: the warnings and errors that agebook gives, as data, and helpers that word them."""

import difflib
import inspect
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, Literal

Weight = Literal["note", "caution", "do_not_use"]


class Notice(str):
    """Something to know about a result. As a string, it is worded for Python.

    Attributes
    ----------
    text : str
        What was found. It may be published, so it holds no id and lists no column's values.
    remedy : str
        What to do. If there are `settings`, they finish its last sentence.
    kind : str
        What code should test, since the words may change.
    weight : {"note", "caution", "do_not_use"}
        The last two are doubts, which set the verdict of a study's result.
    settings : dict
        The arguments, or the keys of the study file, that carry out the remedy.
    private : str
        More of what was found, for the terminal only.
    facts : dict
        The numbers and names behind the text.
    """

    text: str
    remedy: str
    kind: str
    weight: Weight
    settings: Mapping[str, Any]
    private: str
    facts: dict[str, Any]

    def __new__(
        cls,
        text: str,
        remedy: str = "",
        *,
        kind: str,
        weight: Weight = "note",
        settings: Mapping[str, Any] | None = None,
        private: str = "",
        **facts: Any,
    ) -> "Notice":
        call = ", ".join(f"{name}={value!r}" for name, value in (settings or {}).items())
        words = filter(None, [text, private, remedy, call and f"{call}."])
        self = super().__new__(cls, " ".join(words))
        vars(self).update(text=str(text), remedy=remedy, kind=kind, weight=weight, private=private)
        self.settings, self.facts = settings or {}, facts
        return self

    def _parts(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "facts"} | self.facts

    def but(self, **changes: Any) -> "Notice":
        """A copy with some of its parts or facts changed."""
        return Notice(**self._parts() | changes)

    def __reduce__(self) -> Any:
        return partial(Notice, **self._parts()), ()


class InputError(ValueError):
    """The data or the options cannot be used as given. `notice` says what to change."""

    usual_kind = "bad_input"

    def __init__(self, text: object = "", remedy: str = "", **parts: Any) -> None:
        if not isinstance(text, Notice):
            text = Notice(str(text), remedy, **{"kind": self.usual_kind, **parts})
        self.notice = text
        super().__init__(text)


class FitError(InputError):
    """The data are too thin for the model that was asked for."""

    usual_kind = "thin_data"


class AgebookWarning(UserWarning):
    """A result stands, but there is something to know before using it. See its `notice`."""

    @property
    def notice(self) -> Notice:
        return self.args[0]


_COLLECTOR: ContextVar[list[Notice] | None] = ContextVar("collector", default=None)


def warn(text: str, remedy: str = "", **parts: Any) -> None:
    """Give a notice, ready-made or from its parts: to an open `collected`, or else as a warning."""
    notice = text if isinstance(text, Notice) else Notice(text, remedy, **parts)
    if (notices := _COLLECTOR.get()) is not None:
        if notice not in notices:
            notices.append(notice)
        return
    level = 1  # point at the first caller outside this package
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in ("support", "contextlib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(AgebookWarning(notice), stacklevel=level)


@contextmanager
def collected() -> Iterator[list[Notice]]:
    """Gather this thread's notices in a list, once each, in place of warning."""
    notices: list[Notice] = []
    token = _COLLECTOR.set(notices)
    try:
        yield notices
    finally:
        _COLLECTOR.reset(token)


@contextmanager
def about(subject: str, under: str = "") -> Iterator[None]:
    """Start every notice from the block with `subject`, and put its settings `under` a key."""

    def placed(notice: Notice) -> Notice:
        keys = {name: f"{under}.{name}" for name in notice.settings if under and "." not in name}
        settings = {keys.get(name, name): value for name, value in notice.settings.items()}
        return notice.but(text=f"{subject}: {notice.text}", settings=settings)

    try:
        with collected() as notices:
            yield
    except InputError as error:
        raise type(error)(placed(error.notice)) from None
    for notice in notices:
        warn(placed(notice))


def listed(items: Iterable[object], most: int = 8) -> str:
    """Join the first few items with commas, and count the rest."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def nearest(name: object, valid: Iterable[object]) -> str:
    """A sentence suggesting the closest valid name, or nothing if none is close."""
    spelled = {str(item).casefold(): item for item in valid}
    close = difflib.get_close_matches(str(name).casefold(), spelled, n=1, cutoff=0.55)
    return f" Did you mean '{spelled[close[0]]}'?" if close else ""


def check_choice(what: str, name: object, valid: Collection[str]) -> None:
    """Refuse a name that is not among the valid ones."""
    if not isinstance(name, str) or name not in valid:
        raise InputError(
            f"Unknown {what} '{name}'.{nearest(name, valid)}",
            f"Choose from: {listed(valid, 20)}.",
            kind="unknown_choice",
        )


def check_level(alpha: float) -> None:
    """Refuse a significance level that is not a probability."""
    if not 0 < alpha < 1:
        raise InputError(f"alpha is {alpha}.", "Use a value between 0 and 1: 0.05 for 95% limits.")
