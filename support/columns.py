"""Turn the columns of a DataFrame into checked arrays. Every method starts here."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from support.capacity import check_size
from support.errors import InputError, listed, nearest, warn
from support.kinds import Fault, Note

Array = NDArray[Any]
Names = str | Sequence[str] | None
Width = float | Sequence[float]  # of length classes, or their lower edges

#: Relative slack at size limits and bin edges, so that 304.8 is not below 12 * 25.4.
#: It is wide enough for lengths that were stored in single precision.
SLACK = 1e-7


def is_whole(values: Any) -> Any:
    """Which values are whole numbers, but for the error of arithmetic. A blank is not."""
    with np.errstate(invalid="ignore"):  # nor is an infinity
        return np.abs(values - np.round(values)) <= SLACK


def names(by: Names) -> list[str]:
    """One name, several or none, as a list."""
    if by is None:
        return []
    return [by] if isinstance(by, str) else list(dict.fromkeys(by))


def column(frame: pd.DataFrame, name: str) -> pd.Series:
    """The named column, or an error that lists the columns there are."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Expected a pandas DataFrame, not {type(frame).__name__}.")
    if not isinstance(name, str | int):
        raise InputError(f"Expected the name of a column, not {type(name).__name__}.")
    if name not in frame.columns:
        raise InputError(
            f"There is no column '{name}'.{nearest(name, frame.columns)}",
            f"The columns are: {listed(frame.columns, 40)}.",
            kind=Fault.NO_COLUMN,
        )
    values = frame[name]
    if isinstance(values, pd.DataFrame):
        raise InputError(f"Several columns are named '{name}'.", "Rename all but one.")
    return values


def numbers(values: pd.Series) -> Array:
    """Floats, with NaN for blanks. Any other text is an error that names its row."""
    if values.dtype.kind in "mM":
        raise InputError(f"Column '{values.name}' holds dates or times.", "Give plain numbers.")
    if not pd.api.types.is_numeric_dtype(values):
        text = values.astype("string").str.strip().replace("", pd.NA)
        parsed = pd.to_numeric(text, errors="coerce")
        bad = text[parsed.isna() & text.notna()]
        if len(bad):
            raise InputError(
                f"Column '{values.name}' has '{bad.iloc[0]}' in row {bad.index[0]}, "
                f"which is not a number (such rows: {len(bad):,}).",
                "Correct them or make them blank.",
                kind=Fault.NOT_A_NUMBER,
            )
        values = parsed
    return values.to_numpy(dtype=float, na_value=np.nan)


def ages(values: pd.Series) -> tuple[Array, Array]:
    """Ages as floats, and which of them were written as a plus group, such as `10+`."""
    if pd.api.types.is_numeric_dtype(values):
        return numbers(values), np.zeros(len(values), dtype=bool)
    text = values.astype("string").str.strip()
    return numbers(text.str.removesuffix("+")), text.str.endswith("+").fillna(False).to_numpy(bool)


def age_classes(values: pd.Series, plus_group: int | None) -> Array:
    """Completed years, with older fish gathered in the plus group; NaN where blank."""
    age, is_plus = ages(values)
    if plus_group is not None and (plus_group < 1 or plus_group != int(plus_group)):
        raise InputError(f"plus_group is {plus_group}.", "Use a whole age of 1 or more.")
    if is_plus.any():
        youngest = age[is_plus].min()
        last_class = np.nanmax(age) if plus_group is None else plus_group
        if last_class > youngest:
            raise InputError(
                f"A plus group ({youngest:g}+) is written for {is_plus.sum():,} fish, "
                "so older ages cannot be told apart.",
                f"Set plus_group to {youngest:g} or less.",
                kind=Fault.PLUS_GROUP_TOO_OLD,
            )
    # An infinite age becomes an impossible one, or the plus group would take it in.
    age = np.where(np.isinf(age), -1, np.floor(age + SLACK))
    age = age if plus_group is None else np.minimum(age, plus_group)
    oldest = plus_group or np.nanmax(age, initial=0)
    check_size("age classes", oldest, "Give ages in years, and use a younger plus group.")
    return age


