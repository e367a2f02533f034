"""Run a whole study. `agebook tables`, `agebook check` and the report all call `run_study`."""

import hashlib
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from platform import python_version
from typing import Any

import pandas as pd

from agebook.study import landings, verdicts
from agebook.study.fish import Fish, hidden_names
from agebook.study.load import load_study
from agebook.study.privacy import publishable
from agebook.study.schema import Study
from agebook.study.topic import DATA, Run, Stopped, Topic, in_study_terms, stack
from agebook.study.topics import TOPICS
from agebook.study.wording import worded
from support.display import Tabular
from support.errors import InputError, Notice, check_choice

TITLES = {DATA: "Data"} | {topic.name: topic.title for topic in TOPICS}
_LIBRARIES = ("agebook", "numpy", "pandas", "scipy", "statsmodels")
_version = cache(version)


@dataclass(frozen=True, eq=False, repr=False)
class Results(Tabular):
    """What `run_study` returns. `results["growth"]` is one topic's result.

    Attributes
    ----------
    topics : dict
        The result of each topic that ran, by name. Each has `tables` and `headline()`.
    skipped : dict
        For each of the others, what it would need.
    tables : dict of DataFrame
        Every table that may be published, by the name of its CSV file.
    row_lists : dict of DataFrame
        Lists of single rows and trips, which may not.
    notices : list
        Each notice, after the name of the topic that gave it.
    doubts : dict
        For each topic that ran, the notices that set its verdict, worst first.
    accepted : dict
        For each, the cautions that the study accepts. The reason is their fact `accepted`.
    fish, measured : Fish or None
        The study's fish. In a study with lengths and no ages, only `measured` holds them.
    """

    study: Study
    written: str  # the study file, less ids and folders
    folder: Path
    fish: Fish | None
    topics: dict[str, Topic]
    skipped: dict[str, str]
    notices: list[tuple[str, Notice]]
    doubts: dict[str, list[Notice]]
    tables: dict[str, pd.DataFrame]
    row_lists: dict[str, pd.DataFrame]
    accepted: dict[str, list[Notice]] = field(default_factory=dict)
    measured: Fish | None = None
    omitted: tuple[str, ...] = ()  # topics that ran, and that the document being built leaves out

    @property
    def reported(self) -> list[str]:
        """The names of the topics that a report shows, in its order."""
        return [name for name in self.topics if name not in self.omitted]

    def __getitem__(self, name: str) -> Any:
        if name not in self.topics:
            raise KeyError(f"{name}: {self.skipped.get(name, 'there is no such topic')}")
        return self.topics[name]

    def __repr__(self) -> str:
        return f"Results({self.study.species}: {', '.join(self.topics)})"

    def verdict(self, name: str) -> str:
        """A result's verdict: "use", "caution" or "do_not_use"."""
        return verdicts.verdict(self.doubts[name])

    def headline(self, name: str) -> str:
        """A result in a sentence or two. One that must not be used is withheld."""
        if self.verdict(name) == "do_not_use":
            return "No value is recommended. The tables hold the numbers, marked."
        return self[name].headline()

    def table(self) -> pd.DataFrame:
        """By result: its `verdict` and `headline`."""
        rows = [(name, self.verdict(name), self.headline(name)) for name in self.topics]
        return pd.DataFrame(rows, columns=["result", "verdict", "headline"]).set_index("result")


def run_study(
    path: Path | str,
    progress: Callable[[str], object] = str,
    only: Collection[str] | None = None,
    brief: bool = False,
) -> Results:
    """Read a study and its files, and run every topic that they allow.

    Parameters
    ----------
    path : path
        A study.yml, or its folder.
    progress : function, optional
        Is given the title of each step as it starts.
    only : list of str, optional
        Run just these topics, such as ``["growth"]``, and those that they are made from.
    brief : bool
        Leave out `growth_models`, the table of other curves, which no verdict or headline uses.
    """
    path = Path(path) / "study.yml" if Path(path).is_dir() else Path(path)
    only = [only] if isinstance(only, str) else only
    for name in only or []:
        check_choice("topic", name, [topic.name for topic in TOPICS])
    study, written = load_study(path)
    try:
        study = landings.with_strata(study, path.parent)
    except InputError as error:
        raise in_study_terms(error) from None
    run = Run(study, path.parent, progress, brief)
    try:
        for topic in TOPICS:
            if only is None or topic.name in only:
                run.peek(topic)
        for topic in TOPICS:  # so that a verdict does not depend on `only`
            if run.results.keys() & topic.judges:
                run.peek(topic)
    except Stopped as stop:
        raise in_study_terms(stop.args[0]) from None

    run.notices += [(DATA, note) for note in verdicts.stale_acceptances(run, only is None)]
    return _results(run, path, written)


