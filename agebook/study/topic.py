"""What a topic of a study is, and the run in which topics find their data and each other."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self, TypeVar, cast

import pandas as pd

from agebook.checks.groups import Screening
from agebook.checks.passing import Link
from agebook.files.read import Table
from agebook.study.fish import Fish, read_fish
from agebook.study.groupings import Groupings, find_groupings
from agebook.study.privacy import hidden_names
from agebook.study.sampling import SamplingDesign
from agebook.study.schema import Study
from agebook.study.wording import worded
from support.errors import FitError, InputError, Notice, collected, warn

DATA = "data"
POOLED = "Fit growth and weight by the same column, or select one group in each."


class FishUsed(NamedTuple):
    """The number of fish behind a result, and what each had to have."""

    n: int
    which: str


@dataclass(frozen=True, eq=False)
class Topic:
    """A topic's result. Its class holds the topic's settings, and how to compute it.

    `tables` may be published, and are keyed by the name of their CSV file. `row_lists` point at
    single records, and may not. A topic that is screened for groups keeps its `screening`.
    """

    name: ClassVar[str]  # of the result, and of its page in book/study
    title: ClassVar[str]
    key: ClassVar[str]  # its section of study.yml
    section: ClassVar[tuple[Any, Any]]  # that section's type, and its `entry`
    needs: ClassVar[str]  # what a study must have for it to run
    assumes: ClassVar[str] = ""  # what no check can see. It is shown, and leaves the verdict alone
    judges: ClassVar[tuple[str, ...]] = ()  # other topics that its notices may name as `affects`
    essential: ClassVar[bool] = False  # if it fails, the study fails
    #: The study key for an argument of its method, where that is not `key.argument`.
    arguments: ClassVar[Mapping[str, str]] = {"cluster": "ages.columns.trip"}

    tables: dict[str, pd.DataFrame]
    row_lists: dict[str, pd.DataFrame] = field(default_factory=dict, kw_only=True)
    screening: Screening | None = field(default=None, kw_only=True)

    @classmethod
    def compute(cls, run: "Run", settings: Any) -> Self | None:
        """The result, or None if the study lacks what the topic `needs`."""
        raise NotImplementedError

    def headline(self) -> str:
        """The result in a sentence or two."""
        raise NotImplementedError

    def fish_used(self) -> FishUsed | None:
        """None for a result that is made only from other results."""
        return None

    def doubt_pooled(self) -> None:
        """Called by a topic that uses this one's pooled fit, where this one is fitted by group."""
        if self.screening and (doubt := self.screening.pooling):
            warn(
                doubt.but(
                    text=f"This uses the pooled fit. {doubt.text}", remedy=POOLED, settings={}
                )
            )

    def details(self) -> Iterator[str]:
        """Lines for the terminal alone, which may name rows and labels."""
        return iter(())


T = TypeVar("T", bound=Topic)


class Stopped(Exception):
    """Carries an input error out through the topics that were waiting on the one at fault."""


