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
from agebook.files.source import Section, Source
from agebook.files.values import NTH, fold
from agebook.kinds import Fault, Note
from agebook.study import header_hints, ids, rules
from agebook.study.schema import Selection, Study
from support import columns
from support.columns import Array
from support.errors import InputError, collected, listed, warn

FILES = ("file", "ages", "lengths", "catch", "population", "abundance", "landings")
FEWEST = 3  # trips or vessels in a published stratum
#: Columns whose labels, like those of sex, identify nobody. They are public unless under private.
STANDARD = {"year", "month", "maturity"}
#: The hindcast's keys that may list labels, each under its parent, and the column that they are of.
_HINDCAST_LABELS = {
    ("hindcast", "rename"): "hindcast.state",
    ("hindcast", "pool"): "hindcast.state",
    ("population", "columns"): "hindcast.state",
    ("hindcast", "rename_modes"): "hindcast.mode",
}


def _fish_sources(study: Study) -> list[Source]:
    return [source for source in (study.ages, study.lengths) if source]


def _sources(study: Study) -> list[Source]:
    return [section for section in study.sections() if isinstance(section, Source)]


def _aliases(name: str, sources: list[Source]) -> set[str]:
    """All the names, ours and the files', that a column goes by."""
    # Headers are kept as they are written too, since capitals part the words of VesselName.
    aliases = {name} | _columns_of(name, sources)
    for source in sources:
        for header in source.headers(name):
            aliases.update(choices(header))
        for other in source.columns:
            is_one_column = len(source.headers(other)) == 1
            if is_one_column and _columns_of(other, [source]) & _columns_of(name, sources):
                aliases |= {other} | _columns_of(other, [source])
    return aliases


def _columns_of(name: str, sources: list[Source]) -> set[str]:
    """A name's folded headers, without the number that tells namesakes apart in "trip (1)"."""
    headers = {header for source in sources for header in source.spellings(name)}
    return set(map(_bare, headers))


def _bare(header: str) -> str:
    return NTH.sub(r"\1", header)


def _is_private(aliases: set[str], study: Study) -> bool:
    return not aliases.isdisjoint(map(_bare, study.private))


def _is_sure_id(aliases: set[str], study: Study) -> bool:
    is_fish_id = "fish" in aliases and "fish" not in study.named_columns()
    return is_fish_id or any(map(ids.is_sure_id, aliases))


def _is_possible_id(aliases: set[str], sources: list[Source]) -> bool:
    """Does a header suggest an id, or is it part of one, as Haul is of [Year, Haul]?"""
    parts = _columns_of("trip", sources) | _columns_of("fish", sources) - {"fish"}
    if aliases & parts and not any(map(ids.describes, aliases)):
        return True
    return any(map(ids.is_possible_id, aliases))


def refuse_ids(study: Study) -> None:
    """Refuse to group by a sure id, since the labels of groups are printed."""
    for name in study.groups():
        if _is_sure_id(_aliases(name, _fish_sources(study)), study):
            raise _grouped_by_id(name)


def _grouped_by_id(name: str) -> InputError:
    return InputError(
        f"Grouping by '{name}' would print confidential ids.",
        "Group by another column.",
        kind=Fault.GROUPED_BY_ID,
    )


def _refuse_second_names(table: Table, name: str, study: Study) -> None:
    """Refuse a group whose header, under a band of others, is a second name of a secret column."""
    for layout in (body.layout for body in table.bodies):
        places = [place for header in table.source.headers(name) for place in layout.places(header)]
        for other in {other for place in places for other in layout.names(place)}:
            aliases = _aliases(other, [table.source])
            if _is_sure_id(aliases, study) or _is_private(aliases, study):
                raise _grouped_by_id(name)


def hidden_names(study: Study) -> set[str]:
    """The columns that the study names, and whose labels no page may show.

    The hindcast's are "hindcast.state" and "hindcast.mode".
    """
    groups, sources = study.groups(), _fish_sources(study)
    hidden = {name for name in groups if _is_hidden(name, sources, study, grouped=True)}
    for name in {*study.labels(), *study.private, *study.public} - set(groups):
        if _is_hidden(name, _sources(study), study, grouped=False):
            hidden.add(name)
    return hidden | {f"hindcast.{name}" for name in hidden_series(study)}


def hidden_series(study: Study) -> list[str]:
    """Of state and mode, by which the hindcast always groups, those that no page may show."""
    if study.hindcast is None:
        return []
    sources = [study.hindcast.catch, study.hindcast.population]
    return [name for name in ("state", "mode") if _is_hidden(name, sources, study, grouped=True)]


def is_sex_column(name: str) -> bool:
    return header_hints.suggests("sex", name) and not ids.is_possible_id(name)


def _is_hidden(name: str, sources: list[Source], study: Study, *, grouped: bool) -> bool:
    aliases = _aliases(name, sources)
    if _is_private(aliases, study) or _is_sure_id(aliases, study):
        return True
    if aliases.intersection(study.public) or aliases & STANDARD or any(map(is_sex_column, aliases)):
        return False
    return not grouped or _is_possible_id(aliases, sources)


def disguised(tables: list[Table], study: Study) -> list[Table]:
    """The tables with numbers for the labels of private groups. Selections see the real ones."""
    hidden = hidden_names(study)
    for name in sorted(set(study.groups()) - {"year"}):
        if name not in hidden:
            for table in tables:
                _refuse_second_names(table, name, study)
            continue
        labels = set()
        for table in tables:
            if name in table.frame:
                labels.update(table.frame[name].dropna().unique())
        new_labels = numbered(name, labels, study)
        tables = [_with_labels(table, name, new_labels) for table in tables]
    return tables


def numbered(name: str, labels: Collection[str], study: Study) -> dict[str, str]:
    """A new label for each of a column's, in the same order. Only the terminal has the key."""
    digits = len(str(len(labels)))  # so that the new labels sort as their numbers do
    new_labels = {text: f"{name} {i:0{digits}}" for i, text in enumerate(sorted(labels), 1)}
    warn(
        f"Column '{name}' is private or seems to hold ids, so its groups are numbered.",
        "If its labels may be published, and it is not under private, add",
        kind=Note.GROUPS_NUMBERED,
        settings={"public": [*study.public, name]},
        private=f"They are: {listed((f'{new} = {old}' for old, new in new_labels.items()), 30)}.",
    )
    return new_labels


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


def check_strata(table: Table, sections: list[Section]) -> None:
    """Flag each published stratum whose fish come from too few trips or vessels."""
    frame = table.frame
    grouped = [section for section in sections if getattr(section, "by", None)]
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


def in_thin_strata(table: Table, stratum: Array) -> Array:
    """Which fish are in strata of too few trips or vessels."""
    everyone, strata = np.ones(len(stratum), bool), int(stratum.max()) + 1
    thin = [_thin_strata(stratum, strata, own, everyone) for own in _contributors(table)]
    too_few_fish = np.bincount(stratum)[stratum] < FEWEST  # whether or not they have ids
    return np.isin(stratum, [code for codes in thin for code in codes]) | too_few_fish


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
        if parent == "relabel" or _HINDCAST_LABELS.get((parent, name)) in hidden:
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
