"""Write a first study.yml for a file of fish, marking each guess."""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from support.errors import InputError, about, collected
from support.files import values
from support.files.layout import Layout, find_layout
from support.files.sheets import open_sheets, read_bytes

SAMPLE = 5000
#: For each of our names: words that suggest it in a header, and words that rule it out.
_CLUES = {
    "age": (r"ages?|annuli|edad|alter", r"calend[ae]r|reader|method|code|error"),
    "length": (
        r"length|len|f?fl|[mn]?tl|sl|size|mm|cm|inches|longitud|talla",
        r"weight|wt|depth|otolith|mesh|limit|min|max|type|code|units?",
    ),
    "calendar_age": (r"calend[ae]r( age)?", r"year|date"),
    "trip": (
        r"trip|collection|haul|tow|set|sampling unit|station",
        r"start|end|date|time|depth|type|length",
    ),
    "date": (r"date", r"numeric|start|end|birth|aged|read|entry"),
    "year": (r"year|yr", r"fraction|class|birth|age"),
    "fishery": (r"fishery|fleet|sector", r"$^"),
    "sex": (r"sex", r"$^"),
}
_UNITS = {"mm": r"mm|millimet\w+", "cm": r"cm|centimet\w+", "in": r"in|inch|inches"}

_OPTIONAL = """
# Everything below is optional. To use a section, remove the "# " before its lines.
# The guide's study-file page lists every key.

# size_limits:                 # without these, no size-limit correction is made
#   - min: 8 in                # also max, from and to (years or dates); later rules win
#     where: {fishery: [REC, CM]}

# growth:
#   variance: constant_sd      # by default, whichever of constant SD and CV fits better
#   fixed: {t0: 0}

# compare: {by: sex}           # test whether groups grow alike

# length_at_age:
#   where: {fishery: [REC, CM]}   # the fishery-dependent fish
#   plus_group: 20
#   periods: [{to: 2009}, {from: 2010}]

# key:
#   bin_width: 25 mm
#   plus_group: 10
#   by: [fishery]

# mortality: {first_age: 3}

# design_effects: {by: [year]}   # needs a trip column

# lengths: {file: lengths.csv}   # all measured fish, if they are in another file
# reweight: true                 # if otoliths were chosen by length

# hindcast:
#   catch: {file: catch.csv}         # year, state, mode, catch
#   population: {file: census.csv}   # year, state, people
"""


