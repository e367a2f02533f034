"""Notices: the warnings and errors that agebook gives, as data, and helpers that word them."""

import difflib
import inspect
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack, get_args

from support.kinds import Fault, NoticeKind

if TYPE_CHECKING:
    from support.checks import Check

Weight = Literal["note", "caution", "do_not_use"]
#: From the mildest to the worst.
WEIGHTS: tuple[Weight, ...] = get_args(Weight)


class Details(TypedDict, total=False):
    """The optional parts of a `Notice`. mypy refuses any other keyword."""

    settings: Mapping[str, Any] | None
    private: str
    affects: Sequence[str]
    effect: float | None
    facts: Mapping[str, Any]


class Parts(Details, total=False):
    """The same, for an error or a note, whose kind is from a closed list."""

    kind: NoticeKind


class Changes(Parts, total=False):
    """What `Notice.but` may change."""

    text: str
    remedy: str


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
    effect : float or None
        How far the result could move, as a share of it, where the check measures that.
    settings : dict
        The arguments, or the keys of the study file, that carry out the remedy.
    private : str
        More of what was found, for the terminal only.
    facts : dict
        The numbers and names behind the text. `affects` lists the results that a doubt is about,
        if that is not the one that found it.
    check : class or None
        Its entry in the catalogue of checks. Errors and plain notes have none.
    """

    text: str
    remedy: str
    kind: str
    weight: Weight
    effect: float | None
    settings: Mapping[str, Any]
    private: str
    facts: dict[str, Any]
    check: "type[Check] | None"

    def __new__(
        cls,
        text: str,
        remedy: str = "",
        *,
        kind: str,
        weight: Weight = "note",
        settings: Mapping[str, Any] | None = None,
        private: str = "",
        effect: float | None = None,
        check: "type[Check] | None" = None,
        facts: Mapping[str, Any] | None = None,
        **more_facts: Any,
    ) -> "Notice":
        check_choice("weight", weight, WEIGHTS)
        for name in more_facts:  # or a misspelt weight would turn a doubt into a note
            meant = difflib.get_close_matches(name, ["weight", "affects", "settings"], 1, 0.8)
            if meant and name != "affects":
                raise TypeError(f"A notice has no '{name}'. Did you mean '{meant[0]}'?")
        call = ", ".join(f"{name}={value!r}" for name, value in (settings or {}).items())
        words = filter(None, [text, private, remedy, call and f"{call}."])
        self = super().__new__(cls, " ".join(words))
        self.text, self.remedy, self.private = str(text), remedy, private
        self.kind, self.weight, self.effect, self.check = str(kind), weight, effect, check
        self.settings, self.facts = settings or {}, {**(facts or {}), **more_facts}
        return self

    def but(self, **changes: Unpack[Changes]) -> "Notice":
        """A copy with some of its parts changed. Any `facts` are added to its own."""
        parts: dict[str, Any] = {**vars(self), **changes}
        parts["facts"] = {**self.facts, **changes.get("facts", {})}
        return Notice(**parts)

    def at_most(self, weight: Weight) -> "Notice":
        """A copy that is no worse than `weight`, as for a doubt about one group of several."""
        parts: dict[str, Any] = vars(self) | {"weight": min(self.weight, weight, key=WEIGHTS.index)}
        return Notice(**parts)

    def __eq__(self, other: object) -> bool:
        """Notices in the same words are still two if they differ in what they do to a verdict."""
        if isinstance(other, Notice) and self._bearing() != other._bearing():
            return False
        return super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        equal = self.__eq__(other)
        return equal if equal is NotImplemented else not equal

    def __hash__(self) -> int:
        return super().__hash__()

    def _bearing(self) -> tuple[object, ...]:
        return self.kind, self.weight, self.facts.get("affects")

    def __reduce__(self) -> Any:
        return partial(Notice, **vars(self)), ()


class InputError(ValueError):
    """The data or the options cannot be used as given. `notice` says what to change."""

    usual_kind = Fault.BAD_INPUT

    def __init__(self, text: object = "", remedy: str = "", **parts: Unpack[Parts]) -> None:
        if not isinstance(text, Notice):
            parts.setdefault("kind", self.usual_kind)
            text = Notice(str(text), remedy, **parts)
        self.notice = text
        super().__init__(text)


class FitError(InputError):
    """The data are too thin for the model that was asked for."""

    usual_kind = Fault.THIN_DATA


class AgebookWarning(UserWarning):
    """A result stands, but there is something to know before using it. See its `notice`."""

    @property
    def notice(self) -> Notice:
        return self.args[0]


_COLLECTOR: ContextVar[list[Notice] | None] = ContextVar("collector", default=None)


def warn(text: str, remedy: str = "", **parts: Unpack[Parts]) -> None:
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
            kind=Fault.UNKNOWN_CHOICE,
        )


def check_level(alpha: float) -> None:
    """Refuse a significance level that is not a probability."""
    if not 0 < alpha < 1:
        raise InputError(f"alpha is {alpha}.", "Use a value between 0 and 1: 0.05 for 95% limits.")
