"""Number the hindcast's states or modes, if they are private, before any model sees them."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from agebook.kinds import Note
from agebook.study.census import Census, CensusFiles, read_census
from agebook.study.privacy import numbered
from agebook.study.schema import Study
from support.errors import collected, warn

#: These name a label that is no longer among the catch's.
_OF_OLD_LABELS = (Note.TOTAL_SERIES, Note.MODE_RESPELT, Note.MODE_ABSENT)
_WITHHELD = "A notice about the hindcast's files names a private label, and is not published."


def read_private_census(
    section: CensusFiles, folder: Path, study: Study, hidden: Collection[str]
) -> Census:
    """The census, with numbers for the labels of the `hidden` columns: state, mode or neither."""
    if not hidden:
        return read_census(section, folder)
    with collected() as notices:
        census = read_census(section, folder)
    labels = {name: set(census.catch[name].dropna()) for name in hidden}
    if "state" in labels:
        labels["state"].update(census.population["state"].dropna(), census.pool)
        labels["state"].update(*census.pool.values())
    real = set().union(*labels.values(), section.rename)
    a_label = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, real))})(?!\w)", re.IGNORECASE)
    for notice in notices:
        if notice.kind in _OF_OLD_LABELS or a_label.search(notice.text):
            warn(notice.but(text=_WITHHELD, private=f"{notice.text} {notice.private}".strip()))
        else:
            warn(notice)

    for name in sorted(hidden):
        new = numbered(name, labels[name], study)
        census = replace(census, catch=census.catch.assign(**{name: census.catch[name].map(new)}))
        if name == "state":
            census = _with_states(census, new, a_label)
    return census


def _with_states(census: Census, new: dict[str, str], a_label: re.Pattern[str]) -> Census:
    """The census with new names for the states of its population and its pools."""
    population = census.population.assign(state=census.population["state"].map(new))
    pool = {new[name]: [new[state] for state in states] for name, states in census.pool.items()}
    file = census.files["population"]
    if "state" not in file.frame:  # a column for each state, which the reasons name
        reasons = file.excluded.map(lambda reason: a_label.sub("population", reason))
        file = replace(file, excluded=reasons)
    return replace(
        census, population=population, pool=pool, files=census.files | {"population": file}
    )
