"""Write a first study.yml for a file of fish, marking each guess and how sure it is."""

import os
import re
import textwrap
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from agebook.files.formats import find_files, open_sheets
from agebook.files.layout import Layout, find_layout
from agebook.files.read import open_table
from agebook.files.sheets import read_bytes
from agebook.files.table import Table
from agebook.files.values import fold
from agebook.kinds import Fault
from agebook.study import guesses
from agebook.study.column_map import ColumnMap, map_columns
from agebook.study.guesses import ColumnSummary, candidates
from agebook.study.proposals import Proposal, proposals_for
from agebook.study.schema import FishSource
from support.errors import InputError, collected, listed

#: For errors whose own remedy is a line in the study file, which is not there yet.
_REMEDIES = {
    "several_sheets": "Choose one with --sheet NAME",
    "stacked_tables": "Save the table that you want as a file of its own.",
}
_UNCOMMENT = 'remove the "# " before its line.'
_OPTIONAL = """
# Everything below is optional. To use a section, remove the "# " before its lines.
# The guide's study-file page lists every key.

# about:                       # what the report says of the data, and cannot read in them
#   scientific_name: Genus species
#   length: fork               # or total, or standard
#   region: the Gulf of Mexico
#   collected_by: the state's port samplers
#   aged_from: sectioned otoliths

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
    """Write `folder/study.yml`, and return it with the choices that the analyst must make."""
    target = folder / "study.yml"
    if os.path.lexists(target):
        raise InputError(
            f"{target} exists already, and was left as it is.",
            "Choose another folder.",
            kind=Fault.EXISTS,
        )
    like, others = ([], []) if sheet else _sheets(ages)
    table = _open(ages, like or sheet)
    columns = guesses.columns_of(table)
    _refuse_tally(table, columns)
    mapping = map_columns(columns)
    choices = ({"sheet": [like, *like]} if like else {}) | mapping.choices

    source = _source_lines(ages, folder, table, like, others)
    codes = sorted({code for column in mapping.used for code in column.codes})
    if codes:
        source.append(_line("missing", codes, "guess (likely): codes for no value"))
    species, why = _species(columns, ages)
    lines = [
        "# Check every line marked as a guess, then run: agebook check study.yml",
        f"# It describes all {table.rows:,} rows of the file.",
        _line("species", species, f"guess {why}"),
    ]
    if mapping.key == "ageing_error":
        lines += _reads_section(source, mapping)
    else:
        stated = {"file": str(ages), "sheet": sheet, "missing": codes}
        proposals = proposals_for(stated, mapping, choices, columns)
        lines += _fish_section(source, mapping, proposals)
    folder.mkdir(parents=True, exist_ok=True)
    with target.open("x", encoding="utf-8", errors="replace") as out:
        out.write("\n".join(lines) + "\n")
    return target, [
        f"{name}, from: {', '.join(map(_yaml, options))}" for name, options in choices.items()
    ]


def _sheets(file: Path) -> tuple[list[str], list[str]]:
    """The sheets with the same headers as the fish's, if there are several; and every sheet."""
    layouts: list[Layout] = []
    with collected():
        try:
            sheets = open_sheets(read_bytes(find_files([str(file)], Path())[0]), None)
        except InputError:  # reading the table will say so, and name the file
            return [], []
        for sheet in sheets:
            with suppress(InputError):  # an empty sheet
                layouts += [find_layout([sheet], None, guesses.has_fish)] if sheet.name else []
    if len(layouts) < 2:
        return [], []
    every = [str(layout.sheet.name) for layout in layouts]
    with_fish = [layout for layout in layouts if guesses.has_fish(layout)]
    widest = max(with_fish or layouts, key=lambda layout: len(layout.named))
    headers = set(map(fold, widest.named))
    like = [layout for layout in layouts if set(map(fold, layout.named)) == headers]
    if len(like) < max(len(with_fish), 2):
        return [], every
    return [str(layout.sheet.name) for layout in like], every


def _open(file: Path, sheet: str | list[str] | None) -> Table:
    try:
        with collected():
            return open_table(FishSource(file=str(file), sheet=sheet), Path(), [], guesses.has_fish)
    except InputError as error:
        remedy = _REMEDIES.get(error.notice.kind)
        raise (
            InputError(error.notice.but(remedy=remedy, settings={})) if remedy else error
        ) from None


def _refuse_tally(table: Table, columns: list[ColumnSummary]) -> None:
    if headers := guesses.maturity_tally(columns):
        raise InputError(
            f"{table.name} looks like a tally of maturity: each row has numbers of fish, under "
            f"'{headers[0]}' and '{headers[1]}'. A study needs one stage on each row.",
            "Reshape it with the recipe for a tally of maturity, on the guide's page on files.",
            kind=Fault.MATURITY_TALLY,
        )


