"""One stratum's catch at age, checked, with any bootstrap replicates of it."""

from dataclasses import dataclass, field
from typing import TypedDict

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from support import columns
from support.capacity import check_size
from support.checks import Check
from support.columns import Array
from support.errors import FitError, InputError, Notice, listed
from support.kinds import Fault, Note
from support.mortality import estimators
from support.mortality.estimators import Fit

METHODS = ("regression", "weighted", "chapman_robson", "poisson")
#: The methods that take the logarithm of catch, and so cannot use an age that has none.
REGRESSIONS = ("regression", "weighted")
#: Two ages give a line, and a third its standard error.
FEWEST_AGES = 3


class Limits(TypedDict):
    """The standard error of Z, and its 95% limits."""

    se: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Catch:
    """`number` has a column for each age from 0. Its first row is the sample, and any others are
    replicates, drawn from so many `trips`."""

    number: Array
    youngest: int
    plus_group: int | None
    counted: bool  # whether the catches are numbers of fish, and not on some other scale
    trips: float = np.inf
    _fits: dict[tuple[str, int, int], Fit] = field(default_factory=dict)

    def span(self, first_age: int | None = None, last_age: int | None = None) -> tuple[int, int]:
        """The ages to fit: by default, from the peak to the oldest before any plus group."""
        oldest = self.number.shape[1] - 1
        if last_age is not None:
            last = int(min(last_age, oldest))
        elif oldest == self.plus_group:
            last = oldest - 1
        else:
            last = oldest
        if first_age is None:
            # The plus group holds many ages, so it cannot be the peak.
            end = last if last == self.plus_group else last + 1
            single_ages = self.number[0, : max(0, end)]
            first_age = int(single_ages.argmax()) if single_ages.any() else last
        return int(max(first_age, self.youngest)), last

    def fit(self, method: str, first: int, last: int) -> Fit:
        """Each row's fit over these ages. A sample that cannot be fitted is a FitError."""
        limb = self.number[:, first : max(0, last + 1)]
        if not self.number[0].any():
            raise FitError("There is no catch at any age.", kind=Fault.FEW_AGES)
        if method == "chapman_robson" and not self.counted:
            raise InputError(
                "Chapman-Robson needs counts of fish, and these are not whole numbers.",
                "Give counts, or the number of fish behind them as sample_size=.",
                kind=Fault.NOT_COUNTS,
            )
        caught = (limb[0] > 0).sum()
        # To the other methods a zero is data, so one of their ages may be empty.
        needed = FEWEST_AGES if method in REGRESSIONS else FEWEST_AGES - 1
        if caught < needed or limb.shape[1] < FEWEST_AGES:
            raise FitError(
                "A catch curve needs at least three ages with catch, "
                f"and ages {first} to {last} have {caught}.",
                "Set an earlier first_age, or pool strata.",
                kind=Fault.FEW_AGES,
            )
        model = method
        if method not in REGRESSIONS and self.number[0, last + 1 :].any():
            # With older fish left out, both of the others are the geometric distribution, cut off.
            model = "cut_off"
        if (model, first, last) not in self._fits:
            self._fits[model, first, last] = self._estimate(model, limb, last)
        fit = self._fits[model, first, last]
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

    def _estimate(self, model: str, limb: Array, last: int) -> Fit:
        with np.errstate(all="ignore"):  # a row that cannot be fitted gives NaN
            if model in REGRESSIONS:
                return estimators.regression(limb, weighted=model == "weighted")
            if model == "chapman_robson":
                return estimators.chapman_robson(limb)
            # Where no older fish were caught, zeros up to twice the last age say so.
            zeros = 0 if model == "cut_off" else last
            return estimators.poisson(limb, limb.shape[1] + zeros, self.counted)

    def notes(self, method: str, first: int, last: int, z: float) -> list[Notice]:
        """What there is to say of a fit."""
        limb = self.number[0, first : last + 1]
        notes = []
        empty = first + np.flatnonzero(limb == 0)
        if method in REGRESSIONS and len(empty):
            text = f"Ages {listed(empty)} had no catch and were left out."
            if len(empty) == 1:
                text = f"Age {empty[0]} had no catch and was left out."
            notes.append(Notice(text, kind=Note.ZERO_CATCH))
        if rising := _rising(limb, z, ends_in_plus_group=last == self.plus_group):
            notes.append(rising)
        return notes

    def limits(self, fit: Fit) -> Limits:
        """The `se` of Z, by the bootstrap or by formula, whichever is larger, and 95% limits.

        The formula's excess is lack of fit, which is known only as well as the ages allow. So the
        two parts have their own degrees of freedom, joined as Satterthwaite's.
        """
        z = fit.z[0]
        bootstrap_variance = spread(fit.z) ** 2
        if np.isnan(bootstrap_variance):
            return Limits(se=fit.se[0], lower=np.nan, upper=np.nan)
        # The two small floors keep a perfect fit, and infinite trips, from dividing by zero.
        variance = max(bootstrap_variance, fit.se[0] ** 2, 1e-24)
        from_sampling = bootstrap_variance / variance
        trips_df = max(1, self.trips - 1)
        ages_df = max(1, (fit.fitted[0] >= 1).sum() - 2)
        df = 1 / max(from_sampling**2 / trips_df + (1 - from_sampling) ** 2 / ages_df, 1e-9)
        se = np.sqrt(variance)
        half_width = stdtrit(df, 0.975) * se
        return Limits(se=se, lower=z - half_width, upper=z + half_width)


