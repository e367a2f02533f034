"""The smoothed key: a multinomial logit of age on length."""

import numpy as np

from support.columns import Array
from support.errors import FitError
from support.kinds import Fault

#: Ages whose lengths do not overlap have no finite slope. This penalty gives them one, and is far
#: too small to move a proportion that the data determine.
_RIDGE = 1e-9
_MOST_STEPS = 200


class Logit:
    """Fitted by Newton's method to a table with a row for each of `places`, and a column an age.

    `params` has a row of intercepts and a row of slopes, for the ages that have any fish.
    """

    def __init__(self, places: Array, counts: Array) -> None:
        self.centre, self.scale = places.mean(), places.std()
        self.present = counts.sum(axis=0) > 0
        x, counts = self._terms(places), counts[:, self.present]
        n, size = counts.sum(axis=1), counts.shape[1]
        self.free = np.tile(np.arange(size) != counts.sum(axis=0).argmax(), 2)
        free = np.ix_(self.free, self.free)
        products = (n * x.T[:, None] * x.T).reshape(4, -1)

        def score(params: Array) -> tuple[float, Array]:
            log = _log_shares(x @ params)
            return (counts * log).sum() - _RIDGE * (params**2).sum() / 2, np.exp(log)

        self.params = _start(x[:, 1], counts)
        llf, q = score(self.params)
        for _ in range(_MOST_STEPS):
            slope = (x.T @ (counts - n[:, None] * q) - _RIDGE * self.params).ravel()
            root = (np.sqrt(n)[:, None, None] * x[:, :, None] * q[:, None]).reshape(len(q), -1)
            own = (products @ q).reshape(2, 2, size).transpose(0, 2, 1)[..., None]
            own = (own * np.eye(size)[:, None]).reshape(2 * size, -1)
            self.information = (own - root.T @ root + _RIDGE * np.eye(2 * size))[free]
            step = np.zeros(2 * size)
            step[self.free] = np.linalg.solve(self.information, slope[self.free])
            if abs(slope @ step) < 1e-11 * n.sum():
                self.params += step.reshape(2, -1)
                return
            for length in 0.5 ** np.arange(60):
                if (tried := score(params := self.params + length * step.reshape(2, -1)))[0] > llf:
                    break
            self.params, (llf, q) = params, tried
        raise FitError(
            "The smoothed key did not converge.",
            "Use wider bins, or no smoothing.",
            kind=Fault.NOT_CONVERGED,
        )

    def _terms(self, places: Array) -> Array:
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
            blocks = [np.diag(w @ q) - (q.T * w) @ q for w in share * x.T]
            gradients = np.hstack(blocks)[:, self.free]
            row[self.present] = ((gradients @ cov) * gradients).sum(axis=1)
        return np.maximum(variance, 0)


def _log_shares(odds: Array) -> Array:
    odds = odds - odds.max(axis=1, keepdims=True)
    return odds - np.log(np.exp(odds).sum(axis=1, keepdims=True))


def _start(x: Array, counts: Array) -> Array:
    """The logit that holds if each age's lengths are normal, with one variance."""
    n = counts.sum(axis=0)
    mean = x @ counts / n
    variance = (counts * (x[:, None] - mean) ** 2).sum() / n.sum() + 0.01
    params = np.array([np.log(n) - mean**2 / variance / 2, mean / variance])
    return params - params[:, [n.argmax()]]