@dataclass(eq=False)
class Run:
    """One run of a study. Each topic is computed once, when it is first asked for."""

    study: Study
    folder: Path
    progress: Callable[[str], object]
    brief: bool  # a topic may leave out a costly table that no check or headline uses
    results: dict[str, Topic | None] = field(default_factory=dict)
    failures: dict[str, Notice] = field(default_factory=dict)
    notices: list[tuple[str, Notice]] = field(default_factory=list)
    made_from: dict[str, dict[str, Link]] = field(default_factory=dict)
    files: list[tuple[Table, pd.Series, str]] = field(default_factory=list)
    grouped: dict[Table, Groupings] = field(default_factory=dict)
    _waiting: list[str] = field(default_factory=list)

    @property
    def fish(self) -> Fish | None:
        """The study's fish, if it has aged ones."""
        return self.measured if self.study.ages else None

    @property
    def measured(self) -> Fish | None:
        """The study's fish, aged or not. A topic that asks takes on the doubts about them."""
        self.made_from[self._waiting[-1]][DATA] = Link()
        return self._fish

    @cached_property
    def _fish(self) -> Fish | None:
        if not (self.study.ages or self.study.lengths):
            return None
        self.progress("Data")
        try:
            with self._filed(DATA, lambda name: name):
                fish = read_fish(self.study, self.folder)
        except InputError as error:
            raise Stopped(error) from None
        if not fish.has_ages:  # or the growth fit accounts for the files
            self.account(fish.lengths, "the measured fish")
        return fish

    @cached_property
    def sampling(self) -> SamplingDesign:
        """How the fish were sampled, in a study that has fish."""
        assert self._fish
        return SamplingDesign(self._fish)

    def groupings(self, table: Table) -> Groupings:
        """The groups that the columns of one of the files of fish define."""
        if table not in self.grouped:
            self.grouped[table] = find_groupings(table, self.study, hidden_names(self.study))
        return self.grouped[table]

    def use(self, topic: type[T], link: Link | None = None) -> T | None:
        """Another topic's result. The asking topic inherits the doubts that the `link` carries."""
        self.made_from[self._waiting[-1]][topic.name] = link or Link()
        return self.peek(topic)

    def peek(self, topic: type[T]) -> T | None:
        """A topic's result, without its doubts."""
        if topic.name not in self.results:
            self.results[topic.name] = self._compute(topic)
        return cast(T | None, self.results[topic.name])

    def account(self, table: Table, purpose: str, reasons: pd.Series | None = None) -> None:
        """Record a file that was read, and why any more of its rows were set aside."""
        self.files.append((table, pd.Series() if reasons is None else reasons, purpose))

    def _compute(self, topic: type[Topic]) -> Topic | None:
        """A topic is skipped on thin data, or on any fault if the study did not ask for it."""
        self.progress(topic.title)
        self._waiting.append(topic.name)
        self.made_from[topic.name] = {}
        try:
            with self._filed(topic.name, lambda n: topic.arguments.get(n, f"{topic.key}.{n}")):
                return topic.compute(self, getattr(self.study, topic.key))
        except InputError as error:
            notice, asked = error.notice, topic.key in self.study.model_fields_set
            if topic.essential or (asked and not isinstance(error, FitError)):
                raise Stopped(
                    type(error)(notice.but(text=f"{topic.title}: {notice.text}"))
                ) from None
            self.failures[topic.name] = notice.but(text=f"Not run. {notice.text}")
            self.notices.append((topic.name, self.failures[topic.name]))
            return None
        finally:
            self._waiting.pop()

    @contextmanager
    def _filed(self, name: str, key_of: Callable[[str], str]) -> Iterator[None]:
        """File a step's notices under its name, with study keys in place of arguments."""

        def study_key(key: str) -> str:
            is_whole_key = key.split(".")[0] in self.study.entries()
            key = key if is_whole_key else key_of(key)
            return key if self.study.ages else re.sub(r"^ages\.", "lengths.", key)

        def keyed(notice: Notice) -> Notice:
            return notice.but(settings={study_key(k): v for k, v in notice.settings.items()})

        try:
            with collected() as notices:
                yield
        except InputError as error:
            raise type(error)(keyed(error.notice)) from None
        self.notices += [(name, self._identified(name, keyed(notice))) for notice in notices]

    def _identified(self, finder: str, notice: Notice) -> Notice:
        """A doubt with the facts `id` and, if the study accepts it, `accepted`: the reason.

        The id holds no number or label, so that it stays the same when the data change.
        """
        if notice.weight == "note":
            return notice
        words = f"{finder} {notice.kind} {notice.facts.get('column', '')}"
        facts = {"id": "-".join(re.findall(r"[^\W_]+", words.casefold()))}
        if notice.weight == "caution" and facts["id"] in self.study.accept:
            facts["accepted"] = self.study.accept[facts["id"]]
        return notice.but(facts=facts)


def in_study_terms(error: InputError) -> InputError:
    """The error with its remedy written as lines of study.yml, for the terminal."""
    return type(error)(
        error.notice.but(
            text=worded(error.notice, private=True), remedy="", settings={}, private=""
        )
    )


def stack(parts: Mapping[Any, pd.DataFrame], name: str) -> pd.DataFrame:
    """Tables one under another, with their labels in a first column."""
    return pd.concat(parts, names=[name]).reset_index(name).reset_index(drop=True)


def mark_plus(table: pd.DataFrame, plus_group: int | None) -> pd.DataFrame:
    """The table with a column that says which rows are the plus group."""
    return table.assign(plus_group=table["age"] == plus_group)


def marked(table: pd.DataFrame, doubtful: bool) -> pd.DataFrame:
    """The table with a note if its fit is doubtful, and with none if there is nothing to note."""
    if "note" in table:
        return table if table["note"].any() else table.drop(columns="note")
    return table.assign(note="doubtful fit") if doubtful else table
