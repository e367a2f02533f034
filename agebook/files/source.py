"""Documented sections of a settings file, and the section that names a data file."""

import re
from typing import Annotated, Any, ClassVar, Literal, Self, get_args, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from agebook.files.layout import AnyHeader, choices
from agebook.files.values import fold

#: One value may stand for a list of one.
as_list = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
Name = Annotated[str, AfterValidator(fold)]
Texts = Annotated[list[str], as_list]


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
    def _as_meant(cls, data: Any) -> Any:
        """A key with nothing after it takes its default."""
        if not isinstance(data, dict):
            return data
        known = cls.entries()
        return {
            name: _meant(value, known[name].annotation) if name in known else value
            for name, value in data.items()
            if value is not None or name not in known
        }


def _meant(value: Any, annotation: Any) -> Any:
    """1e3 as a whole number, and a choice in any letter case."""
    if not isinstance(value, str):
        return value
    if annotation is int and re.fullmatch(r"\d+(\.\d+)?[eE]\+?\d\d?", value):
        return float(value)
    if get_origin(annotation) is Literal:
        return next((c for c in get_args(annotation) if str(c).lower() == value.lower()), value)
    for inner in get_args(annotation):
        value = _meant(value, inner)
    return value


def _one_or_more(value: Any) -> Any:
    is_list = isinstance(value, list) and value and all(isinstance(item, str) for item in value)
    if isinstance(value, str) or is_list:
        return value
    raise ValueError(
        "Expected a name, or a list of names. "
        "Put 'single quotes' around one with a colon or a brace"
    )


def _header(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    if list(value) != ["any"]:
        raise ValueError(
            "Expected a header, or {any: [one, another]}. "
            "Put 'single quotes' around a header with a colon or a brace"
        )
    headers = _one_or_more(value["any"])
    return headers if isinstance(headers, str) else AnyHeader.of(headers)


def _headers(value: Any) -> Any:
    return _one_or_more(list(map(_header, value)) if isinstance(value, list) else _header(value))


OneOrMore = Annotated[Any, BeforeValidator(_one_or_more)]
Headers = Annotated[Any, BeforeValidator(_headers)]


class Source(Section):
    """A data file."""

    file: OneOrMore = entry(
        ..., "A file, relative to the study file; a list of files; or a pattern, as ages_*.csv."
    )
    columns: dict[Name, Headers | None] = entry(
        {},
        "Our name: the file's header. Leave out those that match; null ignores one. "
        "{any: [Age, OTOAGE]} takes the first of these that each file has.",
    )
    sheet: OneOrMore | None = entry(
        None, "The sheet or R data frame, or a list of them. Default: the one with the columns."
    )
    encoding: str | None = entry(None, "Such as cp1250. Default: UTF-8 or UTF-16, else cp1252.")
    decimal: Literal[".", ","] | None = entry(None, "'.' or ',', where 1,234 is ambiguous.")
    date_order: Literal["month_first", "day_first", "year_first"] | None = entry(
        None, "month_first, day_first or year_first, for dates like 03/04/11 and 030411."
    )
    missing: Texts = entry([], "More codes for a missing value, as [-999].")
    not_missing: dict[Name, Texts] = entry({}, "Labels that only look missing, as {area: NA}.")
    hidden_rows: Literal["read", "skip"] | None = entry(
        None, "read or skip, for the rows that a workbook hides. Default: read, with a doubt."
    )
    last_row: int | None = entry(
        None, "In a single file, the table's last row, if more follows.", ge=1
    )

    #: The names that may be made of several columns.
    composite: ClassVar[tuple[str, ...]] = ()
    #: The name of an id that joins files. A file that has it need have no other column.
    joined_by: ClassVar[str] = ""

    @property
    def files(self) -> list[str]:
        return [self.file] if isinstance(self.file, str) else self.file

    @property
    def sheets(self) -> list[str | None]:
        """The sheets to read from each file. None stands for the one with the columns."""
        return self.sheet if isinstance(self.sheet, list) else [self.sheet]

    @property
    def mapped(self) -> dict[str, str]:
        """The columns that are given one header."""
        return {ours: header for ours, header in self.columns.items() if isinstance(header, str)}

    def headers(self, name: str) -> list[str]:
        """The header, or headers, under which to look for one of our names."""
        header = self.columns.get(name, name)
        return [header] if isinstance(header, str) else header or []

    def spellings(self, name: str) -> set[str]:
        """Every header, folded, that one of our names may be read from in any of the files."""
        return {fold(choice) for header in self.headers(name) for choice in choices(header)}

    @property
    def our_names(self) -> dict[str, str]:
        """Our name for each folded header that is mapped by itself."""
        return {header: name for name in self.mapped for header in self.spellings(name)}

    @model_validator(mode="after")
    def _one_header_each(self) -> Self:
        for name, header in self.columns.items():
            if isinstance(header, list) and name not in self.composite:
                raise ValueError(
                    f"Under columns, {name} takes one header, not a list. "
                    "If it differs between files, write {any: [one, another]}"
                )
        return self

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data