class RisingCatch(Check):
    """Does catch rise with age, over the ages of the catch curve?"""

    kind = "rising_catch"
    judges = ("mortality",)
    worst = "do_not_use"
    remedy = "Check first_age and selectivity."


def _rising(limb: Array, z: float, ends_in_plus_group: bool) -> Notice | None:
    # The plus group holds many ages, so only the others can be said to rise.
    single_ages = limb[:-1] if ends_in_plus_group else limb
    if z <= 0:
        if ends_in_plus_group and single_ages[0] > single_ages[-1]:
            text = "The plus group holds so many fish that the line through it rises."
            return Notice(text, kind=Note.LARGE_PLUS_GROUP)
        return RisingCatch.notice(f"Z is {z:z.3g}: catch does not fall with age.")
    # This has the sign of the slope of catch itself, not its logarithm, on age.
    trend = single_ages @ np.linspace(-1, 1, len(single_ages))
    if trend > 0:
        return RisingCatch.notice("Catch rises with age, so Z means little.")
    return None


def spread(values: Array) -> float:
    """The SD of the replicates that follow a sample's value. Blank if most could not be fitted."""
    replicates = values[1:]
    fitted = replicates[np.isfinite(replicates)]
    return fitted.std(ddof=1) if len(fitted) >= max(2, len(values) // 2) else np.nan


def read_catch(
    ages: pd.Series,
    number: Array,
    plus_group: int | None = None,
    sample_size: float | None = None,
    trips: float = np.inf,
) -> Catch:
    """Check catches that have a column for each of `ages`, and scale them to `sample_size`."""
    age, is_plus = columns.ages(ages)
    sample = number[0]
    whole = ((age >= 0) & columns.is_whole(age)).all()
    if not len(age) or not whole or len(set(age)) < len(age):
        raise InputError("catch needs one value for each whole age.", "Give one stratum at a time.")
    bad = ~(sample >= 0) | np.isinf(sample)
    if bad.any():
        raise InputError(f"The catch at age {age[bad][0]:g} is {sample[bad][0]}.", "Use 0 or more.")
    if sample_size is not None and not sample_size > 0:
        raise InputError(f"sample_size is {sample_size}.", "Give a positive number of fish.")
    check_size("age classes", age.max(), "Index the catch by age in years.")
    if is_plus.any():
        plus_group = int(min(age[is_plus].min(), plus_group or np.inf))
    age = np.minimum(age, plus_group or np.inf).round().astype(int)
    # Put each column at its age, which also adds up those in the plus group.
    by_age = number @ np.eye(age.max() + 1)[age]
    if sample_size and sample.any():
        by_age *= sample_size / sample.sum()
    counted = sample_size is not None or np.allclose(sample, sample.round(), rtol=0, atol=1e-6)
    return Catch(
        # Sums over ages are much quicker when each age's replicates lie together.
        number=np.asfortranarray(by_age),
        youngest=int(age.min()),
        plus_group=plus_group,
        counted=counted,
        trips=trips,
    )
