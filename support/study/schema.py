"""Every key of study.yml. The guide's reference page is generated from these descriptions."""

import re
from datetime import date
from functools import partial
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    model_validator,
)

from support.errors import check_choice
from support.growth.curves import CURVES
from support.growth.likelihood import VARIANCES
from support.hindcast.design import TERMS
from support.length_at_age import RULES
from support.mortality import METHODS
from support.study.values import date_readings, fold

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


def _one_of(what: str, valid: Any) -> AfterValidator:
    def check(name: str) -> str:
        check_choice(what, name, valid)
        return name

    return AfterValidator(check)


_listed = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
Length = Annotated[Size, PlainValidator(_size)]
Name = Annotated[str, AfterValidator(fold)]
Names = Annotated[list[Name], _listed]
Where = dict[Name, Annotated[list[str | None], _listed]]
Age = Annotated[int, BeforeValidator(lambda v: str(v).removesuffix("+")), Field(ge=0)]
PlusGroup = Annotated[Age, Field(ge=1)]
Ages = Annotated[list[Age], _listed]
Replicates = Annotated[int, Field(ge=2)]


def entry(default: Any, description: str, **more: Any) -> Any:
    """A documented key. A default of `...` makes it required."""
    return Field(default, description=description, **more)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @classmethod
    def entries(cls) -> dict[str, Any]:
        """The section's fields, by the name that the study file uses."""
        return {field.alias or name: field for name, field in cls.model_fields.items()}

    @model_validator(mode="before")
    @classmethod
    def _drop_blanks(cls, data: Any) -> Any:
        """A key with nothing after it takes its default."""
        if not isinstance(data, dict):
            return data
        known = cls.entries()
        return {name: v for name, v in data.items() if v is not None or name not in known}


class Source(Section):
    """A data file."""

    file: str = entry(..., "A CSV, TSV, xlsx or Parquet file, relative to the study file.")
    columns: dict[Name, str | None] = entry(
        {}, "Our name: the file's header. Leave out those that match; null ignores one."
    )
    sheet: str | None = entry(None, "The workbook's sheet. Default: the one with the columns.")
    encoding: str | None = entry(None, "Such as cp1250. Default: UTF-8 or UTF-16, else cp1252.")
    decimal: Literal[".", ","] | None = entry(None, "'.' or ',', where 1,234 is ambiguous.")
    date_order: Literal["month_first", "day_first"] | None = entry(
        None, "month_first or day_first, for dates like 03/04/2011."
    )
    missing: Annotated[list[str], _listed] = entry([], "More codes for a missing value, as [-999].")

    @property
    def mapped(self) -> dict[str, str]:
        """The columns that are given a header."""
        return {ours: header for ours, header in self.columns.items() if header is not None}

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data


class AgeSource(Source):
    """The file of aged fish."""

    plus_group: PlusGroup | None = entry(None, "The file writes this age for all older fish too.")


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


class Growth(Section):
    """The population's growth curve."""

    curve: Annotated[str, _one_of("curve", CURVES)] = entry(
        "von_bertalanffy", f"{', '.join(CURVES)}."
    )
    variance: Annotated[str, _one_of("variance model", VARIANCES)] | None = entry(
        None, f"{', '.join(VARIANCES)}. Default: the better of the first two."
    )
    fixed: dict[Name, float] = entry({}, "Parameters to hold, as {t0: 0}.")
    weights: Name | None = entry(
        None, "A column of weights, or inverse_n for 1 / (fish of that age)."
    )
    interval: Literal["wald", "profile", "bootstrap"] = entry("wald", "wald, profile or bootstrap.")
    replicates: Replicates = entry(1000, "For bootstrap intervals.")


class Comparison(Selection):
    """A comparison of growth between groups."""

    by: Name = entry(..., "The column of group labels.")


class Reweight(Selection):
    """Chih's weights, from the measured fish. Fish outside the selection keep a weight of 1."""

    bin_width: Length | None = entry(None, "Default: 25 mm, or a width that suits the fish.")
    by: Names = entry([], "Reweight within each of these strata.")


class Fill(Section):
    """A rule for ages with too few fish. Each cell takes the first rule that can fill it."""

    use: Annotated[str, _one_of("fill rule", RULES)] = entry(..., f"{', '.join(RULES)}.")
    ages: Annotated[
        list[Age] | Literal["young", "old"] | None,
        BeforeValidator(lambda v: v if isinstance(v, list) or v in ("young", "old") else [v]),
    ] = entry(None, "A list, young or old. Default: all thin ages.")
    only: Literal["mean", "sd"] | None = entry(None, "Fill only the mean, or only the sd.")
    age: Age | None = entry(None, "For copy: the age to copy. Default: the nearest adequate one.")
    over: Ages | None = entry(
        None, "For average_sd: the ages to average. Default: the adequate ones."
    )
    offset: float | None = entry(None, "For curve: read it at age + offset. Default: 0.")


class Period(Span):
    """A management period."""

    name: str | None = entry(None, "Default: its years.")
    min_size: Length | None = entry(None, "Default: the median limit of the period's fish.")
    fills: Annotated[list[Fill], _listed] | None = entry(None, "This period's own fill rules.")


