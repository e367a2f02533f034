"""What a check is: the one way in which a doubt can reach a verdict.

Each check is a small class beside the code that measures its effect. The book's catalogue of
checks is made from those classes.
"""

from typing import ClassVar, Self, Unpack

from support.errors import WEIGHTS, Details, Notice, Weight, warn


class Threshold(float):
    """A number that decides a check, with what it is held against and why it has this value."""

    reason: str

    def __new__(cls, value: float, reason: str) -> Self:
        self = super().__new__(cls, value)
        self.reason = reason
        return self

    def __str__(self) -> str:
        return f"{self:g}"

    def __reduce__(self) -> tuple[type, tuple[float, str]]:
        return Threshold, (float(self), self.reason)


class Check:
    """An entry in the catalogue. Its docstring is the question that it asks, for a reviewer.

    Its thresholds are attributes of the type `Threshold`.
    """

    kind: ClassVar[str]  # of its notices. Checks of different results may share one
    judges: ClassVar[tuple[str, ...]]  # the results that it bears on; "data" is all that use fish
    worst: ClassVar[Weight] = "caution"  # the heaviest weight that it gives
    remedy: ClassVar[str]  # whole sentences; or, if it `sets` a key, words that lead up to that
    sets: ClassVar[str] = ""  # the key that the remedy usually ends with

    @classmethod
    def thresholds(cls) -> dict[str, Threshold]:
        """Its thresholds, by name."""
        return {name: value for name, value in vars(cls).items() if isinstance(value, Threshold)}

    @classmethod
    def notice(
        cls,
        text: str,
        remedy: str | None = None,
        *,
        weight: Weight | None = None,
        **details: Unpack[Details],
    ) -> Notice:
        """What the check found. By default it has the check's own remedy and worst weight."""
        weight = weight or cls.worst
        if WEIGHTS.index(weight) > WEIGHTS.index(cls.worst):
            raise ValueError(f"The catalogue says that {cls.__name__} is at worst a {cls.worst}.")
        if "data" not in cls.judges and not set(details.get("affects", ())) <= set(cls.judges):
            raise ValueError(f"The catalogue says that {cls.__name__} judges only {cls.judges}.")
        remedy = cls.remedy if remedy is None else remedy
        return Notice(text, remedy, kind=cls.kind, weight=weight, check=cls, **details)

    @classmethod
    def warn(
        cls,
        text: str,
        remedy: str | None = None,
        *,
        weight: Weight | None = None,
        **details: Unpack[Details],
    ) -> None:
        """Give that notice."""
        warn(cls.notice(text, remedy, weight=weight, **details))


def graded(size: float, caution: float, do_not_use: float = float("inf")) -> Weight:
    """The weight of a finding of this size: a note, until it reaches either threshold."""
    if size >= do_not_use:
        return "do_not_use"
    return "caution" if size >= caution else "note"
