"""Doubts about values that were read, but seem to mean something else."""

import re
from datetime import date

import numpy as np
import pandas as pd

from agebook.study import header_hints, pieces
from agebook.study.shapes import File
from agebook.units import MILLIMETRES, convert_length
from support.checks import graded


def check(file: File) -> None:
    """Give a notice for each misreading that the file suggests."""
    for look in (_age_unit, _length_unit, _future, _real_na):
        look(file)


def _age_unit(file: File) -> None:
    frame = file.table.frame
    if file.source.age_unit or "age" not in frame or not frame["age"].count():
        return
    age = frame["age"].dropna().to_numpy()
    header, oldest = file.header("age"), np.quantile(age, 0.95)
    named = [unit for unit in ("months", "days") if header_hints.suggests(unit, header)]
    small = convert_length(frame["length"].max(), file.study.length_unit, "mm") < 300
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


def _length_unit(file: File) -> None:
    source, frame, unit = file.source, file.table.frame, file.study.length_unit
    if "length_unit" in source.columns:
        return
    named = header_hints.unit_in(file.header("length"))
    for header in header_hints.suggested("length_unit", file.table.headers):
        if (labels := file.peek(header, "label")) is None:
            continue
        units = labels.map({text: header_hints.unit_in(text) for text in labels.dropna().unique()})
        usual = np.log(frame["length"].groupby(units).median())
        as_mm = usual + np.log([MILLIMETRES[own] for own in usual.index])
        # The column may tell how lengths were taken before someone converted them.
        if len(usual) > 1 and as_mm.std() < usual.std():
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
    if pieces.units_differ(file):
        return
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


def _future(file: File) -> None:
    frame = file.table.frame
    if "_first_day" in frame and (rows := frame["_first_day"] > date.today().toordinal()).any():
        file.doubt(
            f"The date is in the future in {rows.sum():,} of {len(rows):,} rows.",
            "Mend them. Two-digit years are read as 1950 to 2049.",
            {},
            kind="future_dates",
            weight=graded(rows.mean(), 0.01 if file.study.uses_dates() else np.inf),
            private=f"See {file.table.locate(frame.index[rows])}.",
        )


def _real_na(file: File) -> None:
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
                weight=graded(rows.mean(), 0.02),
            )
