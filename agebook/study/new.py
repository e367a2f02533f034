"""Write a first study.yml for a file of fish, marking each guess and how sure it is."""

import os
import re
import textwrap
from collections.abc import Iterator
from itertools import chain, starmap
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from agebook.checks.recording import length_step
from agebook.files.read import open_table
from agebook.kinds import Fault
from agebook.study import guesses
from agebook.study.fish import Fish, read_fish
from agebook.study.guesses import ColumnSummary, candidates
from agebook.study.load import WholeStudy, undotted
from agebook.study.sampling import SamplingDesign
from agebook.study.schema import FishSource
from support.columns import is_whole
from support.errors import InputError, Notice, collected

#: A comment, and the settings that it explains.
Offer = tuple[str, dict[str, Any]]
_COLUMNS = ("age", "length", "calendar_age", "trip", "date", "year", "fishery", "sex", "weight")
#: Lengths in steps of over this share of their median are worth a question about rounding.
WIDE_STEP = 0.025
#: For errors whose own remedy is a line in the study file, which is not there yet.
_REMEDIES = {
    "several_sheets": "Choose one with --sheet NAME",
    "stacked_tables": "Save the table that you want as a file of its own.",
}
_OPTIONAL = """
# Everything below is optional. To use a section, remove the "# " before its lines.
# The guide's study-file page lists every key.

# size_limits:                 # without these, no size-limit correction is made
#   - min: 8 in                # also max, from and to (years or dates); later rules win
#     where: {fishery: [REC, CM]}

# growth:
#   variance: constant_sd      # by default, chosen from the data
#   fixed: {t0: 0}
#   by: sex                    # a curve for each group, beside the pooled one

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
"""
_REWEIGHT = "# reweight: true                 # if otoliths are length-stratified\n"
_HINDCAST = """
# hindcast:
#   catch: {file: catch.csv}         # year, state, mode, catch
#   population: {file: census.csv}   # year, state, people
"""


