"""Keep ids, and the values of any column that the study does not group by, off the pages."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import yaml

from agebook.files.layout import choices
from agebook.files.read import Table
from agebook.files.source import Source
from agebook.files.values import NTH, fold
from agebook.kinds import Fault, Note
from agebook.study import ids, rules
from agebook.study.schema import Selection, Study
from support import columns
from support.columns import Array
from support.errors import InputError, collected, listed, warn

FILES = ("file", "ages", "lengths", "catch", "population", "abundance")
FEWEST = 3  # trips or vessels in a published stratum


def _aliases(name: str, study: Study) -> set[str]:
    """All the names, ours and the files', that a column goes by.

    A column that is one of several in an id, as the year is in [Year, Haul], is not that id.
    """
    sources = [section for section in study.sections() if isinstance(section, Source)]
    headers = {header for source in sources for header in source.spellings(name)}
    # Capitals part the words of a header such as VesselName.
    written = {c for source in sources for header in source.headers(name) for c in choices(header)}
    bare = set(map(_bare, headers))
    ours = set()
    for source in sources:
        for other in source.columns:
            if len(source.headers(other)) == 1 and bare & set(map(_bare, source.spellings(other))):
                ours.add(other)
    return {name, *written, *headers, *bare, *ours}


def _bare(header: str) -> str:
    """A header without the number that tells it from its namesakes, as in "trip (1)"."""
    nth = NTH.fullmatch(header)
    return nth[1] if nth else header


def refuse_ids(study: Study) -> None:
    """Refuse to group by a sure id, since the labels of groups are printed."""
    for name in study.groups():
        if any(map(ids.is_sure_id, _aliases(name, study))):
            raise InputError(
                f"Grouping by '{name}' would print confidential ids.",
                "Group by another column.",
                kind=Fault.GROUPED_BY_ID,
            )


def hidden_names(study: Study) -> set[str]:
    """The columns that the study selects or groups by, and whose labels no page may show."""
    hidden, groups = set(), study.groups()
    for name in {*study.labels(), *groups}:
        aliases = _aliases(name, study)
        always_hidden = aliases.intersection(study.private) or any(map(ids.is_sure_id, aliases))
        plain_group = name in groups and not any(map(ids.is_possible_id, aliases))
        if always_hidden or not (plain_group or aliases.intersection(study.public)):
            hidden.add(name)
    return hidden


def disguised(tables: list[Table], study: Study) -> list[Table]:
    """The tables with numbers for the labels of private groups. Selections see the real ones."""
    for name in sorted(hidden_names(study).intersection(study.groups()) - {"year"}):
        labels = set()
        for table in tables:
            if name in table.frame:
                labels.update(table.frame[name].dropna().unique())
        digits = len(str(len(labels)))  # so that the new labels sort as their numbers do
        numbered = {text: f"{name} {i:0{digits}}" for i, text in enumerate(sorted(labels), 1)}
        tables = [_with_labels(table, name, numbered) for table in tables]
        warn(
            f"Column '{name}' is private or seems to hold ids, so its groups are numbered.",
            "If its labels may be published, and it is not under private, add",
            kind=Note.GROUPS_NUMBERED,
            settings={"public": [*study.public, name]},
            private=f"They are: {listed((f'{new} = {old}' for old, new in numbered.items()), 30)}.",
        )
    return tables


def _with_labels(table: Table, name: str, new_labels: dict[str, str]) -> Table:
    if name not in table.frame:
        return table
    real = table.frame[name]
    both = {name: real.map(new_labels).astype("str"), rules.real_name(name): real}
    return replace(table, frame=table.frame.assign(**both))


class _Contributors(NamedTuple):
    """The trips or the vessels that the fish came from."""

    what: str
    kind: Note
    codes: Array  # for each fish, or -1 if it has no id
    recorded: Array  # whether its cell is filled. A placeholder such as 0 may be a real id


def _contributors(table: Table) -> list[_Contributors]:
    found = []
    if "trip" in table.frame:
        codes = pd.factorize(table.frame["trip"])[0]
        found.append(_Contributors("trips", Note.FEW_TRIPS_TO_PUBLISH, codes, codes >= 0))
    headers = [*table.source.headers("vessel"), *filter(ids.is_vessel_id, table.headers)]
    headers = [header for header in headers if table.has(header)]
    if headers:
        column = table.text(headers[0])
        blank = ids.blank(column)
        codes = np.where(blank, -1, column.codes)
        recorded = ~blank | column.matches(ids.PLACEHOLDER)
        found.append(_Contributors("vessels", Note.FEW_VESSELS_TO_PUBLISH, codes, recorded))
    return found


def check_strata(table: Table, study: Study) -> None:
    """Flag each published stratum whose fish come from too few trips or vessels."""
    frame = table.frame
    grouped = [section for section in study.sections() if getattr(section, "by", None)]
    every_contributor = _contributors(table) if grouped else []
    if not every_contributor:
        return
    strata_by = cache(lambda *by: columns.strata(frame[list(by)], list(by)))
    for section in grouped:
        by = columns.names(getattr(section, "by", None))
        if not set(by) <= set(frame):
            continue
        chosen = np.ones(len(frame), bool)
        if isinstance(section, Selection) and {*section.where, *section.unless} <= set(frame):
            with collected():  # the topic speaks for its selection
                chosen = rules.selected(frame, section).surely
        stratum, strata = strata_by(*by)
        for contributors in every_contributor:
            thin = _thin_strata(stratum, len(strata), contributors, chosen)
            names = [columns.stratum_name(columns.stratum_labels(strata, code)) for code in thin]
            if names:
                warn(
                    f"{table.name}: by {' and '.join(by)}, "
                    f"the fish of {len(thin):,} of {len(strata):,} strata come from fewer "
                    f"than {FEWEST} {contributors.what} ({listed(names)}).",
                    "If the data are confidential, pool or drop those strata before you publish.",
                    kind=contributors.kind,
                    facts={"strata": names},
                )


def _thin_strata(
    stratum: Array, strata: int, contributors: _Contributors, chosen: Array
) -> list[int]:
    """The strata in which the chosen fish have ids, but too few different ones."""
    base = int(contributors.codes.max()) + 2
    pair = stratum * base + contributors.codes  # one number for each stratum and id
    distinct = pd.unique(pair[chosen & (contributors.codes >= 0)])
    different_ids = np.bincount(distinct // base, minlength=strata)
    has_ids = np.bincount(stratum[chosen & contributors.recorded], minlength=strata) > 0
    return np.flatnonzero(has_ids & (different_ids < FEWEST)).tolist()


def publishable(written: dict[str, Any], hidden: Collection[str]) -> str:
    """The study file as YAML, less its comments, the `hidden` columns' labels, and folders."""

    def redact(value: Any, name: str, parent: str) -> Any:
        if parent in ("where", "unless"):
            return rules.WITHHELD if fold(name) in hidden else value
        if parent == "relabel":
            return rules.WITHHELD
        if isinstance(value, list):
            return [redact(item, name, parent) for item in value]
        if isinstance(value, dict):
            return {key: redact(item, key, name) for key, item in value.items()}
        is_path = value and name in (*FILES, "template", "sections") and parent != "columns"
        return PureWindowsPath(value).name if is_path else value  # it knows both kinds of slash

    plain = redact(written, "", "")
    text = yaml.safe_dump(plain, sort_keys=False, allow_unicode=True)
    return re.sub(r"'(-?\d[\d.-]*|true|false)'", r"\1", text)  # numbers were kept as text
