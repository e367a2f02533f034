"""P(age | length class) from one table of aged fish: observed, borrowed or smoothed."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import softmax

from support.capacity import check_size
from support.columns import Array
from support.errors import FitError


@dataclass(frozen=True)
class Conditional:
    """One key. `counts` has a row for each of `bins`, those with aged fish, and a column an age."""

    bins: Array
    counts: Array
    smooth: bool
    fill: str

    def modelled(self, bins: Array) -> Array:
        """Which of these bins take their proportions from the smooth model."""
        if self.smooth or self.fill == "nearest":
            return np.full(len(bins), self.smooth)
        return ~np.isin(bins, self.bins)

    def donors(self, bins: Array) -> Array:
        """For each bin, the row of the nearest bin with aged fish; the shorter, in a tie."""
        return np.searchsorted((self.bins[1:] + self.bins[:-1]) / 2, bins)

    @cached_property
    def _observed(self) -> tuple[Array, Array]:
        n = self.counts.sum(axis=1, keepdims=True)
        return self.counts / n, n

    def proportions(self, bins: Array) -> Array:
        """q: a row a bin, a column an age."""
        q = self._observed[0][self.donors(bins)]
        if (modelled := self.modelled(bins)).any():
            q[modelled] = self._logit.proportions(bins[modelled])
        return q

    def errors(self, bins: Array) -> Array:
        """The standard error of each element of `proportions`."""
        q, n = self._observed
        se = np.sqrt(q * (1 - q) / n)[self.donors(bins)]
        if (modelled := self.modelled(bins)).any():
            se[modelled] = np.sqrt(self._logit.variance(self._logit.gradients(bins[modelled])))
        return se

    def variance(self, bins: Array, shares: Array) -> Array:
        """The key's part in the variance of `shares @ proportions(bins)`.

        Fish that borrow a bin's proportions share its error, so their shares are added first.
        """
        q, n = self._observed
        modelled = self.modelled(bins)
        merged = (shares * ~modelled) @ np.eye(len(q))[self.donors(bins)]
        variance = merged**2 @ (q * (1 - q) / np.maximum(n - 1, 1))
        if modelled.any():
            gradients = np.tensordot(shares[:, modelled], self._logit.gradients(bins[modelled]), 1)
            # Both parts rest on the same fish, so their SEs are added, which errs on the safe side.
            variance = (np.sqrt(variance) + np.sqrt(self._logit.variance(gradients))) ** 2
        return variance

    @cached_property
    def _logit(self) -> "_Logit":
        return _Logit(self.bins, self.counts)


class _Logit:
    """A multinomial logit of age on length.

    It is fitted as the equivalent Poisson model of the table, whose cost does not grow with the
    number of fish, and which copes with ages whose lengths do not overlap.
    """

    def __init__(self, bins: Array, counts: Array) -> None:
        from statsmodels.genmod.families import Poisson
        from statsmodels.genmod.generalized_linear_model import GLM

        self.centre, self.scale = bins.mean(), bins.std()
        self.present = counts.sum(axis=0) > 0
        counts = counts[:, self.present]
        self.contrasts = np.eye(counts.shape[1])[:, 1:]
        cells = counts.size * (len(bins) + 2 * counts.shape[1])
        check_size("cells in one table", cells, "Use wider bins or a younger plus group.")
        terms = self._terms(bins).reshape(counts.size, -1)
        totals = np.repeat(np.eye(len(bins)), counts.shape[1], axis=0)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of separation, where the proportions still converge
            fit = GLM(counts.ravel(), np.hstack([terms, totals]), Poisson()).fit(tol=1e-6)
        size = terms.shape[1]
        self.params, self.cov = fit.params[:size], fit.cov_params()[:size, :size]
        if not np.isfinite(self.params).all():
            raise FitError(
                "The smoothed key could not be fitted.", "Use wider bins, or no smoothing."
            )

    def _terms(self, bins: Array) -> Array:
        """The design, by bin, age and parameter: an intercept and a slope for each age but one."""
        x = ((bins - self.centre) / self.scale)[:, None, None]
        return np.concatenate([np.ones_like(x) * self.contrasts, x * self.contrasts], axis=2)

    def proportions(self, bins: Array) -> Array:
        q = np.zeros((len(bins), len(self.present)))
        q[:, self.present] = softmax(self._terms(bins) @ self.params, axis=1)
        return q

    def gradients(self, bins: Array) -> Array:
        q, terms = self.proportions(bins)[:, self.present, None], self._terms(bins)
        gradients = np.zeros((len(bins), len(self.present), len(self.params)))
        gradients[:, self.present] = q * (terms - (q * terms).sum(axis=1, keepdims=True))
        return gradients

    def variance(self, gradients: Array) -> Array:
        return np.maximum(((gradients @ self.cov) * gradients).sum(axis=-1), 0)
