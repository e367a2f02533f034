"""A file of fish as its checks see it: what was read, and the columns that were not."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pandas as pd

from agebook.files.read import ColumnType, Table
from agebook.files.values import fold
from agebook.study import header_hints
from agebook.study.schema import FishSource, Study
from support.errors import InputError, collected


@dataclass(frozen=True)
class FishFile:
    """The table of aged or of measured fish, and what the study says about it."""

    table: Table
    source: FishSource
    study: Study

    @property
    def has_plain_trips(self) -> bool:
        """Is there a trip id that the study has not stated as a list of columns?"""
        return "trip" in self.table.frame and not isinstance(self.source.columns.get("trip"), list)

    def header(self, name: str) -> str:
        """The header of one of our columns, as the file spells it, or nothing if it has none."""
        stated = self.source.headers(name)
        if not stated or not self.table.has(stated[0]):
            return ""
        for header in self.table.headers:
            if fold(header) == fold(stated[0]):
                return header
        # A numbered header, or one under a merged cell, is not among the file's own.
        return stated[0]

    def unused_headers(self, suggesting: str | None = None) -> list[str]:
        """The headers to which the study gives no use: all, or those that suggest one name."""
        names = {*self.source.columns, *self.table.frame, *self.study.named_columns()}
        used = {header for name in names for header in self.source.spellings(name)}
        if self.study.expand and self.study.expand.trip_catch:
            used.add(fold(self.study.expand.trip_catch))
        headers = [header for header in self.table.headers if fold(header) not in used]
        return header_hints.suggested(suggesting, headers) if suggesting else headers

    def try_column(self, header: str, column_type: ColumnType) -> pd.Series | None:
        """A column, read with no notice, or None if it cannot be read as this type."""
        with suppress(InputError), collected():
            values = self.table.values("_", column_type, header)["_"]
            return pd.Series(values, self.table.frame.index)
        return None

    def settings(self, keys: Mapping[str, Any]) -> dict[str, Any]:
        """A remedy's keys, placed under this file's section of the study."""
        return {f"{self.table.key}.{key}": value for key, value in keys.items()}
