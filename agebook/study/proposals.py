"""Try a new file under each choice that is still open, and propose the settings that it needs.

A setting is stated only if every choice leads to it. Any other waits, as a comment.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, product
from pathlib import Path
from typing import Any

import numpy as np

from agebook.checks.recording import length_step
from agebook.study import guesses, header_hints
from agebook.study.ages import month_caught
from agebook.study.column_map import REQUIRED, ColumnMap, Line
from agebook.study.fish import Fish, read_fish
from agebook.study.guesses import ColumnSummary, candidates
from agebook.study.load import WholeStudy, undotted
from agebook.study.sampling import SamplingDesign
from support.columns import is_whole
from support.errors import InputError, Notice, collected

#: Lengths in steps of over this share of their median are worth a question about rounding.
WIDE_STEP = 0.025
#: No more sets of choices are tried than this, since each reads the file again.
_MOST_TRIALS = 24
#: A column of stages, or of edge codes, has no more labels than this.
_MOST_LABELS = 20


@dataclass(frozen=True)
class Proposal:
    """Some lines of the study file, and the comment that explains them."""

    section: str  # "unit", at the top; "source" or its "columns"; or "study", after the source
    why: str
    lines: list[Line]
    stated: bool = False  # or else the lines are commented out
    only_if: str = ""  # the choices that it waits for

    @property
    def identity(self) -> str:
        """What it sets. Its comments may differ from one trial to the next."""
        settings = [(line.key, line.value) for line in self.lines]
        return repr((self.section, self.stated, settings or self.why))


@dataclass(frozen=True)
class Trial:
    """One way to make the open choices, and what came of it."""

    chosen: dict[str, Any]
    proposals: dict[str, Proposal]  # by identity
    readable: bool


def proposals_for(
    source: dict[str, Any],
    mapping: ColumnMap,
    choices: dict[str, list[Any]],
    columns: list[ColumnSummary],
) -> list[Proposal]:
    """What to add to `source`, which holds the file's keys other than its columns."""
    trials = []
    for options in islice(product(*choices.values()), _MOST_TRIALS):
        trials.append(_trial(source, mapping, dict(zip(choices, options, strict=True)), columns))
    all_tried = len(trials) == math.prod(map(len, choices.values()))
    # A choice under which the file cannot be read is no reason to hold back the others' settings.
    usable = [trial for trial in trials if trial.readable] or trials
    found: dict[str, Proposal] = {}
    for trial in trials:
        for identity, proposal in trial.proposals.items():
            if identity in found:
                continue
            if not (all_tried and all(identity in other.proposals for other in usable)):
                having = [other for other in trials if identity in other.proposals]
                proposal = replace(proposal, stated=False, only_if=_in_words(having, choices))
            found[identity] = proposal
    return list(found.values())


def _in_words(trials: list[Trial], choices: dict[str, list[Any]]) -> str:
    """The choices that these trials made, but for any in which they took every option."""
    narrowed, every = [], []
    for name, options in choices.items():
        taken = [option for option in options if any(t.chosen[name] == option for t in trials)]
        every.append(f"{' or '.join(map(str, taken))} as {name}")
        if len(taken) < len(options):
            narrowed.append(every[-1])
    return ", and ".join(narrowed or every)


def _trial(
    source: dict[str, Any], mapping: ColumnMap, chosen: dict[str, Any], columns: list[ColumnSummary]
) -> Trial:
    mapped = mapping.stated | {name: value for name, value in chosen.items() if name != "sheet"}
    length = _first_column(mapped["length"], columns)
    unit, why = guesses.length_unit(length, columns)
    unit_line = Line("length_unit", unit, f"guess {why}. One of mm, cm, in")
    own = source | {"columns": mapped, "sheet": chosen.get("sheet", source["sheet"])}
    study = {"species": "Trial", "length_unit": unit, mapping.key: own}
    fish, remedies = _follow_remedies(study, mapping.key, columns)
    proposals = [Proposal("unit", "", [unit_line], stated=True), *remedies]
    if fish:
        proposals += _reader(study, mapping.key, columns)
        proposals += _rounding(fish, mapping.key)
        if mapping.key == "ages":
            proposals += _ages(fish, _first_column(mapped["age"], columns), columns)
        proposals += _topics(mapped, length, columns)
    return Trial(chosen, {proposal.identity: proposal for proposal in proposals}, bool(fish))