def write_study(folder: Path, ages: Path, sheet: str | None = None) -> tuple[Path, list[str]]:
    """Write `folder/study.yml`, and return it with the columns that the analyst must choose."""
    target = folder / "study.yml"
    if os.path.lexists(target):
        raise InputError(
            f"{target} exists already, and was left as it is.",
            "Choose another folder.",
            kind=Fault.EXISTS,
        )
    try:
        with collected():
            table = open_table(
                FishSource(file=str(ages), sheet=sheet), Path(), [], guesses.has_fish
            )
    except InputError as error:
        remedy = _REMEDIES.get(error.notice.kind)
        raise (
            InputError(error.notice.but(remedy=remedy, settings={})) if remedy else error
        ) from None
    columns = guesses.columns_of(table)
    trial, mapped, choices = _map_columns(columns)
    lengths = [column for column in columns if column.header == trial.get("length")]
    unit, why = (
        guesses.length_unit(lengths[0], columns) if lengths else ("mm", "(unsure): the default")
    )
    if "length" in choices:
        why += ". Change it if you choose another length"
    species, source = _species(columns, ages)
    try:
        file = Path(os.path.relpath(ages.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        file = ages.resolve().as_posix()

    codes = sorted({code for c in columns if c.header in trial.values() for code in c.codes})
    own = {"file": str(ages), "sheet": sheet, "columns": trial, "missing": codes}
    study = {"species": species, "length_unit": unit, "ages": own}
    fish, shapes = _try(study, columns)
    kept = [lines for name, lines in mapped.items() if f"ages.columns.{name}" not in study]
    offers = dict([*_design(fish), *_topics(columns, trial)] if fish and lengths else [])
    lines = [
        "# Check every line marked as a guess, then run: agebook check study.yml",
        f"# It describes all {table.rows:,} rows of the file.",
        _line("species", species, f"guess {source}"),
        _line("length_unit", unit, f"guess {why}. One of mm, cm, in"),
        "ages:",
        "  " + _line("file", file),
        *(["  " + _line("sheet", table.layout.sheet.name)] if table.layout.sheet.name else []),
        *(["  " + _line("missing", codes, "guess (likely): codes for no value")] if codes else []),
        *(f"  {line}" for line in shapes["ages"]),
        "  columns:   # our name: the file's header",
        *(f"    {line}" for line in chain(*kept, shapes["ages.columns"])),
        *chain(*starmap(_offer, offers.items())),
    ]
    offered = any("reweight" in settings for settings in offers.values())
    optional = _OPTIONAL + ("" if offered else _REWEIGHT) + _HINDCAST
    folder.mkdir(parents=True, exist_ok=True)
    with target.open("x", encoding="utf-8", errors="replace") as out:
        out.write("\n".join(lines) + "\n" + optional)
    return target, [f"{name}, from: {', '.join(headers)}" for name, headers in choices.items()]


def _map_columns(
    columns: list[ColumnSummary],
) -> tuple[dict[str, Any], dict[str, list[str]], dict[str, list[str]]]:
    """For each of our names: the header to try the file with, its lines, and any open choice."""
    trial: dict[str, Any] = {}
    mapped, choices = {}, {}
    for name in _COLUMNS:
        every, required = candidates(name, columns), name in ("age", "length")
        # A header that is our very name is read without being mapped, so it cannot be left open.
        found = [column for column in every if column.sureness(name) == "sure"] or every
        if len(found) == 1:
            trial[name], about = found[0].header, found[0].about(name)
            parts = guesses.trip_parts(found[0], columns) if name == "trip" else []
            if len(parts) > 1:
                trial[name], about = parts, "its numbers come again in each of these"
            lines = [_line(name, trial[name], f"guess ({found[0].sureness(name)}): {about}")]
            found = [column for column in every if column not in found and name == "length"]
            lines += ["# Other columns that could be the length:"] if found else []
        elif found or required:
            ask = "CHOOSE ONE" if required else "Optional"
            lines = [f'# {ask}: to use a column as {name}, remove the "# " before its line.']
            trial[name] = found[0].header if found and required else None
            found = found or [column for column in columns if len(column.numbers)]
            if required:
                choices[name] = [column.header for column in found]
        else:
            continue
        mapped[name] = lines + [f"# {_line(name, c.header, c.about(name))}" for c in found]
    return trial, mapped, choices


def _try(
    study: dict[str, Any], columns: list[ColumnSummary]
) -> tuple[Fish | None, dict[str, list[str]]]:
    """Read the fish, following the remedy of each sure doubt and offering that of the others.

    The remedies that were followed are added to `study`. The lines for all of them are given by
    the section that they go in.
    """
    sections: dict[str, list[str]] = {"ages": [], "ages.columns": []}
    seen: set[str] = set()
    while True:
        fish, doubts, error = _read(study)
        findings = [*doubts, error] if error else doubts
        passed_over = {*seen, "no_column", "length_unit"}
        new = [n for n in findings if n.settings and n.kind not in passed_over]
        if not new:
            return fish, sections
        certain = [n for n in new if n is error or n.weight == "do_not_use"]
        # Repeated fish come first, since they can cause the other doubts.
        repeats = [n for n in new if n.kind == "repeated_fish"]
        notice = (repeats or certain or new)[0]
        seen.add(notice.kind)
        ((key, value),) = notice.settings.items()
        sure = notice in certain or notice.facts.get("sure")
        place, _, name = key.rpartition(".")
        lines = sections[place]
        lines += _comment(notice.text.split(": ", 1)[-1])
        if notice.kind == "several_species":
            lines += _species_lines(notice, columns)
        elif sure and "<" not in str(value) and notice.kind != "date_order":
            lines.append(_line(name, value, "guess (likely)"))
            study[key] = value
        else:
            lines += [*_comment(f"{notice.remedy}:"), "# " + _line(name, value)]


def _read(study: dict[str, Any]) -> tuple[Fish | None, list[Notice], Notice | None]:
    """The study's fish, the doubts about them, and the error if they cannot be read."""
    fish, error = None, None
    with collected() as notices:
        try:
            fish = read_fish(WholeStudy.model_validate(undotted(study)), Path())
        except InputError as stopped:
            error = stopped.notice
    return fish, [notice for notice in notices if notice.weight != "note"], error


def _species_lines(notice: Notice, columns: list[ColumnSummary]) -> list[str]:
    counts = next(c for c in columns if c.written == notice.facts["column"]).counts
    name = next(iter(notice.settings["ages.where"]))
    lines = [_line("where", {name: text}, f"{n:,} rows") for text, n in counts[:20].items()]
    return ['# CHOOSE ONE species: remove the "# " before its line.', *(f"# {x}" for x in lines)]


def _design(fish: Fish) -> Iterator[Offer]:
    """Offers for the way that the fish seem to have been sampled and recorded."""
    frame = fish.aged
    if chosen := SamplingDesign(fish).length_stratified:
        yield (
            "The share of fish that were aged varies with length, "
            "as in length-stratified sampling. "
            "Allow for that with one of these; the second takes the width of the classes.",
            chosen.remedy | {"growth.stratified": f"{fish.bin_width(None):g} {fish.unit}"},
        )
    step = length_step(frame["length"])
    if step > WIDE_STEP * frame["length"].median():
        yield (
            "The lengths come in wide steps. If each is the lower edge of its class, use this.",
            {"ages.rounded_down_to": f"{step:.4g} {fish.unit}"},
        )
    if fish.age_scale.needs_birthday and is_whole(frame["age"]).all():
        yield (
            "The ages are whole, but fish were caught through the year. "
            "For fractional ages, put the stock's own birthday (month and day) here.",
            {"ages.birthday": "01-01"},
        )


def _topics(columns: list[ColumnSummary], trial: dict[str, Any]) -> Iterator[Offer]:
    """Offers for the topics that the other columns allow."""
    for column in [c for c in candidates("maturity", columns) if 1 < len(c.counts) <= 20][:1]:
        stages = sorted(column.counts.index)
        young = [s for s in stages if re.fullmatch("(?i)imm?(at\\w*)?|juv\\w*|virgin|0|no?", s)]
        yield (
            "For maturity, put each stage in its list, or under ignore. "
            "This split is a guess (unsure).",
            {
                "maturity": {
                    "column": column.header,
                    "immature": young,
                    "mature": [s for s in stages if s not in young],
                }
            },
        )
    reads = [c.header for c in columns if c.suits("reads")]
    if len(reads) > 1:
        yield ("These look like repeat reads, for ageing error.", {"ageing_error.reads": reads})
    usual = {c.header: np.median(c.numbers) for c in candidates("length", columns)}
    own = usual.pop(trial["length"])
    others = [header for header, median in usual.items() if 0.5 * own < median < 2 * own]
    if others:
        yield (
            "To convert between types of length, list those other than the one under columns.",
            {"length_types": others},
        )


def _offer(text: str, settings: dict[str, Any]) -> list[str]:
    return ["", *_comment(text), *(f"# {_line(key, value)}" for key, value in settings.items())]


def _species(columns: list[ColumnSummary], file: Path) -> tuple[str, str]:
    for column in candidates("species", columns):
        if len(column.counts) == 1 and not len(column.numbers):
            return column.counts.index[0][:200], f"(likely): from the column {column.written}"
    name = re.sub(r"[\W_]+", " ", file.name.split(".")[0]).strip().capitalize()
    return name[:200] or "My stock", "(unsure): from the file's name"


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(_printable(text), 90)]


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _line(key: str, value: Any, comment: str = "") -> str:
    text = yaml.safe_dump([value], allow_unicode=True, width=np.inf, default_flow_style=True)
    return f"{key}: {text.strip()[1:-1]}" + (f"   # {_printable(comment)}" if comment else "")
