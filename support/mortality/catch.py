"""One stratum's catch at age, checked, with any bootstrap replicates of it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from support import columns
from support.capacity import check_size
from support.columns import Array
from support.errors import FitError, InputError, Notice, listed
from support.kinds import Fault, Note
from support.mortality import estimators
from support.mortality.estimators import Fit

METHODS = ("regression", "weighted", "chapman_robson", "poisson")


@dataclass(frozen=True, eq=False)
class Catch:
    """`number` has a column for each age from 0. Its first row is the sample, and any others are
    replicates, drawn from so many `trips`."""

    number: Array
    youngest: int
    plus_group: int | None
    counted: bool
    trips: float = np.inf
    _fits: dict[tuple[str, int, int], Fit] = field(default_factory=dict)

    def span(self, first_age: int | None = None, last_age: int | None = None) -> tuple[int, int]:
        """The ages to fit: by default, from the peak to the oldest before any plus group."""
        oldest = self.number.shape[1] - 1
        last = min(oldest - (oldest == self.plus_group) if last_age is None else last_age, oldest)
        true_ages = self.number[0, : max(0, int(last) + (last != self.plus_group))]
        peak = true_ages.argmax() if true_ages.any() else last
        return int(max(peak if first_age is None else first_age, self.youngest)), int(last)

    def fit(self, method: str, first: int, last: int) -> Fit:
        """Each row's fit over these ages. A sample that cannot be fitted is a FitError."""
        y, logged = self.number[:, first : max(0, last + 1)], method in ("regression", "weighted")
        if not self.number[0].any():
            raise FitError("There is no catch at any age.", kind=Fault.FEW_AGES)
        if method == "chapman_robson" and not self.counted:
            raise InputError(
                "Chapman-Robson needs counts of fish, and these are not whole numbers.",
                "Give counts, or the number of fish behind them as sample_size=.",
                kind=Fault.NOT_COUNTS,
            )
        if (caught := (y[0] > 0).sum()) < 2 + logged or y.shape[1] < 3:
            raise FitError(
                "A catch curve needs at least three ages with catch, "
                f"and ages {first} to {last} have {caught}.",
                "Set an earlier first_age, or pool strata.",
                kind=Fault.FEW_AGES,
            )
        # With older fish left out, both of the others are the geometric distribution, cut off.
        model = "cut" if not logged and self.number[0, last + 1 :].any() else method
        if (fit := self._fits.get((model, first, last))) is None:
            with np.errstate(all="ignore"):
                if logged:
                    fit = estimators.regression(y, weighted=method == "weighted")
                elif model == "chapman_robson":
                    fit = estimators.chapman_robson(y)
                else:
                    ages = y.shape[1] + (0 if model == "cut" else last)
                    fit = estimators.poisson(y, ages, self.counted)
            self._fits[model, first, last] = fit
        if np.isfinite([fit.z[0], fit.se[0]]).all():
            return fit
        if method == "weighted":
            raise FitError(
                "The weighted regression needs three ages with a predicted catch above 1.",
                "Give counts, or sample_size= with proportions.",
                kind=Fault.FEW_FISH,
            )
        raise FitError(
            f"Ages {first} to {last} have too little catch outside one age to give Z.",
            "Check the catches, or pool strata.",
            kind=Fault.FEW_FISH,
        )

    def notes(self, method: str, first: int, last: int, z: float) -> list[Notice]:
        """What there is to say of a fit."""
        y, notes = self.number[0, first : last + 1], []
        if method in ("regression", "weighted") and len(empty := first + np.flatnonzero(y == 0)):
            text = f"Ages {listed(empty)} had no catch and were left out."
            if len(empty) == 1:
                text = f"Age {empty[0]} had no catch and was left out."
            notes.append(Notice(text, kind=Note.ZERO_CATCH))
        if last == self.plus_group:  # it holds many ages, so only the others can be said to rise
            y = y[:-1]
        if z <= 0 or y @ np.linspace(-1, 1, len(y)) > 0:
            if z <= 0 and last == self.plus_group and y[0] > y[-1]:
                text = "The plus group holds so many fish that the line through it rises."
                return [*notes, Notice(text, kind=Note.LARGE_PLUS_GROUP)]
            text = "Catch rises with age, so Z means little."
            if z <= 0:
                text = f"Z is {z:z.3g}: catch does not fall with age."
            remedy = "Check first_age and selectivity."
            notes.append(Notice(text, remedy, kind="rising_catch", weight="do_not_use"))
        return notes

    def limits(self, fit: Fit) -> dict[str, Any]:
        """The `se` of Z, by the bootstrap or by formula, whichever is larger, and 95% limits.

        The formula's excess is lack of fit, which is known only as well as the ages allow. So the
        two parts have their own degrees of freedom, joined as Satterthwaite's.
        """
        z, drawn = fit.z[0], spread(fit.z) ** 2
        if np.isnan(drawn):
            return {"se": fit.se[0], "lower": np.nan, "upper": np.nan}
        variance = max(drawn, fit.se[0] ** 2, 1e-24)
        part, spare = drawn / variance, max(1, (fit.fitted[0] >= 1).sum() - 2)
        df = 1 / max(part**2 / max(1, self.trips - 1) + (1 - part) ** 2 / spare, 1e-9)
        reach = stdtrit(df, 0.975) * np.sqrt(variance)
        return {"se": np.sqrt(variance), "lower": z - reach, "upper": z + reach}


def spread(values: Array) -> float:
    """The SD of the replicates that follow a sample's value. Blank if most could not be fitted."""
    fitted = values[1:][np.isfinite(values[1:])]
    return fitted.std(ddof=1) if len(fitted) >= max(2, len(values) // 2) else np.nan


def read_catch(
    ages: pd.Series,
    number: Array,
    plus_group: int | None = None,
    sample_size: float | None = None,
    trips: float = np.inf,
) -> Catch:
    """Check catches that have a column for each of `ages`, and scale them to `sample_size`."""
    (age, is_plus), values = columns.ages(ages), number[0]
    if not len(age) or not ((age >= 0) & columns.is_whole(age)).all() or len(set(age)) < len(age):
        raise InputError("catch needs one value for each whole age.", "Give one stratum at a time.")
    if (bad := ~(values >= 0) | np.isinf(values)).any():
        raise InputError(f"The catch at age {age[bad][0]:g} is {values[bad][0]}.", "Use 0 or more.")
    if sample_size is not None and not sample_size > 0:
        raise InputError(f"sample_size is {sample_size}.", "Give a positive number of fish.")
    check_size("age classes", age.max(), "Index the catch by age in years.")
    if is_plus.any():
        plus_group = int(min(age[is_plus].min(), plus_group or np.inf))
    age = np.minimum(age, plus_group or np.inf).round().astype(int)
    every = number @ np.eye(age.max() + 1)[age]
    if sample_size and values.any():
        every *= sample_size / values.sum()
    counted = sample_size is not None or np.allclose(values, values.round(), rtol=0, atol=1e-6)
    # Sums over ages are much quicker when each age's replicates lie together.
    return Catch(np.asfortranarray(every), int(age.min()), plus_group, counted, trips)