def _results(run: Run, path: Path, written: dict[str, Any]) -> Results:
    """Judge what the run found, and gather its tables."""
    topics, skipped = {}, {}
    for topic in TOPICS:
        if result := run.results.get(topic.name):
            topics[topic.name] = result
        elif topic.name in run.failures:
            skipped[topic.name] = worded(run.failures[topic.name])
        elif topic.name in run.results:
            skipped[topic.name] = f"Needs {topic.needs}."
    doubts, accepted = {}, {}
    for name in topics:
        found = verdicts.doubts(run, name, TITLES)
        doubts[name] = [doubt for doubt in found if not verdicts.is_accepted(doubt)]
        accepted[name] = [doubt for doubt in found if verdicts.is_accepted(doubt)]

    every = {name: doubts[name] + accepted[name] for name in topics}
    tables = {"verdicts": verdicts.table(every), "provenance": _provenance(run, path)}
    row_lists: dict[str, pd.DataFrame] = {}
    for name, result in topics.items():
        if verdicts.verdict(doubts[name]) == "do_not_use":
            for title, table in result.tables.items():
                result.tables[title] = table.assign(verdict="do_not_use")
        tables |= result.tables
        row_lists |= result.row_lists
    tables |= _screen_tables(run, topics)
    tables["data"], tables["set_aside"], row_lists["excluded"] = _account(run)
    warnings = [(TITLES[name], worded(notice)) for name, notice in run.notices]
    tables["warnings"] = pd.DataFrame(warnings, columns=["section", "warning"])
    fish = vars(run).get("_fish")  # if any topic asked for them
    return Results(
        study=run.study,
        written=publishable(written, hidden_names(run.study)),
        folder=run.folder,
        fish=fish if run.study.ages else None,
        measured=fish,
        topics=topics,
        skipped=skipped,
        notices=run.notices,
        doubts=doubts,
        tables=tables,
        row_lists=row_lists,
        accepted=accepted,
    )


def _screen_tables(run: Run, topics: dict[str, Topic]) -> dict[str, pd.DataFrame]:
    """What the screen found for each result, and the columns that it passed over."""
    found = {name: topic.screening.table for name, topic in topics.items() if topic.screening}
    if not found:
        return {}
    skipped: dict[str, str] = {}
    for groupings in run.grouped.values():
        skipped |= groupings.skipped
    return {
        "screen": stack(found, "result").astype({"effect": float, "p": float}),
        "screen_skipped": pd.DataFrame(skipped.items(), columns=["column", "reason"]),
    }


def _account(run: Run) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """For each file, rows read = rows used + rows set aside; the counts by reason; the rows."""
    totals, lists = [], []
    for table, more, purpose in run.files:
        reasons = pd.concat([table.excluded, more.astype(object)]).sort_index()
        lists.append(table.trace(reasons.index).assign(reason=reasons.values))
        counts = {"read": table.rows, "used": table.rows - len(reasons), "set_aside": len(reasons)}
        totals.append({"file": table.name, "used_for": purpose, **counts})
    rows = pd.concat(lists or [pd.DataFrame(columns=["file", "row", "reason"])], ignore_index=True)
    by_reason = rows.groupby(["file", "reason"]).size().reset_index(name="rows")
    return pd.DataFrame(totals), by_reason, rows


def _provenance(run: Run, path: Path) -> pd.DataFrame:
    record = [("species", run.study.species), ("length unit", run.study.length_unit)]
    record += [("data", "simulated")] if run.study.simulated else []
    record += [("seed", str(run.study.seed))]
    record += [(f"SHA-256 of {path.name}", hashlib.sha256(path.read_bytes()).hexdigest())]
    record += [
        (f"SHA-256 of {name}", sha) for table, *_ in run.files for name, sha in table.files.items()
    ]
    record += [("Python", f"version {python_version()}")]
    record += [(name, f"version {_version(name)}") for name in _LIBRARIES]
    return pd.DataFrame(record, columns=["item", "value"])
