"""Keep ids, and the values of any column that the study does not group by, off the pages."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd
import yaml

from agebook.files.read import Table
from agebook.files.values import fold
from agebook.kinds import Fault, Note
from agebook.study import header_hints, rules
from agebook.study.schema import Selection, Study
from support import columns
from support.errors import InputError, collected, listed, warn

FILES = ("file", "ages", "lengths", "catch", "population", "abundance")
#: Names that are ids beyond doubt. Grouping by one is refused; by other ids, it is disguised.
_ID = re.compile(
    r"(trip|vessel|specimen|permit|boat|fish)[ _.]?(id|name|number|no|code|#)"
    r"|trip|vessel|specimen|permit|id"
)
FEWEST = 3  # trips or vessels in a published stratum


def _aliases(name: str, study: Study) -> set[str]:
    """All the names, ours and the files', that a column goes by."""
    sources = list(filter(None, [study.ages, study.lengths]))
    headers = {header for source in sources for header in source.headers(name)}
    folded = set(map(fold, headers))
    ours = {n for s in sources for n, header in s.mapped.items() if fold(header) in folded}
    return {name, *headers, *folded, *ours}


def refuse_ids(study: Study) -> None:
    """Refuse to group by a sure id, since the labels of groups are printed."""
    for name in study.groups():
        if any(map(_ID.fullmatch, _aliases(name, study))):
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
        is_id = any(header_hints.suggests("id", alias) for alias in aliases)
        is_open = aliases.intersection(study.public) or (name in groups and not is_id)
        if not is_open or aliases.intersection(study.private) or any(map(_ID.fullmatch, aliases)):
            hidden.add(name)
    return hidden


def disguised(tables: list[Table], study: Study) -> list[Table]:
    """The tables with numbers for the labels of private groups. Selections see the real ones."""
    for name in sorted(hidden_names(study).intersection(study.groups()) - {"year"}):
        real = sorted(
            {text for t in tables if name in t.frame for text in t.frame[name].dropna().unique()}
        )
        numbered = {text: f"{name} {i:0{len(str(len(real)))}}" for i, text in enumerate(real, 1)}
        for i, table in enumerate(tables):
            if name in (frame := table.frame):
                own = {name: frame[name].map(numbered).astype("str"), rules.real(name): frame[name]}
                tables[i] = replace(table, frame=frame.assign(**own))
        warn(
            f"Column '{name}' is private or seems to hold ids, so its groups are numbered.",
            "If its labels may be published, and it is not under private, add",
            kind=Note.GROUPS_NUMBERED,
            settings={"public": [*study.public, name]},
            private=f"They are: {listed((f'{new} = {old}' for old, new in numbered.items()), 30)}.",
        )
    return tables


def check_strata(table: Table, study: Study) -> None:
    """Flag each published stratum whose fish come from too few trips or vessels."""
    groupings = [(s, by) for s in study.sections() if (by := columns.names(getattr(s, "by", None)))]
    frame, units = table.frame, {}
    if groupings and "trip" in frame:
        units["trips"] = pd.factorize(frame["trip"])[0]
    vessels = [*table.source.headers("vessel"), *header_hints.suggested("vessel", table.headers)]
    if groupings and (header := next(filter(table.has, vessels), None)):
        text = table.text(header)
        units["vessels"] = np.where(text.matches("|n/?a"), -1, text.codes)
    strata_by = cache(lambda *by: columns.strata(frame[list(by)], list(by)))
    for section, by in groupings if units else []:
        if not set(by) <= set(frame):
            continue
        chosen = np.ones(len(frame), bool)
        if isinstance(section, Selection) and {*section.where, *section.unless} <= set(frame):
            with collected():  # the topic speaks for its selection
                chosen = rules.selected(frame, section)[0]
        codes, strata = strata_by(*by)
        for what, ids in units.items():
            size = int(ids.max()) + 2
            pairs = pd.unique((codes * size + ids)[chosen & (ids >= 0)])
            number = np.bincount(pairs // size, minlength=len(strata))
            if len(thin := np.flatnonzero((number > 0) & (number < FEWEST))):
                names = [
                    columns.stratum_name(columns.stratum_labels(strata, c)) for c in thin.tolist()
                ]
                warn(
                    f"{table.name}: by {' and '.join(by)}, "
                    f"the fish of {len(thin):,} of {len(strata):,} strata come from fewer "
                    f"than {FEWEST} {what} ({listed(names)}).",
                    "If the data are confidential, pool or drop those strata before you publish.",
                    kind=f"few_{what}_to_publish",
                    facts={"strata": names},
                )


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
