"""The smoothed key: a multinomial logit of age on length."""

import numpy as np

from support.columns import Array
from support.errors import FitError
from support.kinds import Fault

#: Ages whose lengths do not overlap have no finite slope. This penalty gives them one, and is far
#: too small to move a proportion that the data determine.
_RIDGE = 1e-9
_MOST_STEPS = 200
#: The shares of Newton's step that are tried in turn, until one raises the likelihood.
_STEP_SHARES = 0.5 ** np.arange(60)
#: The search ends when a step promises less than this gain in log-likelihood, per fish.
_LEAST_GAIN = 1e-11
#: Added to the starting variance of scaled length, which is 0 if each age has one class.
_LEAST_VARIANCE = 0.01


class Logit:
    """Fitted by Newton's method to a table with a row for each of `places`, and a column an age.

    `params` has a row of intercepts and a row of slopes, for the ages that have any fish.
    """

    def __init__(self, places: Array, counts: Array) -> None:
        self.centre, self.scale = places.mean(), places.std()
        self.present = counts.sum(axis=0) > 0
        counts = counts[:, self.present]
        # The commonest age is the baseline: its intercept and its slope stay at 0.
        baseline = counts.sum(axis=0).argmax()
        self.free = np.tile(np.arange(counts.shape[1]) != baseline, 2)
        self.params, self.information = _maximise(self._terms(places), counts, self.free)

    def _terms(self, places: Array) -> Array:
        """The design matrix: a constant, and scaled length."""
        return np.column_stack([np.ones(len(places)), (places - self.centre) / self.scale])

    def proportions(self, places: Array) -> Array:
        """q: a row a place, a column an age."""
        q = np.zeros((len(places), len(self.present)))
        q[:, self.present] = np.exp(_log_shares(self._terms(places) @ self.params))
        return q

    def variance(self, places: Array, shares: Array) -> Array:
        """The variance of `shares @ proportions(places)`, by the delta method."""
        q, x = self.proportions(places)[:, self.present], self._terms(places)
        cov = np.linalg.inv(self.information)
        variance = np.zeros((len(shares), len(self.present)))
        for row, share in zip(variance, shares, strict=True):
            # The derivative of q[a] by the log odds of age b is q[a] (1[a = b] - q[b]).
            # It is summed over classes, for the intercepts and then for the slopes.
            blocks = [np.diag(weight @ q) - (q.T * weight) @ q for weight in share * x.T]
            gradients = np.hstack(blocks)[:, self.free]
            row[self.present] = ((gradients @ cov) * gradients).sum(axis=1)
        return np.maximum(variance, 0)


def _maximise(x: Array, counts: Array, free: Array) -> tuple[Array, Array]:
    """The best parameters, and the information matrix of the `free` ones."""
    n = counts.sum(axis=1)
    free_block = np.ix_(free, free)
    products = (n * x.T[:, None] * x.T).reshape(4, -1)  # n x x' in each class

    def evaluate(params: Array) -> tuple[float, Array]:
        """The penalised log-likelihood, and the proportions at age."""
        log_q = _log_shares(x @ params)
        return (counts * log_q).sum() - _RIDGE * (params**2).sum() / 2, np.exp(log_q)

    params = _start(x[:, 1], counts)
    llf, q = evaluate(params)
    for _ in range(_MOST_STEPS):
        gradient = (x.T @ (counts - n[:, None] * q) - _RIDGE * params).ravel()
        information = _information(x, n, q, products)[free_block]
        step = np.zeros(params.size)
        step[free] = np.linalg.solve(information, gradient[free])
        if abs(gradient @ step) < _LEAST_GAIN * n.sum():
            return params + step.reshape(2, -1), information
        for share in _STEP_SHARES:
            tried = params + share * step.reshape(2, -1)
            tried_llf, q = evaluate(tried)
            if tried_llf > llf:
                break
        params, llf = tried, tried_llf
    raise FitError(
        "The smoothed key did not converge.",
        "Use wider bins, or no smoothing.",
        kind=Fault.NOT_CONVERGED,
    )


def _information(x: Array, n: Array, q: Array, products: Array) -> Array:
    """The sum over classes of n x x' ⊗ (diag(q) - q q'), with the penalty's part."""
    ages = q.shape[1]
    # The part from diag(q) joins only an age's own intercept and slope.
    same_age = (products @ q).reshape(2, 2, ages).transpose(0, 2, 1)[..., None]
    same_age = (same_age * np.eye(ages)[:, None]).reshape(2 * ages, -1)
    # The part from q q' is a matrix times its own transpose.
    root = (np.sqrt(n)[:, None, None] * x[:, :, None] * q[:, None]).reshape(len(q), -1)
    return same_age - root.T @ root + _RIDGE * np.eye(2 * ages)


def _log_shares(log_odds: Array) -> Array:
    """ln q, from each row's log odds. Taking off the largest keeps exp from overflowing."""
    log_odds = log_odds - log_odds.max(axis=1, keepdims=True)
    return log_odds - np.log(np.exp(log_odds).sum(axis=1, keepdims=True))


def _start(x: Array, counts: Array) -> Array:
    """The logit that holds if each age's lengths are normal, with one variance."""
    n = counts.sum(axis=0)
    mean = x @ counts / n
    variance = (counts * (x[:, None] - mean) ** 2).sum() / n.sum() + _LEAST_VARIANCE
    params = np.array([np.log(n) - mean**2 / variance / 2, mean / variance])
    return params - params[:, [n.argmax()]]