def weights_of(frame: pd.DataFrame, name: str | None) -> Array:
    """The weight of each row: 1 where no column is named."""
    if name is None:
        return np.ones(len(frame))
    weight = numbers(column(frame, name))
    bad = (weight < 0) | np.isinf(weight)
    if bad.any():
        raise InputError(
            f"Column '{name}' has the weight {weight[bad][0]:g} in row {frame.index[bad][0]}.",
            "Weights must be zero or positive.",
            kind=Fault.BAD_WEIGHT,
        )
    return weight


def length_faults(length: Array) -> dict[str, Array]:
    """The reasons to set a length aside, for `screen`."""
    return {"no length": np.isnan(length), "impossible length": (length <= 0) | np.isinf(length)}


def age_faults(age: Array) -> dict[str, Array]:
    """The reasons to set an age aside, for `screen`."""
    return {"no age": np.isnan(age), "impossible age": (age < 0) | np.isinf(age)}


def weight_faults(weight: Array) -> dict[str, Array]:
    """The reason to set a weight aside, for `screen`."""
    return {"no weight, or a weight of zero": ~(weight > 0)}


def screen(
    index: pd.Index, faults: Mapping[str, Array], expected: Sequence[str] = ()
) -> tuple[Array, pd.Series]:
    """Which rows to keep, and the first reason for each of the others.

    Warns with the counts, unless every reason is an `expected` one.
    """
    keep = np.ones(len(index), dtype=bool)
    found = {}
    for reason, fault in faults.items():
        if not fault.any():
            continue
        rows = np.flatnonzero(fault & keep)
        if len(rows):
            found[reason] = rows
            keep[rows] = False
    rows = np.concatenate([np.empty(0, dtype=int), *found.values()])
    order = np.argsort(rows)
    reasons = np.repeat(np.array(list(found), dtype=object), [len(r) for r in found.values()])
    if set(found) - set(expected):
        counts = "; ".join(f"{reason}: {len(r):,}" for reason, r in found.items())
        warn(
            f"In all, {len(rows):,} "
            f"of {len(index):,} rows {'was' if len(rows) == 1 else 'were'} set aside ({counts}).",
            kind=Note.SET_ASIDE,
            facts={"rows": len(rows)},
        )
    return keep, pd.Series(reasons[order], index=index[rows[order]], name="reason", dtype=object)


def count_reasons(reasons: pd.Series) -> str:
    """Each reason for setting rows aside, and how often it was given, commonest first."""
    return "; ".join(f"{why}: {n:,}" for why, n in reasons.value_counts().items())


def label_codes(values: pd.Series) -> tuple[Array, pd.Index]:
    """A code for each row, and the sorted labels. Blank labels are missing, with code -1."""
    codes, labels = pd.factorize(values, sort=True)
    labels = pd.Index(np.asarray(labels) if values.dtype == "category" else labels)
    if pd.api.types.is_numeric_dtype(labels):
        return codes, labels
    filled = np.asarray(labels.astype("string").str.strip() != "", dtype=bool)
    if filled.all():
        return codes, labels
    renumbered = np.where(filled, np.cumsum(filled) - 1, -1)
    renumbered = np.append(renumbered, -1)  # a code of -1 picks this last item, and so stays -1
    return renumbered[codes], labels[filled]


def cluster_codes(values: pd.Series) -> Array:
    """Number the trips from 0. Each fish with no trip id is a trip of its own."""
    codes, labels = label_codes(values)
    blank = codes < 0
    if blank.any():
        warn(
            f"There is no trip id for {blank.sum():,} fish, so each counts as its own trip. "
            "If such fish were caught together, the standard errors are too small.",
            kind=Note.NO_TRIP_ID,
            facts={"fish": int(blank.sum())},
        )
        codes[blank] = len(labels) + np.arange(blank.sum())
    return codes


