"""The keys of study.yml that every topic shares. The guide's reference is made from them."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    PrivateAttr,
    WrapValidator,
    model_validator,
)

from agebook.files.source import Name, Section, Source, as_list, entry
from agebook.files.values import date_readings, fold
from agebook.study.annuli import Advance
from agebook.units import MILLIMETRES, PER_YEAR, SPELLINGS, convert_length
from support import columns
from support.errors import check_choice
from support.size_limits import NO_LIMIT


class Size(NamedTuple):
    """A length, in its own unit or (None) the study's."""

    value: float
    unit: str | None

    def to(self, unit: str) -> float:
        return round(convert_length(self.value, self.unit or unit, unit), 10)


def _size(text: Any, signed: bool = False) -> Size:
    text = fold(str(text))
    number = r"-?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d\d?)?"
    if text == "none":
        return Size(NO_LIMIT, None)
    match = re.fullmatch(rf'({number}) ?([a-z"]*)', text)
    unit = match and SPELLINGS.get(match[2], match[2])
    if not match or unit not in ("", *MILLIMETRES) or (text.startswith("-") and not signed):
        raise ValueError(f"'{text}' is not a length. Write it as 203.2, 20.32 cm or 8 in")
    if not math.isfinite(float(match[1])):
        raise ValueError("The length is too large")
    return Size(float(match[1]), unit or None)


def _day(text: Any, last: bool) -> date:
    """The first or last day of a year or a date, if it can be read in only one way."""
    readings = set(date_readings(fold(str(text))).values())
    if len(readings) != 1 or re.fullmatch(r"\d{5}", str(text)):
        raise ValueError(
            f"'{text}' is not a year or a date that is clear. Write 1992 or 1992-06-30"
        )
    days = readings.pop()
    return date.fromordinal(days.last if last else days.first)


def _day_of_year(text: Any) -> tuple[int, int]:
    """The month and day of 07-01, 1 July or July 1."""
    text = fold(str(text))
    # It is read as a date in 2001, which has no 29 February. A month alone means its first day.
    forms = [f"2001-{text}", f"{text} 2001"] if re.search(r"\d", text) else [f"1 {text} 2001"]
    for form in forms:
        days = date_readings(form).get("month_first")
        if days and days.first == days.last:
            day = date.fromordinal(days.first)
            return day.month, day.day
    raise ValueError(f"'{text}' is not a month and a day. Write 07-01 for the first of July")


def _chosen(what: str, valid: Any, name: str) -> str:
    meant = SPELLINGS.get(fold(name), fold(name))
    name = meant if meant in valid else name
    check_choice(what, name, valid)
    return name


def one_of(what: str, valid: Any) -> AfterValidator:
    return AfterValidator(partial(_chosen, what, valid))


Length = Annotated[Size, PlainValidator(_size)]
DayOfYear = Annotated[tuple[int, int], PlainValidator(_day_of_year)]
Names = Annotated[list[Name], as_list]
Age = Annotated[
    int, BeforeValidator(lambda v: v.removesuffix("+") if isinstance(v, str) else v), Field(ge=0)
]
PlusGroup = Annotated[Age, Field(ge=1)]
Ages = Annotated[list[Age], as_list]
Replicates = Annotated[int, Field(ge=2)]


class Span(Section):
    """A range of dates."""

    start: Annotated[date, BeforeValidator(partial(_day, last=False))] | None = entry(
        None, "The first year or date, inclusive.", alias="from"
    )
    end: Annotated[date, BeforeValidator(partial(_day, last=True))] | None = entry(
        None, "The last year or date, inclusive.", alias="to"
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"from ({self.start}) is after to ({self.end}). Swap them")
        return self


@dataclass(frozen=True)
class Range:
    """The values of a numeric column from `start` to `end`, inclusive. Either may be open."""

    start: float = -math.inf
    end: float = math.inf

    def __iter__(self) -> Iterator[str]:
        """The labels that it lists, which are none."""
        return iter(())

    def __str__(self) -> str:
        ends = {"from": self.start, "to": self.end}
        return " ".join(f"{word} {end:g}" for word, end in ends.items() if math.isfinite(end))


def _labels_or_range(value: Any, as_labels: Callable[[Any], Any]) -> Any:
    if isinstance(value, Range):
        return value
    if not isinstance(value, dict):
        return as_labels(value)
    try:
        ends = {{"from": "start", "to": "end"}[word]: float(end) for word, end in value.items()}
    except (KeyError, TypeError, ValueError):
        ends = {}
    wanted = Range(**ends)
    if not ends or not wanted.start <= wanted.end:
        raise ValueError("Write a range as {from: 2006, to: 2010}, with the smaller number first")
    return wanted


#: For each column, a list of labels or a `Range`.
Where = dict[Name, Annotated[list[str | None], as_list, WrapValidator(_labels_or_range)]]


class Selection(Section):
    """Some of the fish."""

    where: Where = entry(
        {},
        "Only fish with one of these labels in each column, or in a range, as {from: 2006}. "
        "null is a blank.",
    )
    unless: Where = entry({}, "But not fish that match all of these.")


def _file_units(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _chosen("unit", MILLIMETRES, str(unit)) for name, unit in value.items()}
    return _chosen("unit", MILLIMETRES, str(value))


class RowSource(Selection, Source):
    """Any data file of a study. Its `where` and `unless` choose its rows."""

    composite: ClassVar[tuple[str, ...]] = ("fish", "count")

    relabel: dict[Name, dict[str, str]] = entry(
        {}, "Labels to read as others, as {fleet: {Comercial: Commercial}}."
    )


