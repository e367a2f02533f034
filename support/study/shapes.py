"""Doubts about a file whose shape the study does not state. Each gives the line that would."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from support.columns import Array
from support.errors import InputError, collected, listed, warn
from support.files.read import Kind, Number, Table
from support.files.values import fold
from support.study import clues
from support.study.schema import MILLIMETRES, FishSource, Study

COUNT = Number(whole=True, coded=False)


def check(table: Table, source: FishSource, study: Study) -> None:
    """Give a notice for each shape that the table seems to have."""
    file = _File(table, source, study)
    for look in (
        _counts,
        _species,
        _repeats,
        _age_unit,
        _length_unit,
        _trips,
        _future,
        _real_na,
        _gaps,
    ):
        look(file)


def first_rows(ids: Array) -> Array:
    """For each row, the first with its id. One with a negative id stands alone."""
    rows = np.arange(len(ids))
    first = np.full(ids.max(initial=0) + 2, len(ids))
    np.minimum.at(first, ids, rows)
    return np.where(ids < 0, rows, first[ids])


@dataclass(frozen=True)
class _File:
    table: Table
    source: FishSource
    study: Study

    def header(self, name: str) -> str:
        """The header of one of our columns, as the file spells it."""
        wanted = [fold(header) for header in self.source.headers(name)[:1]]
        return next((h for h in self.table.headers if [fold(h)] == wanted), "")

    def spare(self, clue: str) -> list[str]:
        """The headers that suggest this, and to which the study gives no other use."""
        names = {*self.source.columns, *self.table.frame, *self.study.named_columns()}
        used = {fold(header) for name in names for header in self.source.headers(name)}
        return [h for h in clues.suggested(clue, self.table.headers) if fold(h) not in used]

    def peek(self, header: str, kind: Kind) -> pd.Series | None:
        with suppress(InputError), collected():
            return pd.Series(self.table.values("_", kind, header)["_"], self.table.frame.index)
        return None

    def doubt(self, text: str, remedy: str, line: dict[str, Any], **parts: Any) -> None:
        warn(text, remedy, settings={f"{self.table.key}.{k}": v for k, v in line.items()}, **parts)


def _weight(share: float, caution: float, do_not_use: float = np.inf) -> str:
    return "do_not_use" if share >= do_not_use else "caution" if share >= caution else "note"


def _counts(file: _File) -> None:
    if "count" in file.source.columns:
        return
    table, frame = file.table, file.table.frame
    named, lengths = file.spare("count"), pd.unique(frame["length"])
    # Single fish repeat some lengths and miss others. A row for each class does neither.
    gaps = np.diff(np.sort(lengths)).round(6)
    classes = 8 <= len(lengths) == len(frame) and np.mean(gaps == gaps.min()) >= 0.7
    others = [h for h in table.headers if h != file.header("length")]
    for header in named + file.spare("number") + (others if classes and "age" not in frame else []):
        count = file.peek(header, COUNT)
        if count is None or count.count() < len(frame) / 2 or (count.dropna() != 1).mean() < 0.02:
            continue
        if _explained(count, frame) or (header not in named and count.nunique() == 1):
            continue
        rest = pd.DataFrame({h: table.text(h).codes for h in table.headers if h != header})
        tallied = rest.duplicated().mean() < 0.02 and (classes or len(lengths) <= len(frame) / 2)
        if tallied or header in named:
            sure = tallied and abs(count.sum() / len(frame) - 1) > 0.25
            file.doubt(
                f"Column '{header}' looks like a count of fish. "
                f"If it is, these {len(frame):,} rows stand for {count.sum():,.0f} fish, "
                "but each was taken as one.",
                "If it is something else, map count to null. If it is the count, add",
                {"columns.count": header},
                kind="count_column",
                weight="do_not_use" if sure else "caution",
            )
            return


def _explained(count: pd.Series, frame: pd.DataFrame) -> bool:
    """Is this the annuli, a serial number, or the catch of the whole trip?"""
    if "age" in frame and (both := count.notna() & frame["age"].notna()).sum() > 2:
        own, age = count[both], frame["age"][both]
        if (
            own.nunique() > 1
            and age.nunique() > 1
            and own.corr(age) > 0.8
            and (own - age).abs().median() <= 2
        ):
            return True
    serial = count.is_unique and np.ptp(count.dropna()) < 1.2 * len(count) and len(count) > 20
    if serial or (count.diff() == 1).mean() > 0.6:
        return True
    if "trip" not in frame or frame["trip"].nunique() > len(frame) / 2:
        return False
    return bool((count.groupby(frame["trip"]).nunique() <= 1).all())


def _species(file: _File) -> None:
    source = file.source
    chosen = {fold(h) for name in (*source.where, *source.unless) for h in source.headers(name)}
    headers = clues.suggested("species", file.table.headers)
    if source.columns.get("species", "") is None or chosen.intersection(map(fold, headers)):
        return
    for header in headers:
        labels = file.peek(header, "label")
        if labels is None or not 1 < len(counts := labels.value_counts()) <= max(
            len(labels) / 3, 2
        ):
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
            weight=_weight(share, 0, np.inf if name in file.study.named_columns() else 0.05),
            private=f"They are: {listed(f'{text} ({n:,})' for text, n in counts.items())}.",
            column=header,
        )
        return


def _repeats(file: _File) -> None:
    """An id that comes again with the same length is the same fish."""
    if "fish" in file.source.columns:
        return
    table, length = file.table, file.table.frame["length"].to_numpy()
    within = [[name] for name in ("year", "trip") if name in table.frame and file.header(name)]
    for header in clues.suggested("fish", table.headers):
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
                    weight=_weight(later.mean(), 0.02, 0.2),
                    private=f"See {table.locate(table.frame.index[later])}.",
                )
                return


def _age_unit(file: _File) -> None:
    frame = file.table.frame
    if (
        file.source.age_unit
        or "age" not in frame
        or not len(age := frame["age"].dropna().to_numpy())
    ):
        return
    header, oldest = file.header("age"), np.quantile(age, 0.95)
    named = [unit for unit in ("months", "days") if clues.suggests(unit, header)]
    small = frame["length"].max() * MILLIMETRES[file.study.length_unit] < 300
    if named and oldest > 3 and not re.search("(?i)y(ea)?r", header):
        unit, why = named[0], f"The header '{header}' says that the ages are in {named[0]}"
    elif oldest > 150 or (small and oldest > 24 and np.median(age) > 12):
        unit = "days" if oldest > 150 else "months"
        why = f"Ages of {oldest:.0f} are common here, as if they were in {unit}"
    elif len(np.unique(age)) > 3 and not (age % 6).any():
        unit, why = "months", "Every age is a multiple of 6, as if they were in months"
    else:
        return
    file.doubt(
        f"{why}, but they were taken as years, and so was every rate.",
        "If they are years, set age_unit to years. If not, add",
        {"age_unit": unit},
        kind="age_unit",
        weight="do_not_use" if named or oldest > 150 else "caution",
    )


def _length_unit(file: _File) -> None:
    source, frame, unit = file.source, file.table.frame, file.study.length_unit
    if "length_unit" in source.columns:
        return
    named = clues.unit_in(file.header("length"))
    for header in clues.suggested("length_unit", file.table.headers):
        if (labels := file.peek(header, "label")) is None:
            continue
        units = labels.map({text: clues.unit_in(text) for text in labels.dropna().unique()})
        usual = np.log(frame["length"].groupby(units).median())
        # The column may tell how lengths were taken before someone converted them.
        if (
            len(usual) > 1
            and (usual + np.log([MILLIMETRES[u] for u in usual.index])).std() < usual.std()
        ):
            file.doubt(
                "The lengths are in mixed units, "
                f"by column '{header}', but all were taken as {unit}: "
                f"{(units.dropna() != unit).mean():.0%} of them are in another.",
                "Convert each row with",
                {"columns.length_unit": header},
                kind="mixed_units",
                weight="do_not_use",
            )
            return
        if len(usual) == 1 and not named:
            named = usual.index[0]
    if "age" in frame and (share := _far_from_their_age(frame)) >= 0.01:
        file.doubt(
            "The lengths seem to be in mixed units: "
            f"{share:.0%} of the aged fish are over five times as long as is usual for their age, "
            "or under a fifth.",
            "Convert them, or give each file's unit under length_unit, or each row's with",
            {"columns.length_unit": "<its header>"},
            kind="mixed_units",
            weight="do_not_use",
        )
    elif named and named != unit and source.length_unit is None:
        file.doubt(
            f"The file says that its lengths are in {named}, but they were taken as {unit}.",
            "State the file's unit with",
            {"length_unit": named},
            kind="length_unit",
            weight="caution",
        )


def _far_from_their_age(frame: pd.DataFrame) -> float:
    """The share of fish past their first year whose length is far from their age's median."""
    step = max(len(frame) // 20_000, 1)
    age, length = (frame[name].to_numpy()[::step] for name in ("age", "length"))
    age, length = np.floor(age[age >= 1]), length[age >= 1]
    order = np.lexsort([length, age])
    _, start, count = np.unique(age[order], return_index=True, return_counts=True)
    ratio = length[order] / np.repeat(length[order][start + count // 2], count)
    far = np.sum((ratio > 5) | (ratio < 0.2))
    return far / len(age) if far >= 3 else 0.0


def _trips(file: _File) -> None:
    frame = file.table.frame
    if (
        "trip" not in frame
        or "year" not in frame
        or isinstance(file.source.columns.get("trip"), list)
    ):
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
            weight=_weight(share, 0.1),
        )


def _future(file: _File) -> None:
    frame = file.table.frame
    if "_first_day" in frame and (rows := frame["_first_day"] > date.today().toordinal()).any():
        file.doubt(
            f"The date is in the future in {rows.sum():,} of {len(rows):,} rows.",
            "Mend them. Two-digit years are read as 1950 to 2049.",
            {},
            kind="future_dates",
            weight=_weight(rows.mean(), 0.01 if file.study.uses_dates() else np.inf),
            private=f"See {file.table.locate(frame.index[rows])}.",
        )


def _real_na(file: _File) -> None:
    """NA among other two-letter codes, in a file that uses it nowhere else."""
    table, source = file.table, file.source
    for name in sorted(file.study.named_columns().intersection(table.frame) - {"year", "trip"}):
        labels = table.frame[name]
        if not labels.hasnans or name in source.not_missing or "NA" in source.missing:
            continue
        if not all(re.fullmatch("[A-Z]{2,3}", str(text)) for text in labels.dropna().unique()):
            continue
        header = file.header(name)
        if (rows := table.text(header).matches("(?-i:NA)")).any() and not any(
            table.text(other).matches("NA").any() for other in table.headers if other != header
        ):
            file.doubt(
                f"In {rows.sum():,} of {len(rows):,} rows, "
                f"column '{header}' holds NA among codes like it, and that was read as missing.",
                "If that is right, list NA under missing. If it is a label, add",
                {f"not_missing.{name}": "NA"},
                kind="label_na",
                weight=_weight(rows.mean(), 0.02),
            )


def _gaps(file: _File) -> None:
    """A column that only some of the files have."""
    table = file.table
    for name in [*table.frame, "date"] if len(table.files) > 1 else []:
        has = [bool(body.layout.places(file.header(name))) for body in table.bodies]
        if any(has) and not all(has):
            lacking = listed(own for own, found in zip(table.files, has, strict=True) if not found)
            file.doubt(
                f"Column '{file.header(name)}' is not in {lacking}, and counts as blank there.",
                "Give it the same header in every file.",
                {},
                kind="column_in_some_files",
                weight="caution" if name in ("min_size", "max_size", "trip") else "note",
            )
