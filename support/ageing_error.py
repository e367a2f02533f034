"""The SD of an age reading at each true age, from repeat reads, and the matrix that it gives."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import exprel, log_ndtr

from support.agreement import checked_reads
from support.capacity import check_size
from support.columns import Array
from support.display import Tabular
from support.errors import FitError, InputError, check_choice, warn
from support.kinds import Fault, Note


class Form(NamedTuple):
    label: str
    names: list[str]


FORMS = {
    "constant_cv": Form("constant CV", ["cv"]),
    "linear_sd": Form("linear SD", ["sd_1", "sd_oldest"]),
    "curvilinear_sd": Form("curvilinear SD", ["sd_1", "alpha", "sd_oldest"]),
}


def _sd(theta: Array, age: Array, oldest: int) -> Array:
    """The form is told by the number of parameters. Age 0 takes the SD of age 1."""
    if len(theta) == 1:
        return theta[0] * np.maximum(age, 1)
    since, whole = np.clip(age, 1, oldest) - 1, oldest - 1
    alpha = theta[1] if len(theta) == 3 else 0
    share = since * exprel(-alpha * since) / (whole * exprel(-alpha * whole))
    return theta[0] + (theta[-1] - theta[0]) * share


def _log_matrix(sd: Array, bins: Array) -> Array:
    """ln P(bin | true age), for true ages from 0. It stays finite however wild the read."""
    z = (np.r_[-np.inf, bins[1:], np.inf] - np.arange(len(sd))[:, None] - 0.5) / sd[:, None]
    near = log_ndtr(np.minimum(z[:, 1:], -z[:, :-1]))  # mirrored into the lower tail
    far = log_ndtr(np.minimum(z[:, :-1], -z[:, 1:]))
    return near + np.log1p(-np.exp(far - near))


def error_matrix(sd: ArrayLike, bins: ArrayLike | None = None) -> pd.DataFrame:
    """The chance of each read (columns) at each true age (rows), as Stock Synthesis builds it.

    Parameters
    ----------
    sd : array
        The SD at true ages 0, 1, 2 and so on. A read is normal about the true age + 0.5.
    bins : array, optional
        The lower edges of the age bins; the first and last take the tails. Default: each age.
    """
    sd = np.atleast_1d(np.asarray(sd, dtype=float))
    edges = np.arange(len(sd)) if bins is None else np.atleast_1d(bins)
    if not (np.isfinite(sd) & (sd > 0)).all() or not (np.diff(edges) > 0).all():
        raise InputError("Every SD must be positive, and the bins must rise.")
    chance = pd.DataFrame(np.exp(_log_matrix(sd, edges)), columns=pd.Index(edges, name="read"))
    return chance.rename_axis("age")


@dataclass(frozen=True, eq=False, repr=False)
class AgeingErrorFit(Tabular):
    """What `fit_ageing_error` returns.

    Attributes
    ----------
    params, bse : Series
        cv; or sd_1, any alpha, and sd_oldest. Standard errors are from the profile over the
        true ages, and are NaN if the reads do not determine the form.
    llf, aic : float
        The log-likelihood, and the AIC that counts only the form's parameters.
    nobs : int
        Fish with any read.
    proportions : Series
        The fitted share of each true age. It is noisy, and many of its values are 0.
    converged : bool
        Whether a maximum was found.
    """

    params: pd.Series
    bse: pd.Series
    llf: float
    nobs: int
    form: str
    oldest: int
    proportions: pd.Series
    converged: bool

    @property
    def aic(self) -> float:
        return 2 * len(self.params) - 2 * self.llf

    def sd(self, ages: ArrayLike) -> Array:
        """The SD of a read at each true age. Past `oldest`, only a constant CV goes on rising."""
        return _sd(self.params.to_numpy(), np.asarray(ages, dtype=float), self.oldest)

    def matrix(self, oldest: int | None = None, bins: ArrayLike | None = None) -> pd.DataFrame:
        """`error_matrix` for true ages 0 to `oldest`. Each row sums to 1."""
        return error_matrix(self.sd(np.arange((oldest or self.oldest) + 1)), bins)

    def table(self) -> pd.DataFrame:
        """`estimate` and `se`."""
        return pd.DataFrame({"estimate": self.params, "se": self.bse}).rename_axis("parameter")

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.4g}" for name, value in self.params.items())
        return f"AgeingErrorFit({values}, oldest={self.oldest}, nobs={self.nobs})"


def fit_ageing_error(
    reads: pd.DataFrame, form: str = "constant_cv", oldest: int | None = None
) -> AgeingErrorFit:
    """Estimate the SD of a read at each true age, by the likelihood of Punt and others.

    All readers are taken to be unbiased and to share one SD. Each true age has a free share.

    Parameters
    ----------
    reads : DataFrame
        A column for each reader and a row for each fish, with blanks for missing reads.
    form : {"constant_cv", "linear_sd", "curvilinear_sd"}
        How the SD changes with age.
    oldest : int, optional
        The oldest true age, to which sd_oldest and alpha refer. Older reads count as this age.
        Default: 20, or the oldest read if that is more.

    Notes
    -----
    Checked against separate R code with the exact normal, on red porgy and striped bass. The R
    package AgeingError softens the normal's tails, and gives SDs up to 2% smaller.
    """
    from scipy.optimize import minimize

    check_choice("form", form, FORMS)
    age = checked_reads(reads).dropna(how="all").to_numpy()
    oldest = max(20, int(np.nanmax(age))) if oldest is None else oldest
    if oldest < 2 or oldest % 1:
        raise InputError(f"oldest is {oldest}.", "Use a whole age of 2 or more.")
    check_size("age classes", oldest, "Give oldest in years.")
    if beyond := int((age > oldest).any(axis=1).sum()):
        warn(
            f"Reads past the oldest true age ({oldest}) count as that age, in {beyond:,} fish.",
            "Keep them apart with",
            kind=Note.READS_PAST_OLDEST,
            settings={"oldest": int(np.nanmax(age))},
        )
    age = np.minimum(age, oldest)
    if not np.nanstd(age, axis=1).any():
        raise FitError(
            "The readers never differ, so the SD is too small to estimate.",
            "Check that the reads were made independently.",
            kind=Fault.NO_DISAGREEMENT,
        )
    profile = _Profile(age, int(oldest), form)
    start = np.log(0.1 if form == "constant_cv" else 0.5) * profile.logged
    bounds = [(-7, 5) if logged else (-30, 30) for logged in profile.logged]
    best = minimize(profile, start, jac=True, bounds=bounds, options={"ftol": 1e-13})

    steps = 1e-3 * np.eye(len(start))
    curvature = np.array([profile(best.x + h)[1] - profile(best.x - h)[1] for h in steps]) / 2e-3
    curvature = (curvature + curvature.T) / 2
    loss, gradient = profile(best.x)
    # At the limit of precision the line search may report failure, though the slope is nil.
    converged = profile.solved and bool(best.success or np.abs(gradient).max() < 1e-3)
    theta, se = profile.natural(best.x), np.full(len(start), np.nan)
    inside = not np.isclose(best.x[:, None], bounds).any()
    if converged and inside and np.linalg.eigvalsh(curvature).min() > 0.01:
        se = np.sqrt(np.linalg.inv(curvature).diagonal())
        se *= np.where(profile.logged, theta, 1 / oldest)
    else:
        simpler = {} if form == "constant_cv" else {"form": "constant_cv"}
        warn(
            "The reads do not determine every parameter of this form."
            if converged
            else "The fit of the SD at age did not converge.",
            "Read more fish twice, or use the simplest form with"
            if simpler
            else "Read more fish twice.",
            kind="undetermined" if converged else "not_converged",
            weight="caution" if converged else "do_not_use",
            settings=simpler,
        )
    params, bse = pd.Series(theta, FORMS[form].names), pd.Series(se, FORMS[form].names)
    shares = pd.Series(profile.shares).rename_axis("age")
    return AgeingErrorFit(params, bse, -loss, len(age), form, int(oldest), shares, converged)


class _Profile:
    """Minus the log-likelihood at the best true-age shares, and its gradient.

    The search is over the logs of SDs, and alpha times the oldest age.
    """

    def __init__(self, age: Array, oldest: int, form: str) -> None:
        self.ages, self.logged = np.arange(oldest + 1), np.array(FORMS[form].names) != "alpha"
        reads = np.sort(np.nan_to_num(age, nan=-1), axis=1)
        patterns, self.n = np.unique(reads, axis=0, return_counts=True)
        self.times_read = (patterns[:, :, None] == self.ages).sum(axis=1).astype(float)
        self.shares, self.solved = np.full(oldest + 1, 1 / (oldest + 1)), False

    def natural(self, x: Array) -> Array:
        return np.where(self.logged, np.exp(x), x / self.ages[-1])

    def _log_chance(self, x: Array) -> Array:
        """Of each pattern of reads, at each true age."""
        sd = _sd(self.natural(x), self.ages, self.ages[-1])
        return self.times_read @ _log_matrix(sd, self.ages).T

    def __call__(self, x: Array) -> tuple[float, Array]:
        log_chance = self._log_chance(x)
        top = log_chance.max(axis=1)
        chance = np.exp(log_chance - top[:, None])
        self.shares, self.solved = _best_shares(chance, self.n, self.shares)
        total = chance @ self.shares
        fish = chance * self.shares * (self.n / total)[:, None]
        steps = 1e-5 * np.eye(len(x))  # the shares are at a maximum, so they can be held
        rise = [np.sum(fish * (self._log_chance(x + h) - self._log_chance(x - h))) for h in steps]
        return -float(self.n @ (np.log(total) + top)), -np.array(rise) / 2e-5


def _best_shares(chance: Array, n: Array, start: Array) -> tuple[Array, bool]:
    """The shares p that maximise n @ ln(chance @ p), and whether they were reached.

    EM alone takes thousands of rounds, since many shares end at 0. So each round is followed by
    a Newton step that keeps them from going negative.
    """
    from scipy.optimize import nnls

    p, n = start + 1e-6, n / n.sum()
    for _ in range(200):
        p = p * (n / (chance @ p) @ chance)
        ratio = chance / (chance @ p)[:, None]
        if (n @ ratio).max() < 1 + 1e-7:
            return p, True
        system = np.vstack([np.sqrt(n)[:, None] * (ratio - 2), np.ones(len(p))])
        aim = nnls(system, np.r_[np.zeros(len(n)), 1], maxiter=50 * len(p))[0]
        tries = p + np.outer(np.r_[1 - 1e-9, 0.5 ** np.arange(1, 12), 0], aim / aim.sum() - p)
        p = tries[np.argmax(np.log(tries @ chance.T) @ n)]
    return p, False
