"""Which column of a new file goes with each of our names, and which the analyst must choose."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from agebook.study import guesses
from agebook.study.guesses import ColumnSummary, candidates

_NAMES = ("age", "length", "calendar_age", "trip", "date", "year", "fishery", "sex", "weight")
#: The names that each section of the study cannot do without.
REQUIRED = {"ages": ("age", "length"), "lengths": ("length",)}
#: Two headers for one of these may be two measures, such as fork and total length.
_MEASURES = ("length", "weight")
#: Year, month and day are the date if they are filled in at least this share as many rows.
_AS_FULL = 0.9


class Line(NamedTuple):
    """A line of the study file."""

    key: str
    value: Any
    comment: str = ""


@dataclass(frozen=True)
class Guess:
    """The line for one of our names, if it can be guessed, and the lines that it could have."""

    line: Line | None
    options: list[Line] = field(default_factory=list)
    columns: list[ColumnSummary] = field(default_factory=list)  # those that it may come to read


@dataclass(frozen=True)
class ColumnMap:
    """The section of the study that the file belongs in, and the guess for each of our names."""

    key: str
    guesses: dict[str, Guess]
    reads: list[str] = field(default_factory=list)
    read_columns: list[ColumnSummary] = field(default_factory=list)

    @property
    def stated(self) -> dict[str, Any]:
        return {name: guess.line.value for name, guess in self.guesses.items() if guess.line}

    @property
    def choices(self) -> dict[str, list[Any]]:
        """The options for each required name that has no guess."""
        unmade = [name for name in REQUIRED.get(self.key, ()) if not self.guesses[name].line]
        return {name: [line.value for line in self.guesses[name].options] for name in unmade}

    @property
    def used(self) -> list[ColumnSummary]:
        return self.read_columns + [c for guess in self.guesses.values() for c in guess.columns]


def map_columns(columns: list[ColumnSummary]) -> ColumnMap:
    """Take the file as aged fish, unless it shows only lengths or only reads."""
    ages, lengths, reads = (candidates(name, columns) for name in ("age", "length", "reads"))
    if not lengths and (only_reads := _map_reads(columns)):
        return only_reads
    has_ages = ages or len(reads) > 1 or candidates("calendar_age", columns)
    key = "lengths" if lengths and not has_ages else "ages"
    found = {name: _guess(name, columns, name in REQUIRED[key]) for name in _NAMES}
    mapped = {name: guess for name, guess in found.items() if guess}
    if joining := _joining_id(ages, lengths, columns):
        mapped["fish"] = joining
    # No header suggests a required column, so it may be any numbers that have no other meaning.
    taken = [c for name, guess in mapped.items() if name != "calendar_age" for c in guess.columns]
    numeric = [column for column in columns if len(column.numbers)]
    free = [column for column in numeric if column not in taken] or numeric
    unnamed = {name: Guess(None, _options(name, free)) for name in REQUIRED[key]}
    return ColumnMap(key, unnamed | mapped)


def _joining_id(
    ages: list[ColumnSummary], lengths: list[ColumnSummary], columns: list[ColumnSummary]
) -> Guess | None:
    """The id of the fish, if the ages are in some files and the lengths in others."""
    aged, measured = ({file for c in found for file in c.files} for found in (ages, lengths))
    if not (aged and measured) or aged & measured:
        return None

    def shared(name: str) -> list[ColumnSummary]:
        return [column for column in candidates(name, columns) if column.files >= aged | measured]

    parts = shared("fish")
    if len(parts) != 1:
        return Guess(None, _options("fish", parts)) if parts else None
    if parts[0].counts.max() > 2:  # more than a length and an age, so the numbers start again
        parts = [*shared("year"), *shared("cruise"), *shared("trip"), *parts]
    headers = list(dict.fromkeys(part.header for part in parts))
    why = "guess (likely): it joins the ages to the lengths"
    return Guess(Line("fish", headers if len(headers) > 1 else headers[0], why), columns=parts)


def _map_reads(columns: list[ColumnSummary]) -> ColumnMap | None:
    """The map of a file with a column for each reader, or a row for each read, if it is one."""
    reads = [column for column in columns if column.suits("reads")]
    single = {name: candidates(name, columns) for name in ("fish", "reader", "age", "count")}
    mapped = {name: _only(name, found[0]) for name, found in single.items() if len(found) == 1}
    if len(reads) > 1:
        counted = {name: guess for name, guess in mapped.items() if name == "count"}
        return ColumnMap("ageing_error", counted, [column.header for column in reads], reads)
    if mapped.keys() >= {"fish", "reader", "age"}:
        return ColumnMap("ageing_error", mapped)
    return None


def _guess(name: str, columns: list[ColumnSummary], required: bool) -> Guess | None:
    every = candidates(name, columns)
    if name == "date" and (dated := _guess_date(every, columns)):
        return dated
    if not every:
        return None
    if guesses.one_in_each_file(every):
        return _across_files(name, every)
    # A header that is our very name is read without being mapped, so it cannot be left open.
    found = [column for column in every if column.sureness(name) == "sure"] or every
    if len(found) > 1:
        return Guess(None, _options(name, found), found if required else [])
    (column,) = found
    if name == "trip" and len(parts := guesses.trip_parts(column, columns)) > 1:
        why = f"guess ({column.sureness(name)}): its numbers come again in each of these"
        return Guess(Line(name, parts, why), columns=found)
    others = [other for other in every if other is not column and name == "length"]
    return _only(name, column, others)


def _only(name: str, column: ColumnSummary, others: list[ColumnSummary] | None = None) -> Guess:
    why = f"guess ({column.sureness(name)}): {column.about(name)}"
    return Guess(Line(name, column.header, why), _options(name, others or []), [column])


def _options(name: str, found: list[ColumnSummary]) -> list[Line]:
    return [Line(name, column.header, column.about(name)) for column in found]


def _across_files(name: str, found: list[ColumnSummary]) -> Guess:
    """The guess for a column that has one header in some files, and another in the rest."""
    either = {"any": [column.header for column in found]}
    if name in _MEASURES or not guesses.same_units(found):
        why = "each file has one of these. Only for the same measure, in the same unit"
        return Guess(None, [Line(name, either, why)], found)
    return Guess(Line(name, either, "guess (likely): each file has one of these"), columns=found)


def _guess_date(dates: list[ColumnSummary], columns: list[ColumnSummary]) -> Guess | None:
    """The guess, if the file's own year, month and day show that `dates` are not the best."""
    agreeing = [column for column in dates if not guesses.in_other_years(column, columns)]
    parts = guesses.date_parts(columns)
    fullest = max((column.filled for column in agreeing), default=0)
    named = any(column.sureness("date") == "sure" for column in agreeing)
    if parts and not named and min(part.filled for part in parts) >= _AS_FULL * fullest:
        line = Line("date", [part.header for part in parts], "guess (likely): the day of capture")
        return Guess(line, _options("date", dates), parts)
    if dates and not agreeing and not any(column.sureness("date") == "sure" for column in dates):
        why = "often not in the file's year, so it may not be the day of capture"
        return Guess(None, [Line("date", column.header, why) for column in dates])
    return None
