"""Doubts about a file whose shape the study does not state. Each gives the line that would."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from agebook.files.read import ColumnType, Table
from agebook.files.values import fold
from agebook.study import header_hints
from agebook.study.schema import FishSource, Study
from support.checks import graded
from support.columns import Array
from support.errors import InputError, collected, listed, warn


def first_rows(ids: Array) -> Array:
    """For each row, the first with its id. One with a negative id stands alone."""
    rows = np.arange(len(ids))
    first = np.full(ids.max(initial=0) + 2, len(ids))
    np.minimum.at(first, ids, rows)
    return np.where(ids < 0, rows, first[ids])


@dataclass(frozen=True)
class File:
    """A file of fish under scrutiny."""

    table: Table
    source: FishSource
    study: Study

    @property
    def has_plain_trips(self) -> bool:
        """Is there a trip id that the study has not stated as a list of columns?"""
        return "trip" in self.table.frame and not isinstance(self.source.columns.get("trip"), list)

    def header(self, name: str) -> str:
        """The header of one of our columns, as the file spells it, or nothing if it has none."""
        for stated in filter(self.table.has, self.source.headers(name)[:1]):
            # A numbered header, or one under a merged cell, is not among the file's own.
            return next((h for h in self.table.headers if fold(h) == fold(stated)), stated)
        return ""

    def spare(self, clue: str | None = None) -> list[str]:
        """The headers to which the study gives no use. With a `clue`, those that suggest it."""
        names = {*self.source.columns, *self.table.frame, *self.study.named_columns()}
        used = {fold(header) for name in names for header in self.source.headers(name)}
        headers = [header for header in self.table.headers if fold(header) not in used]
        return header_hints.suggested(clue, headers) if clue else headers

    def peek(self, header: str, kind: ColumnType) -> pd.Series | None:
        with suppress(InputError), collected():
            return pd.Series(self.table.values("_", kind, header)["_"], self.table.frame.index)
        return None

    def doubt(self, text: str, remedy: str, line: dict[str, Any], **parts: Any) -> None:
        warn(text, remedy, settings={f"{self.table.key}.{k}": v for k, v in line.items()}, **parts)


def check(file: File) -> None:
    """Give a notice for each shape that the file seems to have."""
    for look in (_species, _repeats, _trips):
        look(file)


def _species(file: File) -> None:
    source = file.source
    chosen = {fold(h) for name in source.where for h in source.headers(name)}
    headers = header_hints.suggested("species", file.table.headers)
    if source.columns.get("species", "") is None or chosen.intersection(map(fold, headers)):
        return
    for header in headers:
        labels = file.peek(header, "label")
        if labels is None:
            continue
        if not 1 < len(counts := labels.value_counts()) <= max(len(labels) / 3, 2):
            continue
        name = next((n for n, h in source.mapped.items() if fold(h) == fold(header)), fold(header))
        share = 1 - counts.iloc[0] / counts.sum()
        # Only a label that the study itself prints may stand in a published remedy.
        label = next((x for x in counts.index if fold(x) == fold(file.study.species)), "<its name>")
        file.doubt(
            f"Column '{header}' names {len(counts):,} species, and all were pooled: "
            f"{share:.1%} of the fish are not of the commonest.",
            "Choose one, or list all that belong together, with",
            {f"where.{name}": label} if source.where else {"where": {name: label}},
            kind="several_species",
            weight=graded(share, 0, np.inf if name in file.study.named_columns() else 0.05),
            private=f"They are: {listed(f'{text} ({n:,})' for text, n in counts.items())}.",
            facts={"column": header},
        )
        return


def _repeats(file: File) -> None:
    """An id that comes again with the same length is the same fish."""
    if "fish" in file.source.columns:
        return
    table, length = file.table, file.table.frame["length"].to_numpy()
    within = [[name] for name in ("year", "trip") if name in table.frame and file.header(name)]
    for header in header_hints.suggested("fish", table.headers):
        text = table.text(header)
        blank = text.matches(r"|n/?a|\.|-|0|none|null")
        for names in [[], *within]:
            ids = text.codes.astype(np.int64)
            for name in names:
                ids = pd.factorize(ids + len(text.cells) * pd.factorize(table.frame[name])[0])[0]
            first = first_rows(np.where(blank, -1, ids))
            later = first != np.arange(len(first))
            if not later.any():
                break
            if np.mean(length[later] == length[first[later]]) >= 0.9:
                headers = [h for name in names for h in file.source.headers(name)]
                file.doubt(
                    f"By column '{header}', "
                    f"{later.sum():,} of {len(later):,} rows repeat an earlier row's fish "
                    "and its length, and each was taken as another fish.",
                    "If they are different fish, map fish to null. Count each fish once with",
                    {"columns.fish": [*headers, header] if headers else header},
                    kind="repeated_fish",
                    facts={"sure": True},
                    weight=graded(later.mean(), 0.02, 0.2),
                    private=f"See {table.locate(table.frame.index[later])}.",
                )
                return


def _trips(file: File) -> None:
    frame = file.table.frame
    if not file.has_plain_trips or "year" not in frame:
        return
    trip, ids = pd.factorize(frame["trip"])
    earliest, latest = np.full(len(ids) + 1, np.inf), np.full(len(ids) + 1, -np.inf)
    np.fmin.at(earliest, trip, frame["_first_day"].to_numpy())
    np.fmax.at(latest, trip, frame["_last_day"].to_numpy())
    dated = (frame["_first_day"] == frame["_last_day"]).mean() > 0.5 and frame["year"].nunique() > 1
    spans = np.append((latest - earliest > 366)[:-1], False)
    if dated:  # a trip may cross the new year, but not by months
        years = frame["year"].groupby(trip).nunique().reindex(range(len(spans)), fill_value=0)
        spans |= (latest - earliest > 180) & (years.to_numpy() > 1)
    if share := spans[trip].mean():
        header = file.header("trip")
        file.doubt(
            f"Of {len(ids):,} trip ids, {spans.sum():,} span years, with {share:.0%} of the fish. "
            "If the numbers start again each year, "
            "different trips were merged, and standard errors are wrong.",
            f"If each id is one sampling unit, map trip to [{header}]. If not, add",
            {"columns.trip": [file.header("year") or file.header("date") or "<year>", header]},
            kind="trip_spans_years",
            facts={"sure": True},
            weight=graded(share, 0.1),
        )
