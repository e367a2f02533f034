"""What a section of a study yields, and helpers that shape its tables."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from support.growth.result import GrowthFit


@dataclass(frozen=True, eq=False)
class Outcome:
    """A section's tables, by the name of their CSV file, and what its page needs besides."""

    tables: dict[str, pd.DataFrame]
    facts: dict[str, Any] = field(default_factory=dict)


def stack(parts: dict[Any, pd.DataFrame], name: str) -> pd.DataFrame:
    """Tables one under another, with their labels in a first column."""
    return pd.concat(parts, names=[name]).reset_index(name).reset_index(drop=True)


def mark_plus(table: pd.DataFrame, plus_group: int | None) -> pd.DataFrame:
    """The table with a column that says which rows are the plus group."""
    return table.assign(plus_group=table["age"] == plus_group)


def marked(table: pd.DataFrame, fit: GrowthFit) -> pd.DataFrame:
    """The table with a note if the fit is doubtful, and with none if there is nothing to note."""
    if "note" in table:
        return table if table["note"].any() else table.drop(columns="note")
    return table.assign(note="doubtful fit") if fit.doubtful else table