class LengthAtAge(Selection):
    """Empirical length-at-age. Select the fishery-dependent fish."""

    plus_group: PlusGroup | None = entry(None, "Default: 20, or the oldest age if that is less.")
    min_n: int = entry(25, "Ages with fewer fish are filled.", ge=0)
    periods: Annotated[list[Period], _listed] = entry([], "Default: all years as one period.")
    fills: Annotated[list[Fill], _listed] | None = entry(None, "Default: rules the report states.")


class Key(Selection):
    """The age-length key."""

    bin_width: Length | None = entry(None, "Default: 25 mm, or a width that suits the fish.")
    plus_group: PlusGroup | None = entry(None, "Default: 10, if any fish is that old.")
    by: Names = entry([], "Report ages for each of these strata.")
    separate: bool = entry(False, "Make a key for each stratum, in place of one pooled key.")
    smooth: bool = entry(False, "Use a multinomial logit of age on length.")
    fill: Literal["nearest", "smooth"] = entry(
        "nearest", "nearest or smooth, for classes with no aged fish."
    )
    replicates: Replicates = entry(200, "For the bootstrap, which runs if there are trips.")


class Mortality(Section):
    """Catch curves, for each stratum of the key."""

    method: Annotated[str, _one_of("method", METHODS)] = entry(
        "regression", f"The one in the summary: {', '.join(METHODS)}."
    )
    first_age: Age | None = entry(None, "Default: the age of peak catch.")
    last_age: Age | None = entry(None, "Default: the last age before the plus group.")


class DesignEffects(Selection):
    """Design effects of the length samples."""

    by: Names = entry([], "Also report each of these strata, such as year.")
    min_trip_size: int = entry(1, "Leave out trips with fewer fish.", ge=1)
    bin_width: Length | None = entry(None, "Default: 25 mm, or a width that suits the fish.")
    replicates: Replicates = entry(500, "For the bootstrap.")


class Hindcast(Section):
    """The census hindcast."""

    catch: Source = entry(..., "Columns year, state, mode, and catch, or landings and discards.")
    population: Source = entry(..., "Columns year, state, people; or wide, either way round.")
    abundance: Source | None = entry(None, "year, and a column for each survey. Adds Model A.")
    rename: dict[str, str] = entry({}, "Rename states in both files, as {FLW: FL, Florida: FL}.")
    pool: dict[str, list[str]] = entry({}, "States that share coefficients, as {MS/AL: [MS, AL]}.")
    terms: Annotated[list[Annotated[str, _one_of("term", TERMS)]], _listed] | None = entry(
        None, f"From {', '.join(TERMS)}. Default: Scott's.", min_length=1
    )
    fit_years: Span = entry(Span(), "The years of catch to fit. Default: all.")
    years: Span = entry(Span(), "The years to hindcast. Default: first census to first catch.")
    interpolation: Literal["linear", "geometric"] = entry("linear", "linear or geometric.")
    extrapolate: bool = entry(False, "Allow years outside the censuses.")
    catch_unit: str = entry("fish", "What the catch is counted in.")
    mean_weight: float | None = entry(None, "The weight of a fish; adds weight columns.", gt=0)
    weight_unit: str = entry("lb", "The unit of mean_weight.")
    backtest_years: int = entry(5, "How many early years the back-test hides.", ge=1)


def _switch(value: Any) -> Any:
    words: dict[str, Any] = {"true": {}, "yes": {}, "false": None, "no": None}
    return words.get(value.lower(), value) if isinstance(value, str) else value


class Study(Section):
    """The top level."""

    species: str = entry(..., "The stock's name.", min_length=1, max_length=200)
    ages: AgeSource | None = entry(
        None, "The aged fish. Required, unless there is only a hindcast."
    )
    lengths: Source | None = entry(None, "All measured fish. Default: every length in ages.")
    length_unit: Annotated[str, _one_of("unit", MILLIMETRES)] = entry("mm", "mm, cm or in.")
    simulated: bool = entry(False, "Say on every page that the data are simulated.")
    seed: int = entry(0, "For every bootstrap and simulation.", ge=0)
    format: Literal["1"] = entry("1", "The version of this format.")
    size_limits: Annotated[list[LimitRule], _listed] = entry([], "Later rules win an overlap.")
    growth: Growth = entry(Growth(), "The population's curve.")
    compare: Annotated[list[Comparison], _listed] = entry([], "One comparison, or a list.")
    reweight: Annotated[Reweight | None, BeforeValidator(_switch)] = entry(
        None, "true turns on Chih's weights for growth, length-at-age and age frequencies."
    )
    length_at_age: LengthAtAge = entry(LengthAtAge(), "Empirical length-at-age.")
    key: Key = entry(Key(), "The age-length key.")
    mortality: Mortality = entry(Mortality(), "Catch curves.")
    design_effects: DesignEffects = entry(DesignEffects(), "Design effects. Needs a trip column.")
    hindcast: Hindcast | None = entry(None, "The census hindcast.")

    @model_validator(mode="after")
    def _has_data(self) -> Self:
        if self.ages is None and (self.hindcast is None or self.lengths is not None):
            raise ValueError("The key 'ages' is missing. Add  ages: {file: fish.csv}")
        return self
