"""The file of landings: its strata, its unit, and its labels as the fish have them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from agebook.checks.expansion import check_summed, check_unknown
from agebook.files.read import AMOUNT, YEAR, ColumnType, Table, open_table
from agebook.files.values import fold, label
from agebook.kinds import Fault
from agebook.study import header_hints, rules
from agebook.study.fish import RESERVED_NAMES
from agebook.study.records import read_rows
from agebook.study.schema import RowSource, Study
from support import columns
from support.errors import InputError, collected

KEY = "expand.landings"
#: Columns of the table of strata, which cannot also be its labels.
TAKEN = {*RESERVED_NAMES, "landings", "measured", "sampled_catch", "largest_trip"}


def with_strata(study: Study, folder: Path) -> Study:
    """The study with a default for `expand.by`, which must be known before the fish are read."""
    expand = study.expand
    if expand is None or "by" in expand.model_fields_set:
        return study
    by = study.key.by
    if expand.landings:
        with collected():  # the file is read again for its rows
            headers = open_table(expand.landings, folder, ["landings"], key=KEY).headers
        names = [expand.landings.our_names.get(fold(header), fold(header)) for header in headers]
        by = [name for name in names if name not in TAKEN and not name.startswith("_")]
    filled = expand.model_copy(update={"by": by})
    filled.model_fields_set.discard("by")  # it is still a default, which the fish need not have
    return study.model_copy(update={"expand": filled})


def read_landings(source: RowSource, folder: Path, by: list[str]) -> Table:
    """The rows that have landings, and a label in each of the columns `by`."""
    types: dict[str, ColumnType] = {name: YEAR if name == "year" else "label" for name in by}
    table = read_rows(source, folder, types | {"landings": AMOUNT}, ["landings"], key=KEY)
    table.need(by)
    blank = table.frame[[*by, "landings"]].isna().any(axis=1)
    unlabelled = blank & (table.frame["landings"] > 0)
    if unlabelled.any():
        raise InputError(
            f"{table.name}: some landings have no {' or '.join(by)}.",
            f"Label them. If they are totals, leave them out with {KEY}.where.",
            kind=Fault.UNLABELLED_LANDINGS,
            private=f"See {table.locate(table.frame.index[unlabelled])}.",
        )
    unreadable = table.excluded.index[table.excluded.str.contains("landings")]
    no_value = table.frame["landings"].isna() & table.frame[by].notna().all(axis=1)
    check_unknown(table, unreadable.union(table.frame.index[no_value]))
    return table.without(blank, "no landings")


def refuse_hidden_unit(headers: list[str], key: str) -> None:
    """An amount with no stated unit is a number of fish, so no header may suggest otherwise."""
    for header in headers:
        if header_hints.suggests("catch_unit", header) or header_hints.weight_unit_in(header):
            raise InputError(
                f"The header '{header}' suggests a unit, and the study states none.",
                "Give it as fish, thousands of fish, kg, lb or tonnes, with",
                kind=Fault.UNKNOWN_CATCH_UNIT,
                settings={key: "<unit>"},
            )


def totals(table: Table, by: list[str], fish: pd.DataFrame) -> pd.DataFrame:
    """A row for each stratum. Rows that only the file's other columns tell apart are added up."""
    frame = table.frame
    labels = pd.DataFrame({name: _as_in(fish, name, frame[name]) for name in by}, frame.index)
    stratum, strata = columns.strata(labels, by)
    used = {header for name in [*by, "landings"] for header in table.source.spellings(name)}
    others = pd.DataFrame(
        {header: table.text(header).codes for header in table.headers if fold(header) not in used},
        frame.index,
    )
    repeated = others.assign(_stratum=stratum).duplicated(keep=False)
    if repeated.any():
        raise InputError(
            f"{table.name} has more than one row for a stratum.",
            f"Add those rows up, or keep one with {KEY}.where.",
            kind=Fault.REPEATED_STRATUM,
            private=f"See {table.locate(frame.index[repeated])}.",
        )
    if len(strata) < len(frame):
        check_summed([name for name in others if others[name].groupby(stratum).nunique().max() > 1])
    return strata.assign(landings=frame["landings"].groupby(stratum).sum())


def _as_in(fish: pd.DataFrame, name: str, labels: pd.Series) -> pd.Series:
    """The labels as the fish's column spells them. A private one that no fish has is numbered."""
    pairs = pd.DataFrame({"real": rules.real_labels(fish, name), "shown": fish[name]})
    known = {_folded(real): shown for real, shown in pairs.dropna().drop_duplicates().to_numpy()}
    others = sorted({_folded(text): text for text in labels if _folded(text) not in known}.items())
    spelt: Mapping[str, Any] = dict(others)
    if rules.real_name(name) in fish:
        spelt = {text: f"unsampled {name} {i}" for i, (text, _) in enumerate(others, 1)}
    shown = labels.map(_folded).map({**spelt, **known})
    if not pd.api.types.is_numeric_dtype(fish[name]):
        return shown.astype("str")
    numbers = pd.to_numeric(shown, errors="coerce")
    if numbers.hasnans:
        raise InputError(
            f"The fish have a number for their {name}, and the landings do not.",
            "Write it as a number in the file of landings.",
            kind=Fault.UNLABELLED_LANDINGS,
        )
    return numbers.astype(fish[name].dtype)


def _folded(value: object) -> str:
    return fold(label(str(value)))