def strata(frame: pd.DataFrame, by: Names) -> tuple[Array, pd.DataFrame]:
    """A code for each row, and a frame of the strata. A blank label is left missing."""
    code = np.zeros(len(frame), dtype=np.int64)
    table: dict[str, Any] = {}
    for name in names(by):
        codes, labels = label_codes(column(frame, name))
        # Each stratum so far is divided by this column's labels, with the blank as the last.
        size = len(labels) + 1
        code, seen = pd.factorize(code * size + codes % size, sort=True)
        check_size("strata", len(seen), f"Is '{name}' an id? Group by something coarser.")
        parent, label = np.divmod(seen, size)
        table = {other: values[parent] for other, values in table.items()}
        table[name] = labels.array.take(np.where(label < len(labels), label, -1), allow_fill=True)
    if not table:
        return code, pd.DataFrame(index=range(1))  # one stratum, of all the fish
    return code, pd.DataFrame(table)


def stratum_labels(strata: pd.DataFrame, code: int) -> dict[str, Any]:
    """One row of the frame of strata, with each label in its own column's type."""
    return {name: strata.at[code, name] for name in strata}


def stratum_name(labels: Mapping[str, object]) -> str:
    """A stratum in words, such as `fleet CM, year 2011`."""
    parts = [f"{name} {'(blank)' if pd.isna(value) else value}" for name, value in labels.items()]
    return ", ".join(parts) or "all fish"


def stratum_names(strata: pd.DataFrame, chosen: Array) -> list[str]:
    """The chosen rows of a frame of strata, each in words and in brackets."""
    return [f"({stratum_name(stratum_labels(strata, code))})" for code in strata.index[chosen]]


def length_bins(length: Array, width: Width) -> Array:
    """The number of each length's bin. Bin i is [i * width, (i + 1) * width).

    Given lower edges in place of a width, the last bin is open, and bin 0 is below the first edge.
    """
    edges = _width_or_edges(width)
    if edges.ndim:
        return np.searchsorted(edges, length * (1 + SLACK), side="right")
    bins = np.floor(length * ((1 + SLACK) / edges))
    if len(bins):
        fix = "Use a wider bin_width, or look for a mistyped length."
        check_size("length bins", np.ptp(bins) + 1, fix)
    return bins.astype(np.int64)


def bin_edges(bins: Array, width: Width) -> Array:
    """The lower edges of numbered bins, free of floating-point dust."""
    edges = np.asarray(width)
    return np.append(0, edges)[bins] if edges.ndim else np.round(bins * edges, 10)


def bin_places(bins: Array, width: Width) -> Array:
    """Where bins lie, on any even scale. An open bin is taken to be as wide as its neighbour."""
    edges = _width_or_edges(width)
    if not edges.ndim:
        return bins
    edges = np.pad(edges, 1, "reflect", reflect_type="odd")
    return (edges[bins] + edges[bins + 1]) / 2


def _width_or_edges(width: Width) -> Array:
    """A checked width, as an array of no dimensions; or checked lower edges, as one of one."""
    try:
        edges = np.asarray(width, dtype=float)
    except (TypeError, ValueError):
        edges = np.array(np.nan)
    if edges.ndim == 0:
        valid = bool(edges > 0)
    else:
        valid = edges.ndim == 1 and len(edges) > 1 and edges[0] >= 0
        valid = valid and bool((edges[1:] > edges[:-1]).all())
    if not (valid and np.isfinite(edges).all()):
        raise InputError(
            f"bin_width is {edges.tolist() if edges.ndim else width}.",
            "Use a positive width in the unit of the lengths, or two or more rising lower edges.",
            kind=Fault.BAD_BINS,
        )
    check_size("length bins", edges.size, "Use fewer edges.")
    return edges


def cross_count(
    row: Array, col: Array, shape: tuple[int, int], weight: Array | None = None
) -> Array:
    """A two-way table of counts from two arrays of codes."""
    size = shape[0] * shape[1]
    check_size("cells in one table", size, "Use wider bins or fewer strata.")
    return np.bincount(row * shape[1] + col, weight, minlength=size).reshape(shape)
