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
import yaml

from support.errors import FitError, InputError, collected
from support.study.census import read_census
from support.study.fish import Fish, hidden_names, read_fish
from support.study.load import load_study
from support.study.privacy import redact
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
    text = yaml.safe_dump(
        redact(written, hidden_names(study)),
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
    )
    results = Results(study, re.sub(r"'(-?\d[\d.-]*|true|false)'", r"\1", text))

    def step(title: str, run: Callable[[], Any]) -> Any:
        progress(title)
        try:
            with collected() as messages:
                value = run()
        except InputError as error:
            prefix = "" if title == "Data" else f"{title}: "
            raise type(error)(prefix + _in_study_terms(str(error))) from None
        results.warnings += [(title, _in_study_terms(message)) for message in messages]
        return value

    def section(name: str, run: Callable[[], Outcome], optional: bool = False) -> Outcome:
        """An optional section may fail on thin data, or on anything if it was not asked for."""
        title = SECTIONS[name][0]
        try:
            results.sections[name] = step(title, run)
        except InputError as error:
            if not optional or (name in study.model_fields_set and not isinstance(error, FitError)):
                raise
            results.skipped[name] = f"Not run. {str(error).removeprefix(f'{title}: ')}"
            results.warnings.append((title, results.skipped[name]))
        return results.sections.get(name, Outcome({}))

    files: list[tuple[Table, pd.Series, str]] = []
    if study.ages:
        fish: Fish = step("Data", lambda: read_fish(study, path.parent))
        weight = None
        if study.reweight:
            weight = section("reweighting", lambda: reweighting.run(study, fish)).facts["weight"]
        fitted = section("growth", lambda: growth.run(study, fish, weight))
        fit = fitted.facts["fit"]
        section("length_at_age", lambda: length_at_age.run(study, fish, fit, weight), True)
        section("key", lambda: key.run(study, fish), True)
        if "design_effects" in study.model_fields_set or "trip" in [
            *fish.ages.frame,
            *fish.lengths.frame,
        ]:
            section("design_effects", lambda: design_effects.run(study, fish), True)
        if study.compare:
            section("comparison", lambda: comparison.run(study, fish, fitted))
        if effects := results.sections.get("design_effects"):
            results.row_lists["dispersion"] = effects.facts["trips"]
        files.append((fish.ages, fitted.facts["reasons"], "the growth fit"))
        if fish.lengths is not fish.ages:
            files.append((fish.lengths, pd.Series(), "the measured fish"))
        outliers = fit.outliers().reset_index()
        results.row_lists["outliers"] = outliers.assign(file=fish.ages.name)[["file", *outliers]]
    if settings := study.hindcast:
        census = step("Data", lambda: read_census(settings, path.parent))
        models = section("hindcast", lambda: hindcast.run(settings, census, study.seed)).facts[
            "models"
        ]
        files.append((census.catch, models["B"].excluded, "the hindcast"))
        files += [(table, pd.Series(), "the hindcast") for table in census.others]

    for name, (_, need) in SECTIONS.items():
        if name in results.sections:
            results.tables |= results.sections[name].tables
        else:
            results.skipped.setdefault(name, f"Needs {need}.")
    _account(results, files)
    results.tables["warnings"] = pd.DataFrame(results.warnings, columns=["section", "warning"])
    provenance = _provenance(study, path, [table for table, *_ in files])
    results.tables = {"provenance": provenance, **results.tables}
    return results


def _in_study_terms(message: str) -> str:
    """Reword advice about a Python argument as advice about the study file."""
    message = re.sub(r"fixed=\{'(\w+)': ", r"fixed: {\1: ", message)
    message = message.replace("leave out cluster=", "set  trip: null  under columns")
    return message.replace("fixed=", "the key growth.fixed")


def _account(results: Results, files: list[tuple[Table, pd.Series, str]]) -> None:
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
