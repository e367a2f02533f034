"""Catch curves, for one series of catches or for each stratum of a table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from support import columns
from support.columns import Names
from support.display import Tabular
from support.errors import FitError, InputError, check_choice, listed, warn
from support.keys.bootstrap import Draws
from support.kinds import Note
from support.mortality.catch import METHODS, Catch, read_catch


@dataclass(frozen=True, eq=False)
class CatchCurve(Tabular):
    """`z` and its `se`, the `catch` and `fitted` values at the ages used, and any `notes`.

    `survival` is exp(-Z), except that Chapman and Robson have an unbiased S of their own.
    """

    z: float
    se: float
    survival: float
    method: str
    first_age: int
    last_age: int
    catch: pd.Series
    fitted: pd.Series
    notes: tuple[str, ...]

    def table(self) -> pd.DataFrame:
        """By age: `catch` and `fitted`."""
        return pd.DataFrame({"catch": self.catch, "fitted": self.fitted})

    def __repr__(self) -> str:
        ages = f"ages {self.first_age} to {self.last_age}"
        return f"CatchCurve(z={self.z:.4g}, se={self.se:.3g}, {self.method}, {ages})"


def catch_curve(
    catch: pd.Series,
    method: str = "regression",
    first_age: int | None = None,
    last_age: int | None = None,
    plus_group: int | None = None,
    sample_size: float | None = None,
) -> CatchCurve:
    r"""Estimate Z from catch at age.

    .. math::

        C_a = C_r \, e^{-Z (a - r)}

    :math:`C_a` is the expected catch at age :math:`a`, from the first age :math:`r` on.

    Parameters
    ----------
    catch : Series
        Indexed by whole age. An age missing from the index had no catch.
    method : {"regression", "weighted", "chapman_robson", "poisson"}
        The regressions of ln(catch) leave out zero catches, with a note; the others keep them.
    first_age, last_age : int, optional
        By default, from the age of peak catch to the oldest age before any plus group.
    plus_group : int, optional
        Says that this age gathers older fish; a label such as "10+" says the same. To include
        it, as Saul and Ingram did, set `last_age` to it.
    sample_size : float, optional
        The number of fish behind the whole series. Chapman-Robson needs it unless `catch`
        holds counts.

    Notes
    -----
    The Chapman-Robson formula, and the zeros that the Poisson method appends, both assume that
    no older fish were caught. Where older fish are left out, that would overstate Z, so both
    methods then fit the geometric distribution cut off at `last_age`, and agree.

    Checked against FSA's brook trout example (the regressions, and Chapman-Robson's S and Z) and
    statsmodels' GLM (Poisson). R packages differ on the Chapman-Robson SE: ours is
    (1 - S) / sqrt(n S), times the root of Pearson's chi-square over (ages - 1) if that exceeds 1.
    The Poisson fit appends zeros up to twice the last age, and its SE is inflated likewise. Both
    take the chi-square from the ages that expect at least one fish.

    Examples
    --------
    >>> round(catch_curve(pd.Series({1: 10, 2: 80, 3: 40, 4: 20, 5: 10})).z, 3)
    0.693

    References
    ----------
    Saul and Ingram (undated), A categorical approach to modeling catch at age for various sectors
    of the gray triggerfish fishery in the Gulf of Mexico, Methods, where it is written :math:`N_t =
    N_a e^{-Z(t - t_a)}`.

    Chapman and Robson (1960), The analysis of a catch curve, Biometrics 16: 354-368, as cited in
    FSA.
    """
    check_choice("catch-curve method", method, METHODS)
    if not isinstance(catch, pd.Series):
        raise InputError(
            "catch must be a Series indexed by age.", "Use table.set_index('age')['number']."
        )
    ages = catch.index.to_series(name="age")
    checked = read_catch(ages, columns.numbers(catch)[None], plus_group, sample_size)
    first, last = checked.span(first_age, last_age)
    fit = checked.fit(method, first, last)  # of one row, since there are no replicates
    notes = checked.notes(method, first, last, fit.z[0])
    for note in notes:
        warn(note)
    limb = pd.Series(checked.number[0]).rename_axis("age").loc[first:last]
    return CatchCurve(
        z=float(fit.z[0]),
        se=float(fit.se[0]),
        survival=float(fit.survival[0]),
        method=method,
        first_age=first,
        last_age=last,
        catch=limb,
        fitted=pd.Series(fit.fitted[0], limb.index),
        notes=tuple(notes),
    )


def catch_curves(
    table: pd.DataFrame | Draws,
    by: Names = None,
    plus_group: int | None = None,
    methods: Sequence[str] = METHODS,
    first_age: int | None = None,
    last_age: int | None = None,
    sample_size: float | str | None = None,
) -> pd.DataFrame:
    r"""Catch curves for each stratum of a table of `age` and `number`, such as a key returns.

    .. math::

        C_{sa} = C_{sr} \, e^{-Z_s (a - r)}

    Each stratum :math:`s` has its own :math:`Z_s` and first age :math:`r`, as in `catch_curve`.

    Each method is fitted without the plus group. If there is one, a further row, "paper", is
    Saul and Ingram's regression through it. A stratum that is too thin gets a note in place of
    Z, and does not stop the others.

    Parameters
    ----------
    table : DataFrame, or the result of a key's `resample`
        Given the latter, Z is refitted to each replicate, over the same ages. `se` is then the
        bootstrap's if that is the larger, and there are 95% limits `lower` and `upper`.
    sample_size : float or str, optional
        The number of fish that each stratum's ages are worth, or a column that holds it. By
        default, the stratum's total `number`, which must then be a count of fish.

    Returns
    -------
    DataFrame
        The `by` columns, method, first_age, last_age, z, se, note.

    References
    ----------
    Saul and Ingram (undated), A categorical approach to modeling catch at age for various sectors
    of the gray triggerfish fishery in the Gulf of Mexico, Methods.
    """
    for method in methods:
        check_choice("catch-curve method", method, METHODS)
    strata, catches = by_stratum(table, by, plus_group, sample_size)
    rows = [list(curves(catch, methods, first_age, last_age)) for catch in catches]
    result = tabulate(strata, rows)
    failed = np.flatnonzero([any("z" not in row for row in part) for part in rows])
    if names := columns.stratum_names(strata, failed):
        warn(
            f"There are too few ages for some catch curves in {listed(names, 5)}.",
            kind=Note.FEW_AGES,
            facts={"strata": names},
        )
    rising = int((result.loc[result["method"] != "paper", "z"] <= 0).sum())
    if rising:
        warn(
            f"Z is zero or less in {rising} of the curves: catch does not fall with age there.",
            kind=Note.RISING_CATCH,
            facts={"curves": rising},
        )
    return result if isinstance(table, Draws) else result.drop(columns=["lower", "upper"])


def by_stratum(
    data: pd.DataFrame | Draws, by: Names, plus_group: int | None, sample_size: float | str | None
) -> tuple[pd.DataFrame, list[Catch]]:
    """The strata, and each one's catch."""
    table = data.ages if isinstance(data, Draws) else data
    codes, strata = columns.strata(table, by)
    ages = columns.column(table, "age")
    number = columns.numbers(columns.column(table, "number"))[None]
    trips = np.full(len(table), np.inf)
    if isinstance(data, Draws):
        number = np.vstack([number, data.number])
        trips = data.trips
    catches = []
    for rows in pd.Series(codes).groupby(codes).indices.values():
        if isinstance(sample_size, str):
            size: float | None = float(columns.column(table, sample_size).iloc[rows[0]])
        elif sample_size is None:
            size = _count_of_fish(number[0, rows].sum())
        else:
            size = sample_size
        catches.append(
            read_catch(ages.iloc[rows], number[:, rows], plus_group, size, trips[rows[0]])
        )
    return strata, catches


