"""Total mortality Z from the falling limb of a catch curve."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import softmax

from support import columns
from support.capacity import check_size
from support.columns import Array, Names
from support.display import Tabular
from support.errors import FitError, InputError, Notice, check_choice, collected, listed, warn

METHODS = ("regression", "weighted", "chapman_robson", "poisson")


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
    """Estimate Z from catch at age.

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
    The Poisson fit appends zeros up to twice the last age, and its SE is inflated likewise, from
    the ages that expect at least one fish.

    Examples
    --------
    >>> round(catch_curve(pd.Series({1: 10, 2: 80, 3: 40, 4: 20, 5: 10})).z, 3)
    0.693
    """
    check_choice("catch-curve method", method, METHODS)
    series, plus_group = _read(catch, plus_group)
    counted = sample_size is not None or np.allclose(series, series.round(), rtol=0, atol=1e-6)
    if method == "chapman_robson" and not counted:
        raise InputError(
            "Chapman-Robson needs counts of fish, and these are not whole numbers.",
            "Give counts, or the number of fish behind them as sample_size=.",
        )
    if sample_size is not None:
        if not sample_size > 0:
            raise InputError(f"sample_size is {sample_size}.", "Give a positive number of fish.")
        series = series * sample_size / series.sum()
    oldest = int(series.index[-1])
    last = min(oldest - (oldest == plus_group) if last_age is None else last_age, oldest)
    true_ages = series.loc[: last - (last == plus_group)]
    peak = true_ages.idxmax() if len(true_ages) else last
    first = max(peak if first_age is None else first_age, series.index[0])
    limb = series.loc[first:last]
    if (limb > 0).sum() < (3 if method in ("regression", "weighted") else 2) or len(limb) < 3:
        hint = (
            " Catch peaks at a late age, so it may be rising with age." if first_age is None else ""
        )
        raise FitError(
            "A catch curve needs at least three ages with catch, "
            f"and ages {first} to {last} have {(limb > 0).sum()}.{hint} Set an earlier first_age, "
            "or pool strata."
        )

    x, y, notes = (limb.index - first).to_numpy(float), limb.to_numpy(), []
    survival = None
    if method in ("regression", "weighted"):
        z, se, fitted = _regression(x, y, weighted=method == "weighted")
        if (y == 0).any():
            empty = listed(limb.index[y == 0])
            notes.append(Notice(f"Age {empty} had no catch and was left out.", kind="zero_catch"))
    elif series.loc[last + 1 :].any():
        z, se, fitted = _poisson(x, y, len(x), counted)
    elif method == "poisson":
        z, se, fitted = _poisson(x, y, 2 * last + 1 - first, counted)
    else:
        z, se, fitted, survival = _chapman_robson(x, y)
    if z <= 0 or np.polyfit(x, y, 1)[0] > 0:
        text = "Catch rises with age, so Z means little."
        if z <= 0:
            text = f"Z is {z:.3g}: catch does not fall with age."
        notes.append(Notice(text, "Check first_age and selectivity.", kind="rising_catch"))
    for note in notes:
        warn(note)
    fitted = pd.Series(fitted, index=limb.index)
    return CatchCurve(
        float(z),
        float(se),
        float(survival or np.exp(-z)),
        method,
        int(first),
        int(last),
        limb,
        fitted,
        tuple(notes),
    )


def _read(catch: pd.Series, plus_group: int | None) -> tuple[pd.Series, int | None]:
    """The catch at every age from the youngest to the oldest, and the plus group."""
    if not isinstance(catch, pd.Series):
        raise InputError(
            "catch must be a Series indexed by age, as in table.set_index('age')['n']."
        )
    age, is_plus = columns.ages(catch.index.to_series(name="age"))
    values = columns.numbers(catch)
    if not len(age) or not ((age >= 0) & (age % 1 == 0)).all() or len(set(age)) < len(age):
        raise InputError("catch needs one value for each whole age.", "Give one stratum at a time.")
    if (bad := ~(values >= 0) | np.isinf(values)).any():
        raise InputError(f"The catch at age {age[bad][0]:g} is {values[bad][0]}.", "Use 0 or more.")
    if not values.any():
        raise FitError("There is no catch at any age.")
    check_size("age classes", age.max(), "Index the catch by age in years.")
    if is_plus.any():
        plus_group = int(min(age[is_plus].min(), plus_group or np.inf))
    age = np.minimum(age, plus_group or np.inf).astype(int)
    return pd.Series(np.bincount(age, values)).rename_axis("age").iloc[age.min() :], plus_group


def _regression(x: Array, y: Array, weighted: bool) -> tuple[float, float, Array]:
    caught = y > 0
    t, log = x[caught], np.log(y[caught])
    weight = np.ones(len(t))
    if weighted:
        weight = np.maximum(np.polyval(np.polyfit(t, log, 1), t), 0)
        if (weight > 0).sum() < 3:
            raise FitError(
                "The weighted regression needs three ages with a predicted catch above 1.",
                "Give counts, or sample_size= with proportions.",
            )
    line, cov = np.polyfit(t, log, 1, w=np.sqrt(weight), cov="unscaled")
    scatter = weight @ (log - np.polyval(line, t)) ** 2 / ((weight > 0).sum() - 2)
    return -line[0], np.sqrt(cov[0, 0] * scatter), np.exp(np.polyval(line, x))


def _chapman_robson(x: Array, y: Array) -> tuple[float, float, Array, float]:
    n, total = y.sum(), x @ y
    if n <= 1:
        raise FitError("Chapman-Robson needs more than one fish past the first age.")
    s = total / (n + total - 1)
    z = -np.log(s) - (n - 1) * (n - 2) / (n * (total + 1) * (n + total - 1))
    fitted = n * (1 - s) * s**x
    inflation = max(1, ((y - fitted) ** 2 / fitted).sum() / (len(x) - 1))
    return z, (1 - s) / np.sqrt(n * s) * np.sqrt(inflation), fitted, s


def _poisson(x: Array, y: Array, ages: int, counted: bool) -> tuple[float, float, Array]:
    """A log-linear Poisson fit over `ages` ages, with zeros past the last catch.

    Its likelihood equation is that the fitted mean age equals the observed one.
    """
    from scipy.optimize import brentq

    every, n = np.arange(ages), y.sum()
    z = brentq(lambda z: softmax(-z * every) @ every - x @ y / n, -50, 50)
    share = softmax(-z * every)
    fitted = n * share[: len(x)]
    # Ages that expect less than one fish would swamp Pearson's statistic.
    judged = fitted >= min(1 if counted else 0, np.sort(fitted)[-3])
    dispersion = ((y - fitted)[judged] ** 2 / fitted[judged]).sum() / (judged.sum() - 2)
    information = n * share @ (every - share @ every) ** 2
    return z, np.sqrt(max(dispersion, 1 if counted else 0) / information), fitted


def catch_curves(
    table: pd.DataFrame,
    by: Names = None,
    plus_group: int | None = None,
    methods: Sequence[str] = METHODS,
    first_age: int | None = None,
    last_age: int | None = None,
    sample_size: float | str | None = None,
) -> pd.DataFrame:
    """Catch curves for each stratum of a table of `age` and `number`, such as a key returns.

    Each method is fitted without the plus group. If there is one, a further row, "paper", is
    Saul and Ingram's regression through it. A stratum that is too thin gets a note in place of
    Z, and does not stop the others.

    Parameters
    ----------
    sample_size : float or str, optional
        The number of fish that each stratum's ages are worth, or a column that holds it. By
        default, the stratum's total `number`, which must then be a count of fish.

    Returns
    -------
    DataFrame
        The `by` columns, method, first_age, last_age, z, se, note.
    """
    for method in methods:
        check_choice("catch-curve method", method, METHODS)
    codes, strata = columns.strata(table, by)
    variants = {method: (method, last_age) for method in methods}
    if plus_group is not None:
        variants["paper"] = ("regression", plus_group)
    rows, failed = [], []
    for code, part in table.groupby(codes):
        labels = columns.stratum_labels(strata, code)
        catch = columns.column(part, "number").set_axis(columns.column(part, "age"))
        size = (
            columns.column(part, sample_size).iloc[0]
            if isinstance(sample_size, str)
            else sample_size
        )
        if size is None and catch.sum() >= 2 and np.isclose(catch.sum(), round(catch.sum())):
            size = catch.sum()
        for name, (method, last) in variants.items():
            row = {**labels, "method": name}
            try:
                with collected():
                    fit = catch_curve(catch, method, first_age, last, plus_group, size)
            except FitError as error:
                rows.append(row | {"note": str(error)})
                failed.append(f"({columns.stratum_name(labels)})")
            else:
                row |= {"first_age": fit.first_age, "last_age": fit.last_age, "z": fit.z}
                rows.append(row | {"se": fit.se, "note": " ".join(fit.notes)})
    order = [*strata.columns, "method", "first_age", "last_age", "z", "se", "note"]
    result = pd.DataFrame(rows).reindex(columns=order)
    if failed:
        warn(
            f"Too few ages for some catch curves in {listed(dict.fromkeys(failed), 5)}.",
            kind="few_ages",
            strata=failed,
        )
    if rising := int((result["z"] <= 0).sum()):
        warn(
            f"{rising} catch curves have Z of zero or less: catch does not fall with age there.",
            kind="rising_catch",
            curves=rising,
        )
    return result.astype({**strata.dtypes, "first_age": "Int64", "last_age": "Int64"})
