"""The keys of study.yml that every topic shares. The guide's reference is made from them."""

import re
from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from support.errors import check_choice
from support.files.source import Name, Section, Source, as_list, entry
from support.files.values import date_readings, fold

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "in": 25.4}


class Size(NamedTuple):
    """A length, in its own unit or (None) the study's."""

    value: float
    unit: str | None

    def to(self, unit: str) -> float:
        return round(self.value * MILLIMETRES[self.unit or unit] / MILLIMETRES[unit], 10)


def _size(text: Any, signed: bool = False) -> Size:
    text = fold(str(text))
    match = re.fullmatch(
        r'(-?(?:\d+\.?\d*|\.\d+)) ?(mm|cm|in|inch|inches|")?', "0" if text == "none" else text
    )
    if not match or (text.startswith("-") and not signed):
        raise ValueError(f"'{text}' is not a length. Write it as 203.2, 20.32 cm or 8 in")
    return Size(float(match[1]), match[2] and (match[2] if match[2] in MILLIMETRES else "in"))


def _day(text: Any, end: int) -> date:
    """The first (0) or last (1) day of a year or a date, if it can be read in only one way."""
    readings = set(date_readings(fold(str(text))).values())
    if len(readings) != 1 or re.fullmatch(r"\d{5}", str(text)):
        raise ValueError(
            f"'{text}' is not a year or a date that is clear. Write 1992 or 1992-06-30"
        )
    return date.fromordinal(readings.pop()[end])


def _day_of_year(text: Any) -> tuple[int, int]:
    """The month and day of 07-01, 1 July or July 1."""
    text = fold(str(text))
    forms = [f"2001-{text}", f"{text} 2001"] if re.search(r"\d", text) else [f"1 {text} 2001"]
    for days in filter(None, (date_readings(form).get("month_first") for form in forms)):
        if days.first == days.last:
            day = date.fromordinal(days.first)
            return day.month, day.day
    raise ValueError(f"'{text}' is not a month and a day. Write 07-01 for the first of July")


def one_of(what: str, valid: Any) -> AfterValidator:
    def check(name: str) -> str:
        check_choice(what, name, valid)
        return name

    return AfterValidator(check)


Length = Annotated[Size, PlainValidator(_size)]
DayOfYear = Annotated[tuple[int, int], PlainValidator(_day_of_year)]
Names = Annotated[list[Name], as_list]
Where = dict[Name, Annotated[list[str | None], as_list]]
Age = Annotated[int, BeforeValidator(lambda v: str(v).removesuffix("+")), Field(ge=0)]
PlusGroup = Annotated[Age, Field(ge=1)]
Ages = Annotated[list[Age], as_list]
Replicates = Annotated[int, Field(ge=2)]


class FishSource(Source):
    """A file of fish."""

    plus_group: PlusGroup | None = entry(None, "The file writes this age for all older fish too.")
    rounded_down_to: Length | None = entry(
        None, "Each length is the lower edge of a class this wide, as 1 in."
    )
    birthday: DayOfYear | None = entry(
        None, "Month and day, as 07-01. Adds the time since the last birthday to whole ages."
    )
    advanced_on: DayOfYear | None = entry(
        None, "With birthday: the day on which the file's ages go up, as 01-01, if it is another."
    )


class Span(Section):
    """A range of dates."""

    start: Annotated[date, BeforeValidator(partial(_day, end=0))] | None = entry(
        None, "The first year or date, inclusive.", alias="from"
    )
    end: Annotated[date, BeforeValidator(partial(_day, end=1))] | None = entry(
        None, "The last year or date, inclusive.", alias="to"
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"from ({self.start}) is after to ({self.end}). Swap them")
        return self


class Selection(Section):
    """Some of the fish."""

    where: Where = entry({}, "Only fish with one of these labels in each column. null is a blank.")
    unless: Where = entry({}, "But not fish that match all of these.")


class Conversion(Section):
    """From the law's type of length to the file's: intercept + slope × limit."""

    slope: float = entry(..., "The slope.", gt=0)
    intercept: Annotated[Size, PlainValidator(partial(_size, signed=True))] = entry(
        Size(0, None), "A length. Default: 0."
    )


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
        None, "The aged fish. Required, unless there is only a hindcast."
    )
    lengths: FishSource | None = entry(None, "All measured fish. Default: every length in ages.")
    length_unit: Annotated[str, one_of("unit", MILLIMETRES)] = entry("mm", "mm, cm or in.")
    simulated: bool = entry(False, "Say on every page that the data are simulated.")
    seed: int = entry(0, "For every bootstrap and simulation.", ge=0)
    format: Literal["1"] = entry("1", "The version of this format.")
    size_limits: Annotated[list[LimitRule], as_list] = entry([], "Later rules win an overlap.")

    @model_validator(mode="after")
    def _has_data(self) -> Self:
        if self.ages is None and (self.hindcast is None or self.lengths is not None):
            raise ValueError("The key 'ages' is missing. Add  ages: {file: fish.csv}")
        return self

    def __getattr__(self, key: str) -> Any:
        """The topics' sections, which `load` adds."""
        raise AttributeError(key)

    def sections(self) -> Iterator[Section]:
        """Every section of the study, however deep."""
        todo: list[Any] = [self]
        while todo:
            if isinstance(value := todo.pop(0), Section):
                yield value
                todo += dict(value).values()
            elif isinstance(value, list):
                todo += value