def _first_column(value: Any, columns: list[ColumnSummary]) -> ColumnSummary:
    header = value["any"][0] if isinstance(value, dict) else value
    return next(column for column in columns if column.header == header)


def _follow_remedies(
    study: dict[str, Any], key: str, columns: list[ColumnSummary]
) -> tuple[Fish | None, list[Proposal]]:
    """Read the fish, following the remedy of each sure doubt and offering that of the others.

    The remedies that were followed are added to `study`.
    """
    proposals: list[Proposal] = []
    seen = {"no_column", "length_unit"}
    while True:
        fish, doubts, error = _read(study)
        findings = [*doubts, error] if error else doubts
        new = [n for n in findings if len(n.settings) == 1 and n.kind not in seen]
        if new:
            certain = [n for n in new if n is error or n.weight == "do_not_use"]
            # Repeated fish come first, since they can cause the other doubts.
            repeats = [n for n in new if n.kind == "repeated_fish"]
            notice = (repeats or certain or new)[0]
            seen.add(notice.kind)
            sure = notice in certain or bool(notice.facts.get("sure"))
            proposals.append(_remedy(notice, sure, columns))
            if proposals[-1].stated:
                study |= notice.settings
        elif not error:
            return fish, proposals
        elif name := _optional_at_fault(error, study, key):
            study[f"{key}.columns.{name}"] = None
            line = Line(name, None, "left out, until that is corrected")
            proposals.append(Proposal("columns", _finding(error), [line], stated=True))
        else:
            why = f"The file cannot be read as it stands. {_finding(error)}"
            return None, [*proposals, Proposal("source", why, [])]


def _read(study: dict[str, Any]) -> tuple[Fish | None, list[Notice], Notice | None]:
    """The study's fish, the doubts about them, and the error if they cannot be read."""
    fish, error = None, None
    with collected() as notices:
        try:
            fish = read_fish(WholeStudy.model_validate(undotted(study)), Path())
        except InputError as stopped:
            error = stopped.notice
    return fish, [notice for notice in notices if notice.weight != "note"], error


def _finding(notice: Notice) -> str:
    """The notice's text, without the file's name."""
    return notice.text.split(": ", 1)[-1]


def _remedy(notice: Notice, sure: bool, columns: list[ColumnSummary]) -> Proposal:
    ((key, value),) = notice.settings.items()
    place, _, name = key.rpartition(".")
    section = "columns" if place.endswith(".columns") else "source"
    if notice.kind == "several_species":
        counts = next(c for c in columns if c.written == notice.facts["column"]).counts
        (header,) = value
        lines = [Line(name, {header: text}, f"{n:,} rows") for text, n in counts[:20].items()]
        ask = 'CHOOSE ONE species: remove the "# " before its line.'
        return Proposal(section, f"{_finding(notice)}\n{ask}", lines)
    if sure and "<" not in str(value) and notice.kind != "date_order":
        line = Line(name, value, "guess (likely)")
        return Proposal(section, _finding(notice), [line], stated=True)
    return Proposal(section, f"{_finding(notice)}\n{notice.remedy}:", [Line(name, value)])


def _optional_at_fault(error: Notice, study: dict[str, Any], key: str) -> str | None:
    """The name of a column that the error is about, if the study can do without it."""
    for name, value in study[key]["columns"].items():
        if name in REQUIRED[key] or f"{key}.columns.{name}" in study:
            continue
        headers = value if isinstance(value, list) else [value]
        if any(f"'{header}'" in error.text for header in headers):
            return name
    return None


def _offer(why: str, settings: dict[str, Any]) -> Proposal:
    return Proposal("study", why, [Line(key, value) for key, value in settings.items()])


def _reader(study: dict[str, Any], key: str, columns: list[ColumnSummary]) -> Iterator[Proposal]:
    """The column of readers, if each read of a fish has its own row."""
    readers = [column for column in candidates("reader", columns) if len(column.counts) > 1]
    if key == "ages" and study.get("ages.columns.fish") and len(readers) == 1:
        why = "guess (likely): each row is one read, for ageing error"
        yield Proposal("columns", "", [Line("reader", readers[0].header, why)], stated=True)