def _source_lines(
    file: Path, folder: Path, table: Table, like: list[str], sheets: list[str]
) -> list[str]:
    """The lines that name the file and its sheet."""
    try:
        path = Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        path = file.resolve().as_posix()
    lines = [_line("file", path)]
    if like:
        # They may be the sexes or the years, or else copies of the same fish.
        lines.append(f"# CHOOSE ONE: these sheets have the same headers. To use one, {_UNCOMMENT}")
        lines.append("# " + _line("sheet", like, "all of them, if no fish is in two"))
        lines += ["# " + _line("sheet", name) for name in like]
    elif name := table.layout.sheet.name:
        unread = [other for other in sheets if other != name]
        lines.append(_line("sheet", name, f"not read: {listed(unread, 20)}" if unread else ""))
    return lines


def _reads_section(source: list[str], mapping: ColumnMap) -> list[str]:
    """The lines for a file that holds only reads."""
    columns = _column_lines(mapping, replaced=set())
    return [
        "# No header suggests a length, so this is a study of ageing error alone.",
        "ageing_error:",
        "  file:",
        *_indented(source, 4),
        *(["    columns:   # our name: the file's header"] if columns else []),
        *_indented(columns, 6),
        *(["  " + _line("reads", mapping.reads, "guess (likely)")] if mapping.reads else []),
    ]


def _fish_section(source: list[str], mapping: ColumnMap, proposals: list[Proposal]) -> list[str]:
    """The lines for a file of aged or of measured fish, and the offers that follow them."""

    def under(section: str, gap: bool = False) -> list[str]:
        own = [proposal for proposal in proposals if proposal.section == section]
        return [line for proposal in own for line in _proposal_lines(proposal, gap)]

    replaced = {
        line.key for p in proposals if p.section == "columns" and p.stated for line in p.lines
    }
    columns = _column_lines(mapping, replaced) + under("columns")
    if any(proposal.only_if for proposal in proposals):
        columns.append('# Once you have chosen, see each comment that starts with "Only if".')
    offered = any(line.key == "reweight" for proposal in proposals for line in proposal.lines)
    optional = _OPTIONAL + ("" if offered else _REWEIGHT) + _HINDCAST
    no_ages = []
    if mapping.key == "lengths":
        optional = "\n# The guide's study-file page lists every key."
        no_ages = _comment(
            "No header suggests an age, so these are taken as measured fish. If a column does "
            "hold ages, change lengths to ages on the next line, and map age under columns."
        )
    return [
        *under("unit"),
        *no_ages,
        f"{mapping.key}:",
        *_indented(source + under("source"), 2),
        "  columns:   # our name: the file's header",
        *_indented(columns, 4),
        *under("study", gap=True),
        *optional.splitlines(),
    ]


def _column_lines(mapping: ColumnMap, replaced: set[str]) -> list[str]:
    lines = []
    for name, guess in mapping.guesses.items():
        if name in replaced:
            continue
        if guess.line:
            lines.append(_line(*guess.line))
            lines += [f"# Other columns that could be the {name}:"] if guess.options else []
        else:
            ask = "CHOOSE ONE" if name in mapping.choices else "Optional"
            lines.append(f"# {ask}: to use a column as {name}, {_UNCOMMENT}")
        lines += ["# " + _line(*option) for option in guess.options]
    return lines


def _proposal_lines(proposal: Proposal, gap: bool) -> list[str]:
    condition = f"Only if you choose {proposal.only_if}. " if proposal.only_if else ""
    start = "" if proposal.stated else "# "
    settings = [start + _line(*line) for line in proposal.lines]
    return [*([""] if gap else []), *_comment(condition + proposal.why), *settings]


def _indented(lines: list[str], spaces: int) -> list[str]:
    return [f"{'':{spaces}}{line}" for line in lines]


def _species(columns: list[ColumnSummary], file: Path) -> tuple[str, str]:
    for column in candidates("species", columns):
        if len(column.counts) == 1 and not len(column.numbers):
            return column.counts.index[0][:200], f"(likely): from the column {column.written}"
    name = re.sub(r"[\W_]+", " ", file.name.split(".")[0]).strip().capitalize()
    return name[:200] or "My stock", "(unsure): from the file's name"


def _comment(text: str) -> list[str]:
    paragraphs = map(_printable, text.split("\n"))
    return [f"# {line}" for paragraph in paragraphs for line in textwrap.wrap(paragraph, 90)]


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _yaml(value: Any) -> str:
    text = yaml.safe_dump(
        [value], allow_unicode=True, width=np.inf, default_flow_style=True, sort_keys=False
    )
    return text.strip()[1:-1]


def _line(key: str, value: Any, comment: str = "") -> str:
    return f"{key}: {_yaml(value)}" + (f"   # {_printable(comment)}" if comment else "")
