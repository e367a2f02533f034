"""The files of an export, as commented blocks, and the rule on which results may enter them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from agebook.kinds import Fault, Note
from agebook.study.run import TITLES, Results
from agebook.study.topic import DATA
from agebook.study.verdicts import WORDS, is_accepted
from agebook.study.wording import worded
from support.errors import FitError, Notice


def fields(values: Iterable[Any]) -> str:
    """Numbers as the models read them. They would stop at a blank, or at an infinity."""
    numbers = np.array(list(values), dtype=float)
    if not np.isfinite(numbers).all():
        raise FitError(
            "A value to export is not a number, so its fit has failed.",
            "Resolve the doubts about it, or export without --force.",
            kind=Fault.NOT_FINITE,
        )
    return " ".join(f"{number:z.8g}" for number in numbers)


def comment(text: str) -> str:
    """One line that the models skip, whatever a user's text in it holds."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(["#", *printable.split()])


@dataclass(eq=False)
class Blocks:
    """The lines of each text file, the tables beside them, and what the terminal is told."""

    results: Results
    force: bool
    files: dict[str, list[str]] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    told: list[str] = field(default_factory=list)
    _lines: list[str] = field(default_factory=list)
    _title: str = ""
    _shown: set[str] = field(default_factory=set)

    def start(self, name: str, title: str) -> None:
        """Begin a file."""
        self._lines, study = self.files.setdefault(name, []), self.results.study
        self.note(f"{title}, written by agebook {version('agebook')}.")
        self.note(f"Stock: {study.species}{' (simulated data)' if study.simulated else ''}")
        self.note("These are pieces to paste into your own model, and not a whole file.")

    def block(self, title: str) -> None:
        self._title = title
        self._lines += ["#", f"#_{title}"]

    def yours(self, lines: str) -> None:
        """Mark a place where the model reads lines that only the assessor can write."""
        self._lines += ["#", f"#_YOUR LINES GO HERE: {lines}", "#"]

    def note(self, *sentences: str) -> None:
        self._lines += [comment(sentence) for sentence in sentences if sentence]

    def tell(self, text: str, remedy: str = "", settings: Mapping[str, Any] | None = None) -> None:
        """A note that the terminal gets too."""
        self.pass_on(Notice(text, remedy, kind=Note.EXPORT, settings=settings))

    def pass_on(self, notice: Notice) -> None:
        self.note(worded(notice))
        self._to_terminal(worded(notice, private=True))

    def _to_terminal(self, text: str) -> None:
        line = comment(text).removeprefix("# ")
        if line not in self.told:
            self.told.append(line)

    def leave_out(
        self, why: str, remedy: str = "", settings: Mapping[str, Any] | None = None
    ) -> None:
        self.tell(f"Left out: {self._title.lower()}. {why}", remedy, settings)

    def row(self, values: Any, label: str = "") -> None:
        self._lines.append(f"{fields(np.ravel(values))} {comment(label) if label else ''}".strip())

    def table(self, name: str, table: pd.DataFrame, ended: bool = True) -> None:
        """Rows that are also a CSV file. If `ended`, the model's closing row follows them."""
        self.tables[name] = table
        self._lines.append(f"#_{' '.join(table.columns)}")
        self._lines += [fields(row) for row in table.to_numpy(float)]
        if ended:
            self.row([-9999] + [0] * (table.shape[1] - 1))

    def usable(self, name: str) -> Any:
        """A result, with its doubts as comments. If it cannot be exported: None, and why."""
        if name not in self.results.topics:
            return self.leave_out(self.results.skipped.get(name, "It was not run."))
        return self.results[name] if self.passes(name) else None

    def findings(self, name: str) -> list[Notice]:
        """The doubts about a result, and then the cautions that the study accepts."""
        return [*self.results.doubts.get(name, []), *self.results.accepted.get(name, [])]

    def passes(self, *names: str, also: Iterable[Notice] = ()) -> bool:
        """Write the doubts about these results, and about the data. May their block be written?"""
        doubts = [doubt for name in names for doubt in self.findings(name)]
        doubts += also
        if DATA in names:
            notices = [notice for by, notice in self.results.notices if by == DATA]
            doubts += [n for n in notices if n.weight != "note" and "affects" not in n.facts]
        self._shown.update(names)
        return self._allows(doubts)

    def passes_with(self, doubts: list[Notice]) -> bool:
        """The same for doubts that only the export finds, so the terminal is told of them too."""
        for doubt in doubts:
            self._to_terminal(f"{_heading(doubt)}: {worded(doubt, private=True)}")
        return self._allows(doubts)

    def _allows(self, doubts: list[Notice]) -> bool:
        self._doubts(doubts)
        if all(doubt.weight == "caution" for doubt in doubts):
            return True
        if self.force:
            self.tell(f"Exported by force, though marked do not use: {self._title.lower()}.")
        else:
            self.leave_out(
                "The verdict is do not use.", "Resolve its doubts, or insist with --force."
            )
        return self.force

    def other_doubts(self) -> None:
        """End the file with the doubts about results that have no block."""
        for name, doubts in self.results.doubts.items():
            if self.findings(name) and name not in self._shown:
                state = "but in doubt" if doubts else "with a caution accepted"
                self.block(f"{TITLES[name]}: not exported, {state}")
                self._doubts(self.findings(name))

    def _doubts(self, doubts: list[Notice]) -> None:
        self.note(*(f"{_heading(doubt)}: {worded(doubt)}" for doubt in dict.fromkeys(doubts)))


def _heading(doubt: Notice) -> str:
    return "ACCEPTED" if is_accepted(doubt) else WORDS[doubt.weight].upper()
