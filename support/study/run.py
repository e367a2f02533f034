"""Run a whole study. `agebook tables`, `agebook check` and the report all call `run_study`."""

import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from platform import python_version
from typing import Any

import pandas as pd

from support.errors import FitError, InputError, collected
from support.study.census import read_census
from support.study.fish import Fish, hidden_names, read_fish
from support.study.load import load_study
from support.study.privacy import publishable
from support.study.read import Table
from support.study.schema import Study
from support.study.sections import (
    comparison,
    design_effects,
    growth,
    hindcast,
    key,
    length_at_age,
    reweighting,
)
from support.study.sections.outcome import Outcome

#: Each section's title, and what a study that lacks it would need.
SECTIONS = {
    "growth": ("Growth", "a file of aged fish under ages"),
    "length_at_age": ("Length-at-age", "a file of aged fish under ages"),
    "key": ("Ages and mortality", "a file of aged fish under ages"),
    "design_effects": ("Design effects", "a trip column under ages or lengths"),
    "comparison": ("Growth comparison", "a column of groups, as in compare: {by: sex}"),
    "reweighting": ("Reweighting", "fish that were measured but not aged, and reweight: true"),
    "hindcast": ("Hindcast", "a hindcast section, with files of catch and population"),
}
#: A file, the reasons for any more of its rows that a method set aside, and that method.
Use = tuple[Table, pd.Series, str]
_LIBRARIES = ("agebook", "numpy", "pandas", "scipy", "statsmodels")


@dataclass(eq=False)
class Results:
    """Everything a study produced.

    `sections` holds the methods that ran, and `skipped` a line on each of the others. `tables`
    may be published. `row_lists` point at single records, and may not.
    """

    study: Study
    written: str  # the study file, less ids and folders
    sections: dict[str, Outcome] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    warnings: list[tuple[str, str]] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    row_lists: dict[str, pd.DataFrame] = field(default_factory=dict)


def run_study(path: Path | str, progress: Callable[[str], object] = str) -> Results:
    """Read a study and its files, and run every method that they allow."""
    path = Path(path) / "study.yml" if Path(path).is_dir() else Path(path)
    study, written = load_study(path)
    results = Results(study, publishable(written, hidden_names(study)))
    run = _Run(results, path.parent, progress)
    files = run.fish() + run.hindcast()

    results.tables["provenance"] = _provenance(study, path, [table for table, *_ in files])
    for name, (_, need) in SECTIONS.items():
        if name in results.sections:
            results.tables |= results.sections[name].tables
        else:
            results.skipped.setdefault(name, f"Needs {need}.")
    _account(results, files)
    results.tables["warnings"] = pd.DataFrame(results.warnings, columns=["section", "warning"])
    return results


@dataclass(frozen=True)
class _Run:
    """Fills in the results, a section at a time."""

    results: Results
    folder: Path
    progress: Callable[[str], object]

    def fish(self) -> list[Use]:
        study = self.results.study
        if study.ages is None:
            return []
        fish: Fish = self._step("Data", read_fish, study, self.folder)
        weight = None
        if study.reweight:
            weight = self._section("reweighting", reweighting.run, study, fish).facts["weight"]
        fitted = self._section("growth", growth.run, study, fish, weight)
        fit, row_lists = fitted.facts["fit"], self.results.row_lists
        row_lists["outliers"] = fit.outliers().reset_index()
        row_lists["outliers"].insert(0, "file", fish.ages.name)

        self._optional("length_at_age", length_at_age.run, study, fish, fit, weight)
        self._optional("key", key.run, study, fish)
        has_trips = "trip" in fish.ages.frame or "trip" in fish.lengths.frame
        if has_trips or "design_effects" in study.model_fields_set:
            self._optional("design_effects", design_effects.run, study, fish)
        if effects := self.results.sections.get("design_effects"):
            row_lists["dispersion"] = effects.facts["trips"]
        if study.compare:
            self._section("comparison", comparison.run, study, fish, fitted)

        files = [(fish.ages, fitted.facts["reasons"], "the growth fit")]
        if fish.lengths is not fish.ages:
            files.append((fish.lengths, pd.Series(), "the measured fish"))
        return files

    def hindcast(self) -> list[Use]:
        study = self.results.study
        if study.hindcast is None:
            return []
        census = self._step("Data", read_census, study.hindcast, self.folder)
        outcome = self._section("hindcast", hindcast.run, study.hindcast, census, study.seed)
        files = [(census.catch, outcome.facts["models"]["B"].excluded, "the hindcast")]
        return files + [(table, pd.Series(), "the hindcast") for table in census.others]

    def _step(self, title: str, run: Callable[..., Any], *arguments: Any) -> Any:
        """Run one step, and file its warnings and any error under its title."""
        self.progress(title)
        try:
            with collected() as messages:
                value = run(*arguments)
        except InputError as error:
            prefix = "" if title == "Data" else f"{title}: "
            raise type(error)(prefix + _in_study_terms(str(error))) from None
        self.results.warnings += [(title, _in_study_terms(message)) for message in messages]
        return value

    def _section(self, name: str, run: Callable[..., Outcome], *arguments: Any) -> Outcome:
        self.results.sections[name] = self._step(SECTIONS[name][0], run, *arguments)
        return self.results.sections[name]

    def _optional(self, name: str, run: Callable[..., Outcome], *arguments: Any) -> None:
        """A section that is skipped on thin data, or on any fault if it was not asked for."""
        try:
            self._section(name, run, *arguments)
        except InputError as error:
            if name in self.results.study.model_fields_set and not isinstance(error, FitError):
                raise
            title = SECTIONS[name][0]
            self.results.skipped[name] = f"Not run. {str(error).removeprefix(f'{title}: ')}"
            self.results.warnings.append((title, self.results.skipped[name]))


def _in_study_terms(message: str) -> str:
    """Reword advice about a Python argument as advice about the study file."""
    message = re.sub(r"fixed=\{'(\w+)': ", r"fixed: {\1: ", message)
    message = message.replace("leave out cluster=", "set  trip: null  under columns")
    return message.replace("fixed=", "the key growth.fixed")


def _account(results: Results, files: list[Use]) -> None:
    """For each file: rows read = rows used + rows set aside, with the reasons."""
    totals, lists = [], []
    for table, more, purpose in files:
        reasons = pd.concat([table.excluded, more.astype(object)]).sort_index()
        lists.append(
            pd.DataFrame(
                {"file": table.name, "row": reasons.index.astype(int), "reason": reasons.values}
            )
        )
        counts = {"read": table.rows, "used": table.rows - len(reasons), "set_aside": len(reasons)}
        totals.append({"file": table.name, "used_for": purpose, **counts})
    excluded = results.row_lists["excluded"] = pd.concat(lists, ignore_index=True)
    results.tables["data"] = pd.DataFrame(totals)
    results.tables["set_aside"] = (
        excluded.groupby(["file", "reason"]).size().reset_index(name="rows")
    )


def _provenance(study: Study, path: Path, files: list[Table]) -> pd.DataFrame:
    record = [("species", study.species), ("length unit", study.length_unit)]
    record += [("data", "simulated")] if study.simulated else []
    record += [("seed", str(study.seed))]
    record += [(f"SHA-256 of {path.name}", hashlib.sha256(path.read_bytes()).hexdigest())]
    record += [(f"SHA-256 of {table.name}", table.checksum) for table in files]
    record += [("Python", f"version {python_version()}")]
    record += [(name, f"version {version(name)}") for name in _LIBRARIES]
    return pd.DataFrame(record, columns=["item", "value"])