def _count_of_fish(total: float) -> float | None:
    """A key splits fish among ages, but their total stays whole. A total of 1 is of proportions."""
    if 2 <= total < np.inf and np.isclose(total, round(total)):
        return total
    return None


def curves(
    catch: Catch, methods: Sequence[str], first_age: int | None, last_age: int | None
) -> Iterator[dict[str, Any]]:
    """A stratum's rows of `catch_curves`."""
    for method in methods:
        yield _row(catch, method, first_age, last_age)
    if catch.plus_group is not None:
        yield _row(catch, "regression", first_age, catch.plus_group) | {"method": "paper"}


def _row(catch: Catch, method: str, first_age: int | None, last_age: int | None) -> dict[str, Any]:
    first, last = catch.span(first_age, last_age)
    try:
        fit = catch.fit(method, first, last)
    except FitError as error:
        return {"method": method, "note": str(error)}
    return {
        "method": method,
        "first_age": first,
        "last_age": last,
        "z": fit.z[0],
        **catch.limits(fit),
        "note": " ".join(catch.notes(method, first, last, fit.z[0])),
    }


def tabulate(strata: pd.DataFrame, rows: Sequence[Sequence[dict[str, Any]]]) -> pd.DataFrame:
    """Each stratum's rows, after its labels."""
    labels = strata.iloc[np.repeat(range(len(rows)), [len(part) for part in rows])]
    order = ["method", "first_age", "last_age", "z", "se", "lower", "upper", "note"]
    values = pd.DataFrame([row for part in rows for row in part], columns=order)
    values = values.astype({"first_age": "Int64", "last_age": "Int64"})
    return labels.reset_index(drop=True).assign(**values)
