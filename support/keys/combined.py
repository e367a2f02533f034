"""The combined key, for strata that have lengths and few or no otoliths."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from support import columns
from support.columns import Array, Names, Width
from support.errors import InputError, collected
from support.keys import checks
from support.keys.conditional import POOLED, Conditional, conditionals, spread, to_nearest
from support.keys.key import AgeLengthKey, age_length_key
from support.keys.tally import Match, Measured, find, tally
from support.kinds import Fault

_MOST_ROUNDS = 20_000
#: The fit ends when a round changes no share by this much. A replicate needs fewer digits.
_TOLERANCE = 1e-10
_REPLICATE_TOLERANCE = 1e-6
#: Keeps a share of 0 from being a divisor, or having its logarithm taken.
_TINY = 1e-300
#: A fall in the log-likelihood that is only rounding error.
_ROUNDING = 1e-9
#: An age with no more fish than this in a stratum is taken to have none.
_NO_FISH = 0.01
#: The fish that are put in an empty length class, so that it still has a key.
_SPECK = 1e-12


def combined_key(
    fish: pd.DataFrame,
    by: Names,
    bin_width: Width = 25,
    plus_group: int | None = 10,
    age: str = "age",
    length: str = "length",
    measured: pd.DataFrame | None = None,
    weights: str | None = None,
) -> "CombinedKey":
    r"""A key for each stratum, from its own ages and lengths and all strata's length at age.

    .. math::

        \ell = \sum_s \left[ \sum_{l,a} x_{sla} \ln(q_{la} p_{sa})
        + \sum_l u_{sl} \ln \sum_a q_{la} p_{sa} \right]

    In stratum :math:`s` and length class :math:`l`, :math:`x_{sla}` fish were aged as :math:`a`,
    and :math:`u_{sl}` were not aged. :math:`q_{la}` is P(length class | age), and :math:`p_{sa}` is
    the proportion at age.

    An ordinary key carries its sample's age structure to wherever it is used. This one assumes
    only that P(length | age) is the same in every stratum, and gives each its own proportions at
    age, by maximum likelihood. With one stratum it is the ordinary key.

    Parameters
    ----------
    fish : DataFrame
        Every measured fish, with a blank age where it was not aged.
    by : str or list of str
        The strata, such as year.
    bin_width, plus_group, age, length, weights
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

    References
    ----------
    Ailloud and Hoenig (2019), A general theory of age-length keys: combining the forward and
    inverse keys to estimate age composition from incomplete data. It is cited for credit: the
    likelihood here is the one in ALKr.
    """
    plain = age_length_key(fish, bin_width, plus_group, age, length, by, weights=weights)
    with collected():  # `apply` will say what there is to say of the measured fish
        all_fish = tally(fish if measured is None else measured, length, by, weights)
    # A stratum with no otoliths gets a key too.
    unaged_strata = all_fish.strata[find(all_fish.strata, plain._strata) == POOLED]
    key = CombinedKey(
        ages=plain.ages,
        bin_width=bin_width,
        plus_group=plus_group,
        excluded=plain.excluded,
        smooth=False,
        fill="nearest",
        _length=length,
        _fish=plain._fish,
        _bin=plain._bin,
        _age=plain._age,
        _stratum=plain._stratum,
        _strata=pd.concat([plain._strata, unaged_strata], ignore_index=True),
        _weights=weights,
        _weight=columns.weights_of(plain._fish, weights) if weights else None,
        _measured=all_fish,
    )
    checks.check_converged(key.converged)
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

    _measured: Measured

    @property
    def llf(self) -> float:
        """The log-likelihood of the aged and the unaged fish."""
        return self._fit.llf

    @property
    def converged(self) -> bool:
        return self._fit.converged

    @property
    def _has_formula(self) -> bool:
        return False

    @cached_property
    def _per_weight(self) -> Array:
        """By stratum, its fish over their weights. A stratum informs the fit by the fish that
        were sampled in it, and not by the size of its landings."""
        match = self._fitted
        stratum = np.concatenate([self._stratum, match.which[match.fish.stratum]])
        if self._weight is None or match.fish.weight is None:
            return np.ones(len(self._strata))
        weight = np.concatenate([self._weight, match.fish.weight])
        return np.bincount(stratum) / np.bincount(stratum, weight)

    @cached_property
    def _fitted(self) -> Match:
        """The fish that the key is fitted to."""
        return self._beside(self._measured)

    @cached_property
    def _fit(self) -> _Fit:
        match = self._fitted
        aged, measured = match.aged.table(), match.measured.table()
        return _maximise(match.places, match.which, self._per_weight, aged, measured, _TOLERANCE)

    @cached_property
    def _keys(self) -> dict[int, Conditional]:
        return conditionals(self._fitted.places, self._fit.counts, smooth=False, fill="nearest")

    def _sources(self, match: Match) -> Array:
        return np.full(len(match.which), POOLED)

    def _estimator(self, match: Match) -> Callable[[Array, Array], Array]:
        if len(match.fish.length) != len(self._fitted.fish.length) or POOLED in match.which:
            raise InputError(
                "A combined key is refitted in each replicate, and these are not its fish.",
                "Give all the measured fish that it was made from.",
                kind=Fault.OTHER_FISH,
            )
        return partial(_replicate, match.places, match.which, self._per_weight)


def _replicate(places: Array, which: Array, scale: Array, aged: Array, measured: Array) -> Array:
    if not aged.any():
        return np.zeros((len(measured), aged.shape[2]))
    fit = _maximise(places, which, scale, aged, measured, _REPLICATE_TOLERANCE)
    number = spread(places, which, smooth=False, fill="nearest", aged=fit.counts, measured=measured)
    return number if fit.converged else number * np.nan


def _maximise(
    places: Array, which: Array, scale: Array, aged: Array, measured: Array, tolerance: float
) -> _Fit:
    """Maximise the likelihood by EM, after each stratum's tables are multiplied by its `scale`.

    The parameters are one array, theta, with a column an age. Its rows are q(class | age) for each
    class, and then p(age) for each stratum.
    """
    n_classes = len(places)
    aged, measured = aged * scale[:, None, None], measured * scale[which, None]
    unaged = _unaged_fish(places, which, aged, measured)
    aged_by_class, aged_by_stratum = aged.sum(axis=0), aged.sum(axis=1)
    aged_counts = np.vstack([aged_by_class, aged_by_stratum])  # laid out as theta is
    fish = np.maximum(aged_by_stratum.sum(axis=1) + unaged.sum(axis=1), 1)[:, None]

    def step(theta: Array) -> Array:
        """One round: share the unaged fish among ages in proportion to q p, and count again."""
        q, p = theta[:n_classes], theta[n_classes:]
        raising = unaged / (p @ q.T + _TINY)
        by_class = aged_by_class + q * (raising.T @ p)
        by_stratum = aged_by_stratum + p * (raising @ q)
        return np.concatenate([by_class / (by_class.sum(axis=0) + _TINY), by_stratum / fish])

    def llf(theta: Array) -> float:
        q, p = theta[:n_classes], theta[n_classes:]
        of_aged = np.vdot(aged_counts, np.log(theta + _TINY))
        of_unaged = np.vdot(unaged, np.log(p @ q.T + _TINY))
        return of_aged + of_unaged

    first_q = aged_by_class / (aged_by_class.sum(axis=0) + _TINY)
    start = step(np.vstack([first_q, np.ones_like(aged_by_stratum)]))
    theta, converged = _iterate(step, llf, start, tolerance)

    q, p = theta[:n_classes], theta[n_classes:]
    # A share whose estimate is 0 only dwindles, and its logarithm would wreck a catch curve.
    p = p * (p * fish > _NO_FISH)
    # A speck in every class gives a stratum the model's key at lengths that it lacks.
    raising = np.maximum(unaged, _SPECK) / (p @ q.T + _TINY)
    shared_out = q * p[:, None] * raising[:, :, None]
    return _Fit(counts=aged + shared_out, llf=float(llf(theta)), converged=converged)


def _unaged_fish(places: Array, which: Array, aged: Array, measured: Array) -> Array:
    """By stratum and class. Those in a class that no stratum aged join the nearest that one did."""
    all_fish = np.zeros(aged.shape[:2])
    np.add.at(all_fish, which, measured)
    aged_anywhere = np.broadcast_to(aged.any(axis=(0, 2)), all_fish.shape)
    return to_nearest(places, np.maximum(all_fish - aged.sum(axis=2), 0), aged_anywhere)


def _iterate(
    step: Callable[[Array], Array], llf: Callable[[Array], float], theta: Array, tolerance: float
) -> tuple[Array, bool]:
    """Repeat `step` until theta settles, and say whether it did.

    Plain EM creeps, so after every two rounds this leaps along their path (squared extrapolation).
    """
    longest_leap = 1.0
    for _ in range(_MOST_ROUNDS // 3):  # each pass takes three rounds
        first = step(theta)
        second = step(first)
        change = first - theta
        if np.abs(change).max() < tolerance:
            return theta, True
        bend = second - 2 * first + theta
        leap = min(longest_leap, np.sqrt(np.vdot(change, change) / (np.vdot(bend, bend) + _TINY)))
        # A share that reached 0 could never return, so none may fall below a tenth of itself.
        leapt = step(np.maximum(theta + 2 * leap * change + leap**2 * bend, second / 10))
        if llf(leapt) >= llf(second) - _ROUNDING:
            theta = leapt
            longest_leap = max(longest_leap, 2 * leap)
        else:
            theta = second
            longest_leap = max(1, leap / 2)
    return theta, False
