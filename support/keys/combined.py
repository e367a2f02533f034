"""The combined key, for strata that have lengths and few or no otoliths."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from support.columns import Array, Names, Width
from support.errors import InputError, collected, warn
from support.keys.conditional import POOLED, Conditional, conditionals, spread, to_nearest
from support.keys.key import AgeLengthKey, age_length_key
from support.keys.tally import Match
from support.kinds import Fault

_MOST_ROUNDS = 20_000
_TINY = 1e-300


def combined_key(
    fish: pd.DataFrame,
    by: Names,
    bin_width: Width = 25,
    plus_group: int | None = 10,
    age: str = "age",
    length: str = "length",
    measured: pd.DataFrame | None = None,
) -> "CombinedKey":
    """A key for each stratum, from its own ages and lengths and all strata's length at age.

    An ordinary key carries its sample's age structure to wherever it is used. This one assumes
    only that P(length | age) is the same in every stratum, and gives each its own proportions at
    age, by maximum likelihood. With one stratum it is the ordinary key.

    Parameters
    ----------
    fish : DataFrame
        Every measured fish, with a blank age where it was not aged.
    by : str or list of str
        The strata, such as year.
    bin_width, plus_group, age, length
        As in `age_length_key`.
    measured : DataFrame, optional
        Every measured fish, aged or not, if `fish` holds only the aged ones.

    Notes
    -----
    Ages that overlap in length are barely told apart, and a plus group's lengths shift with the
    ages in it. So a stratum with no otoliths can be far out, and its limits do not show that.
    Checked against R's ALKr, and direct maximisation, on two real data sets.

    Examples
    --------
    >>> aged = pd.DataFrame({"year": 1, "age": [1, 1, 2, 2], "length": [210, 230, 230, 260]})
    >>> later = pd.DataFrame({"year": 2, "length": [230, 260]})
    >>> key = combined_key(pd.concat([aged, later]), "year", plus_group=2)
    >>> key.apply(later)["number"].round(3).tolist()
    [0.0, 2.0]
    """
    measured = fish if measured is None else measured
    plain = age_length_key(fish, bin_width, plus_group, age, length, by)
    with collected():  # `apply` will say what there is to say of the measured fish
        match = plain._match(measured, None, None)
    strata = pd.concat([plain._strata, match.fish.strata[match.which == POOLED]], ignore_index=True)
    parts = {part.name: getattr(plain, part.name) for part in fields(plain)} | {"_strata": strata}
    key = CombinedKey(**parts, _measured=measured)
    if not key.converged:
        warn(
            "The combined key did not converge: the lengths barely tell some ages apart.",
            "Use a younger plus group.",
            kind="not_converged",
            weight="do_not_use",
        )
    return key


class _Fit(NamedTuple):
    counts: Array  # by stratum, class and age: the aged fish, and the unaged ones shared out
    llf: float
    converged: bool


@dataclass(frozen=True, eq=False, repr=False)
class CombinedKey(AgeLengthKey):
    """What `combined_key` returns: an `AgeLengthKey` with `llf` and `converged`.

    Its standard errors have no formula, and are blank. Use `bootstrap`, on all the measured fish.
    """

    _measured: pd.DataFrame

    @property
    def llf(self) -> float:
        """The log-likelihood of the aged and the unaged fish."""
        return self._fit.llf

    @property
    def converged(self) -> bool:
        return self._fit.converged

    def table(self) -> pd.DataFrame:
        return super().table().assign(se=np.nan)

    def _apply(self, match: Match) -> pd.DataFrame:
        return super()._apply(match).assign(se=np.nan, se_summed=np.nan)

    @cached_property
    def _fitted(self) -> Match:
        with collected():
            return self._match(self._measured, None, None)

    @cached_property
    def _fit(self) -> _Fit:
        match = self._fitted
        return _fit(match.places, match.which, match.aged.table(), match.measured.table(), 1e-10)

    @cached_property
    def _keys(self) -> dict[int, Conditional]:
        return conditionals(self._fitted.places, self._fit.counts, False, "nearest")

    def _sources(self, match: Match) -> Array:
        return np.full(len(match.which), POOLED)

    def _estimator(self, match: Match) -> Callable[[Array, Array], Array]:
        if len(match.fish.length) != len(self._fitted.fish.length) or POOLED in match.which:
            raise InputError(
                "A combined key is refitted in each replicate, and these are not its fish.",
                "Give all the measured fish that it was made from.",
                kind=Fault.OTHER_FISH,
            )
        return partial(_replicate, match.places, match.which)


def _replicate(places: Array, which: Array, aged: Array, measured: Array) -> Array:
    if not aged.any():
        return np.zeros((len(measured), aged.shape[2]))
    # A replicate needs fewer digits than the estimate does.
    fit = _fit(places, which, aged, measured, 1e-6)
    number = spread(places, which, False, "nearest", fit.counts, measured)
    return number if fit.converged else number * np.nan


def _fit(places: Array, which: Array, aged: Array, measured: Array, tolerance: float) -> _Fit:
    """Maximise the likelihood by EM, with a leap along the path after every two rounds."""
    lengths = np.zeros(aged.shape[:2])
    np.add.at(lengths, which, measured)
    known = np.broadcast_to(aged.any(axis=(0, 2)), lengths.shape)
    unaged = to_nearest(places, np.maximum(lengths - aged.sum(axis=2), 0), known)
    by_class, by_stratum = aged.sum(axis=0), aged.sum(axis=1)
    counts, classes = np.vstack([by_class, by_stratum]), len(places)
    fish = np.maximum(by_stratum.sum(axis=1) + unaged.sum(axis=1), 1)[:, None]

    def step(theta: Array) -> Array:
        """One round. The rows of theta are q(class | age) by class, then p(age) by stratum."""
        q, p = theta[:classes], theta[classes:]
        raised = unaged / (p @ q.T + _TINY)
        q, p = by_class + q * (raised.T @ p), by_stratum + p * (raised @ q)
        return np.concatenate([q / (q.sum(axis=0) + _TINY), p / fish])

    def llf(theta: Array) -> float:
        mixed = theta[classes:] @ theta[:classes].T
        return np.vdot(counts, np.log(theta + _TINY)) + np.vdot(unaged, np.log(mixed + _TINY))

    theta = step(np.vstack([by_class / (by_class.sum(axis=0) + _TINY), np.ones_like(by_stratum)]))
    reach = 1.0
    for _ in range(_MOST_ROUNDS // 3):
        second = step(first := step(theta))
        change, bend = first - theta, second - 2 * first + theta
        if converged := bool(np.abs(change).max() < tolerance):
            break
        # The squared extrapolation. A leap that lowers the likelihood is not taken.
        leap = min(reach, np.sqrt(np.vdot(change, change) / (np.vdot(bend, bend) + _TINY)))
        leapt = step(np.maximum(theta + 2 * leap * change + leap**2 * bend, second / 10))
        better = llf(leapt) >= llf(second) - 1e-9
        theta, reach = (leapt, max(reach, 2 * leap)) if better else (second, max(1, leap / 2))
    # A share whose estimate is 0 only dwindles, and its logarithm would wreck a catch curve.
    q, p = theta[:classes], theta[classes:] * (theta[classes:] * fish > 0.01)
    # A speck in every class gives a stratum the model's key at lengths that it lacks.
    raised = np.maximum(unaged, 1e-12) / (p @ q.T + _TINY)
    return _Fit(aged + q * p[:, None] * raised[:, :, None], float(llf(theta)), converged)