def _rounding(fish: Fish, key: str) -> Iterator[Proposal]:
    length = (fish.aged if key == "ages" else fish.lengths.frame)["length"]
    step = length_step(length)
    if step > WIDE_STEP * length.median():
        yield _offer(
            "The lengths come in wide steps. If each is the lower edge of its class, use this.",
            {f"{key}.rounded_down_to": f"{step:.4g} {fish.unit}"},
        )


def _ages(fish: Fish, age: ColumnSummary, columns: list[ColumnSummary]) -> Iterator[Proposal]:
    """Offers for the way that the fish seem to have been chosen for ageing, and aged."""
    if chosen := SamplingDesign(fish).length_stratified:
        yield _offer(
            "The share of fish that were aged varies with length, "
            "as in length-stratified sampling. "
            "Allow for that with one of these; the second takes the width of the classes.",
            chosen.remedy | {"growth.stratified": f"{fish.bin_width(None):g} {fish.unit}"},
        )
    if not is_whole(fish.aged["age"]).all():
        return
    edges = [c for c in candidates("edge", columns) if 1 < len(c.counts) <= _MOST_LABELS]
    # Beside a column of annuli, another age has been advanced already.
    annuli = candidates("annuli", columns)
    if edges and month_caught(fish.aged).notna().any() and (age in annuli or not annuli):
        yield _edge_rule(age, edges[0])
    elif fish.age_scale.needs_birthday:
        yield _offer(
            "The ages are whole, but fish were caught through the year. "
            "For fractional ages, put the stock's own birthday (month and day) here.",
            {"ages.birthday": "01-01"},
        )


def _edge_rule(age: ColumnSummary, edge: ColumnSummary) -> Proposal:
    codes = sorted(edge.counts.index, key=lambda code: (len(code), code))
    wide: list[Any] = [code for code in codes if re.search("(?i)wide|large|^[wl]$", code)]
    if all(code.isdecimal() for code in codes):  # most scales rise with the width of the margin
        wide = [int(code) for code in codes[len(codes) // 2 :]]
    return _offer(
        f"As it stands, {age.written} is the plain age. If it is a count of annuli, a fish with "
        "a wide margin that was caught before its annulus formed is a year older. To apply that "
        "rule, use all three lines, with your laboratory's own codes, months and birthday: "
        f"these are a guess (unsure). The codes in {edge.written} are {', '.join(codes)}.",
        {
            "ages.columns.edge": edge.header,
            "ages.advance": {"edge": wide or ["<a code>"], "months": [1, 2, 3, 4, 5, 6]},
            "ages.birthday": "01-01",
        },
    )


def _topics(
    mapped: dict[str, Any], length: ColumnSummary, columns: list[ColumnSummary]
) -> Iterator[Proposal]:
    """Settings and offers for the topics that the other columns allow."""
    weight = mapped.get("weight")
    if isinstance(weight, str) and (unit := header_hints.weight_unit_in(weight)):
        line = Line("weight.unit", unit, f"guess (sure): from the header {weight}")
        yield Proposal("study", "", [line], stated=True)
    staged = [c for c in candidates("maturity", columns) if 1 < len(c.counts) <= _MOST_LABELS]
    for column in staged[:1]:
        stages = sorted(column.counts.index)
        young = [s for s in stages if re.fullmatch("(?i)imm?(at\\w*)?|juv\\w*|virgin|0|no?", s)]
        young = young or stages[:1]  # a numbered scale starts with the immature
        mature = [stage for stage in stages if stage not in young]
        yield _offer(
            "For maturity, put each stage in its list, or under ignore. "
            "This split is a guess (unsure).",
            {"maturity": {"column": column.header, "immature": young, "mature": mature}},
        )
    reads = [column.header for column in columns if column.suits("reads")]
    if len(reads) > 1:
        yield _offer(
            "These look like repeat reads, for ageing error.", {"ageing_error.reads": reads}
        )
    own = np.median(length.numbers)
    others = [
        column.header
        for column in candidates("length", columns)
        if column is not length
        and column.files & length.files
        and 0.5 * own < np.median(column.numbers) < 2 * own
    ]
    if others:
        yield _offer(
            "To convert between types of length, list those other than the one under columns.",
            {"length_types": others},
        )