class FishSource(RowSource):
    """A file of fish. Its `where` and `unless` choose the rows for every method."""

    composite = ("trip", "fish", "date", "count")
    joined_by = "fish"

    age_unit: Annotated[str, one_of("age unit", PER_YEAR)] | None = entry(
        None, "years, months or days. Results are per year. Default: years."
    )
    length_unit: Annotated[str | dict[str, str], PlainValidator(_file_units)] | None = entry(
        None, "This file's, if it is not the study's; or by file, as {2019.csv: cm}."
    )
    plus_group: PlusGroup | None = entry(None, "The file writes this age for all older fish too.")
    rounded_down_to: Length | None = entry(
        None, "Each length is the lower edge of a class this wide, as 1 in. 0 if none is."
    )
    birthday: DayOfYear | None = entry(
        None, "Month and day, as 07-01. Adds the time since the last birthday to whole ages."
    )
    advanced_on: DayOfYear | None = entry(
        None, "With birthday: the day on which the file's ages go up, as 01-01, if it is another."
    )
    advance: Advance | None = entry(
        None, "If the ages are counts of annuli: the edge codes and months that add a year."
    )

    @property
    def ages_go_up_on(self) -> tuple[int, int] | None:
        """The month and day on which whole ages go up, if it may differ from the birthday."""
        if self.advance and not self.advanced_on:
            return self.advance.months[0], 1
        return self.advanced_on


class Conversion(Section):
    """From the law's type of length to the file's: intercept + slope × limit."""

    slope: float | None = entry(None, "The slope.", gt=0)
    intercept: Annotated[Size, PlainValidator(partial(_size, signed=True))] = entry(
        Size(0, None), "A length. Default: 0."
    )
    column: str | None = entry(
        None, "Or the header of the law's type of length, to fit the line to the study's fish."
    )

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.column is None) == (self.slope is None) or (self.column and self.intercept.value):
            raise ValueError("Give slope and intercept, or else column")
        return self


class LimitRule(Selection, Span):
    """A size limit, and the fish it applied to."""

    min: Length | None = entry(None, "The minimum size, as 203.2 or 8 in. 0 lifts an earlier one.")
    max: Length | None = entry(None, "The maximum size. 0 lifts an earlier one.")
    convert: Conversion | None = entry(None, "If the law uses another type of length.")

    @model_validator(mode="after")
    def _has_limit(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("A rule needs min or max, as in min: 8 in")
        return self


class Study(Section):
    """The top level."""

    species: str = entry(..., "The stock's name.", min_length=1, max_length=200)
    ages: FishSource | None = entry(
        None, "The aged fish. Required, unless there are lengths, a file of reads or a hindcast."
    )
    lengths: FishSource | None = entry(None, "All measured fish. Default: every length in ages.")
    length_unit: Annotated[str, one_of("unit", MILLIMETRES)] = entry("mm", "mm, cm or in.")
    simulated: bool = entry(False, "Say on every page that the data are simulated.")
    seed: int = entry(0, "For every bootstrap and simulation.", ge=0)
    format: Literal["1"] = entry("1", "The version of this format.")
    size_limits: Annotated[list[LimitRule], as_list] = entry([], "Later rules win an overlap.")
    private: Names = entry([], "Columns whose labels no page may show, even as groups.")
    public: Names = entry([], "Columns whose labels pages may show, besides those grouped by.")

    accept: dict[Name, Annotated[str, Field(min_length=1, max_length=2000)]] = entry(
        {}, "Cautions that you have weighed: each one's id, and your reason, which is published."
    )

    _unmade: dict[str, int] = PrivateAttr({})

    @model_validator(mode="after")
    def _has_data(self) -> Self:
        if not (self.ages or self.lengths or self.ageing_error.file or self.hindcast):
            raise ValueError(
                "The key 'ages' is missing. Add  ages: {file: fish.csv}  or, "
                "if no fish was aged,  lengths: {file: fish.csv}"
            )
        return self

    if TYPE_CHECKING:

        def __getattr__(self, key: str) -> Any:
            """The topics' sections, which `load` adds."""

    @property
    def unmade(self) -> dict[str, int]:
        """The line of each choice that `agebook new` left open."""
        return self._unmade

    def groups(self) -> list[str]:
        """The columns that the study groups by."""
        return [name for s in self.sections() for name in columns.names(getattr(s, "by", None))]

    def labels(self) -> list[str]:
        """The columns that it selects by."""
        selections = [s for s in self.sections() if isinstance(s, Selection)]
        return [name for s in selections for name in (*s.where, *s.unless)]

    def named_columns(self) -> set[str]:
        """The columns that a method selects, groups or weights by. They have no other meaning."""
        methods = [s for s in self.sections() if not isinstance(s, RowSource)]
        names = [n for s in methods if isinstance(s, Selection) for n in (*s.where, *s.unless)]
        return {*names, *self.groups(), *filter(None, [self.growth.weights])}

    def uses_dates(self) -> bool:
        """Whether a limit, a period or an age depends on the date of capture."""
        periods = [period for s in self.sections() for period in getattr(s, "periods", [])]
        ages_need_it = bool(self.ages and (self.ages.birthday or self.ages.advance))
        return ages_need_it or any(span.start or span.end for span in [*self.size_limits, *periods])

    def sections(self) -> list[Section]:
        """Every section of the study, however deep."""
        found: list[Any] = [self]
        for value in found:  # the list grows as it is walked
            inner = value if isinstance(value, list) else vars(value).values()
            # A section is told by its `entries`, since isinstance is slow on these classes.
            found += [item for item in inner if isinstance(item, list) or hasattr(item, "entries")]
        return [value for value in found if not isinstance(value, list)]