def write_study(folder: Path, ages: Path, sheet: str | None = None) -> tuple[Path, list[str]]:
    """Write `folder/study.yml`, and return it with the choices that are left to the analyst."""
    target = folder / "study.yml"
    if os.path.lexists(target):
        raise InputError(
            f"{target} exists already, and was left as it is.", "Choose another folder."
        )
    with about(ages.name), collected():
        try:
            layout = find_layout(open_sheets(read_bytes(ages)), sheet, _has_fish)
        except InputError as error:
            if error.notice.kind == "several_sheets":
                raise InputError(error.notice.text, "Choose one with --sheet NAME") from None
            raise
        cells = layout.cells(range(len(layout.headers)), SAMPLE)[0].map(values.tidy)
    cells = cells.mask(cells.map(str.casefold).isin(values.MISSING))
    found = {name: _candidates(name, layout, cells) for name in _CLUES}

    lines, open_choices = [], []
    rivals = [i for i in _candidates("length", layout, cells, True) if i not in found["length"]]
    for name, places in found.items():
        required = name in ("age", "length")
        if len(places) == 1:
            lines.append(
                f"    {name}: {_header(layout, places[0])}   # guess: "
                f"{_about(name, cells[places[0]])}"
            )
            if name == "length" and rivals:
                lines.append("    # Other columns that could be the length:")
                lines += [
                    f"    # length: {_header(layout, i)}   # {_about(name, cells[i])}"
                    for i in rivals
                ]
        elif places or required:
            ask = "CHOOSE ONE" if required else "Optional"
            lines.append(
                f'    # {ask}: to use a column as {name}, remove the "# " before its line.'
            )
            places = places or [i for i in cells if layout.headers[i] and len(_numbers(cells[i]))]
            lines += [
                f"    # {name}: {_header(layout, i)}   # {_about(name, cells[i])}" for i in places
            ]
            if required:
                open_choices.append(f"{name}, from: {', '.join(layout.headers[i] for i in places)}")
    unit, why = _unit(layout, cells, found["length"])
    species, source = _species(layout, cells, ages)
    try:
        file = Path(os.path.relpath(ages.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        file = ages.resolve().as_posix()
    head = [
        "# Check every line marked as a guess, then run: agebook check study.yml",
        f"species: {_quoted(species)}   # guess: from {source}",
        f"length_unit: {unit}   # guess: {why}. One of mm, cm, in",
        "ages:",
        f"  file: {_quoted(file)}",
        *([f"  sheet: {_quoted(layout.sheet.name)}"] if layout.sheet.name else []),
        "  columns:   # our name: the file's header",
    ]
    folder.mkdir(parents=True, exist_ok=True)
    with target.open("x", encoding="utf-8") as out:
        out.write("\n".join(head + lines) + "\n" + _OPTIONAL)
    return target, open_choices


def _words(header: str) -> str:
    return " ".join(
        re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold())
    )


def _suggests(pattern: str, header: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", _words(header)))


def _has_fish(layout: Layout) -> bool:
    """Does this row have an age header and another for length, unlike a title?"""
    short = [header for header in layout.named if len(header.split()) <= 4]
    age, length = (
        {h for h in short if _suggests(_CLUES[name][0], h)} for name in ("age", "length")
    )
    return bool(age and length - age)


def _numbers(cells: pd.Series) -> np.ndarray:
    """The column's numbers, if most of its cells are numbers."""
    readings = [values.number_readings(cell.rstrip("+")) for cell in cells.dropna()]
    numbers = [min(reading.values()) for reading in readings if reading]
    return np.array(numbers if len(numbers) > len(readings) / 2 else [])


def _candidates(name: str, layout: Layout, cells: pd.DataFrame, every: bool = False) -> list[int]:
    """The columns whose header and values both suit the name, fullest first."""
    yes, no = _CLUES[name]
    places = [
        i
        for i, h in enumerate(layout.headers)
        if _suggests(yes, h) and not _suggests(no, h) and cells[i].count()
    ]
    if name in ("age", "calendar_age", "length", "year"):
        places = [i for i in places if len(_numbers(cells[i]))]
    if name == "year":
        places = [i for i in places if 1800 < np.median(_numbers(cells[i])) < 2200]
    if name == "date":
        places = [
            i for i in places if cells[i].dropna().map(values.date_readings).map(bool).mean() > 0.8
        ]
    # A header that is our very name is read without being mapped, so it cannot be left open.
    exact = [i for i in places if values.fold(layout.headers[i]) == name]
    return (not every and exact) or sorted(places, key=lambda i: -cells[i].count())


def _about(name: str, cells: pd.Series) -> str:
    numbers = _numbers(cells) if name not in ("trip", "date") else np.empty(0)
    kind = (
        f"{min(numbers):g} to {max(numbers):g}"
        if len(numbers)
        else f"{cells.nunique():,} different values"
    )
    if name in ("fishery", "sex") and cells.nunique() <= 8:
        kind = ", ".join(map(_quoted, sorted(cells.dropna().unique())))
    return f"{kind}; filled in {cells.count() / len(cells):.0%} of rows"


def _unit(layout: Layout, cells: pd.DataFrame, places: list[int]) -> tuple[str, str]:
    if not places:
        return "mm", "the default"
    header = layout.headers[places[0]]
    caveat = "; change it if you choose another length" if len(places) > 1 else ""
    for unit, pattern in _UNITS.items():
        if re.search(rf"\b(?:{pattern})$", _words(header)):
            return unit, f"from the header {_quoted(header)}{caveat}"
    longest = np.quantile(_numbers(cells[places[0]]), 0.99)
    unit, doubt = ("mm", "") if longest > 150 else ("cm", ", which could also be inches")
    return unit, f"{_quoted(header)} reaches about {longest:.0f}{doubt}{caveat}"


def _species(layout: Layout, cells: pd.DataFrame, file: Path) -> tuple[str, str]:
    for place in layout.places("species"):
        if len(names := cells[place].dropna().unique()) == 1:
            return names[0][:200], "the species column"
    return re.sub(r"[_-]+", " ", file.stem).strip().capitalize() or "My stock", "the file's name"


def _header(layout: Layout, place: int) -> str:
    """The header as the study must name it, numbered if it is repeated."""
    header = layout.headers[place]
    twins = [
        i for i, other in enumerate(layout.headers) if values.fold(other) == values.fold(header)
    ]
    return _quoted(f"{header} ({twins.index(place) + 1})" if len(twins) > 1 else header)


def _quoted(text: str) -> str:
    style = None if text.isprintable() else '"'
    return yaml.safe_dump(text, allow_unicode=True, width=np.inf, default_style=style).splitlines()[
        0
    ]
