"""Documented sections of a settings file, and the section that names a data file."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from support.files.values import fold

#: One value may stand for a list of one.
as_list = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
Name = Annotated[str, AfterValidator(fold)]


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
    missing: Annotated[list[str], as_list] = entry([], "More codes for a missing value, as [-999].")

    @property
    def mapped(self) -> dict[str, str]:
        """The columns that are given a header."""
        return {ours: header for ours, header in self.columns.items() if header is not None}

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data
