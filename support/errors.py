"""The errors and the warning that agebook raises, and helpers that word them."""

import difflib
import inspect
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(ValueError):
    """The data or the options cannot be used as given. The message says what to change."""


class FitError(InputError):
    """The data are too thin for the model that was asked for."""


class AgebookWarning(UserWarning):
    """A result stands, but there is something to know before using it."""


_COLLECTOR: ContextVar[list[str] | None] = ContextVar("collector", default=None)


def warn(message: str) -> None:
    """Warn, pointing at the first caller outside this package, or add to an open `collected`."""
    if (messages := _COLLECTOR.get()) is not None:
        if message not in messages:
            messages.append(message)
        return
    level = 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in ("support", "contextlib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AgebookWarning, stacklevel=level)


@contextmanager
def collected() -> Iterator[list[str]]:
    """Gather this thread's warnings in a list, once each, in place of raising them."""
    messages: list[str] = []
    token = _COLLECTOR.set(messages)
    try:
        yield messages
    finally:
        _COLLECTOR.reset(token)


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Start every warning and input error from the block with `subject`."""
    try:
        with collected() as messages:
            yield
    except InputError as error:
        raise type(error)(f"{subject}: {error}") from None
    for message in messages:
        warn(f"{subject}: {message}")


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
            f"Unknown {what} '{name}'.{nearest(name, valid)} Choose from: {listed(valid, 20)}."
        )


def check_level(alpha: float) -> None:
    """Refuse a significance level that is not a probability."""
    if not 0 < alpha < 1:
        raise InputError(f"alpha is {alpha}. Use a value between 0 and 1: 0.05 for 95% limits.")
