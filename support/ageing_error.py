"""The SD of an age reading at each true age, from repeat reads, and the matrix that it gives."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import exprel, log_ndtr

from support.agreement import checked_reads
from support.capacity import check_size
from support.checks import Check, Threshold
from support.columns import Array
from support.display import Tabular
from support.errors import FitError, InputError, check_choice, warn
from support.kinds import Fault, Note

#: The range that is searched for the log of an SD or CV, and for alpha times the oldest age.
LOG_SD_RANGE = (-7, 5)
ALPHA_RANGE = (-30, 30)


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
    # This is (1 - exp(-alpha since)) / (1 - exp(-alpha whole)), in a form that holds at alpha = 0.
    share = since * exprel(-alpha * since) / (whole * exprel(-alpha * whole))
    sd_1, sd_oldest = theta[0], theta[-1]
    return sd_1 + (sd_oldest - sd_1) * share


def _log_matrix(sd: Array, bins: Array) -> Array:
    """ln P(bin | true age), for true ages from 0. It stays finite however wild the read."""
    edges = np.concatenate([[-np.inf], bins[1:], [np.inf]])
    true_age = np.arange(len(sd))[:, None]
    z = (edges - true_age - 0.5) / sd[:, None]
    lower, upper = z[:, :-1], z[:, 1:]
    near = log_ndtr(np.minimum(upper, -lower))  # mirrored into the lower tail
    far = log_ndtr(np.minimum(lower, -upper))
    return near + np.log1p(-np.exp(far - near))


def error_matrix(sd: ArrayLike, bins: ArrayLike | None = None) -> pd.DataFrame:
    r"""The chance of each read (columns) at each true age (rows), as Stock Synthesis builds it.

    .. math::

        P(b \mid a) = \Phi\!\left(\frac{e_{b+1} - (a + 0.5)}{\sigma_a}\right)
        - \Phi\!\left(\frac{e_b - (a + 0.5)}{\sigma_a}\right)

    Age bin :math:`b` has the lower edge :math:`e_b`, and :math:`\Phi` is the standard normal
    distribution function.

    Parameters
    ----------
    sd : array
        The SD at true ages 0, 1, 2 and so on. A read is normal about the true age + 0.5.
    bins : array, optional
        The lower edges of the age bins; the first and last take the tails. Default: each age.

    References
    ----------
    The ageing-error matrix in the source code of Stock Synthesis.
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
    r"""Estimate the SD of a read at each true age, by the likelihood of Punt and others.

    .. math::

        \ell = \sum_\text{fish} \ln \sum_a p_a \prod_\text{reads} P(\text{read} \mid a)

    Each true age :math:`a` has a free share :math:`p_a`, and :math:`P` is `error_matrix`. All
    readers are taken to be unbiased and to share one SD.

    Parameters
    ----------
    reads : DataFrame
        A column for each reader and a row for each fish, with blanks for missing reads. A read
        such as 4.5, the median of a 4 and a 5, counts as half a read at each of those ages.
    form : {"constant_cv", "linear_sd", "curvilinear_sd"}
        How the SD changes with age.
    oldest : int, optional
        The oldest true age, to which sd_oldest and alpha refer. Older reads count as this age.
        Default: 20, or the oldest read if that is more.

    Notes
    -----
    Checked against separate R code with the exact normal, on red porgy and striped bass. The R
    package AgeingError softens the normal's tails, and gives SDs up to 2% smaller.

    References
    ----------
    Punt, A. E., D. C. Smith, K. KrusicGolub and S. Robertson. 2008. Canadian Journal of Fisheries
    and Aquatic Sciences 65: 1991-2005.
    """
    from scipy.optimize import minimize

    check_choice("form", form, FORMS)
    age = checked_reads(reads).dropna(how="all").to_numpy()
    oldest = max(20, int(np.ceil(np.nanmax(age)))) if oldest is None else oldest
    if oldest < 2 or oldest % 1:
        raise InputError(f"oldest is {oldest}.", "Use a whole age of 2 or more.")
    check_size("age classes", oldest, "Give oldest in years.")
    beyond = int((age > oldest).any(axis=1).sum())
    if beyond:
        warn(
            f"Reads past the oldest true age ({oldest}) count as that age, in {beyond:,} fish.",
            "Keep them apart with",
            kind=Note.READS_PAST_OLDEST,
            settings={"oldest": int(np.ceil(np.nanmax(age)))},
        )
    age = np.minimum(age, oldest)
    if not np.nanstd(age, axis=1).any():
        raise FitError(
            "The readers never differ, so the SD is too small to estimate.",
            "Check that the reads were made independently.",
            kind=Fault.NO_DISAGREEMENT,
        )
    profile = _Profile(age, int(oldest), form)
    # Start from a CV of 0.1, or from an SD of half a year at every age.
    start = np.where(profile.logged, np.log(0.1 if form == "constant_cv" else 0.5), 0.0)
    bounds = [LOG_SD_RANGE if logged else ALPHA_RANGE for logged in profile.logged]
    best = minimize(profile, start, jac=True, bounds=bounds, options={"ftol": 1e-13})

    curvature = profile.curvature(best.x)
    loss, gradient = profile(best.x)
    # At the limit of precision the line search may report failure, though the slope is nil.
    converged = profile.solved and bool(best.success or np.abs(gradient).max() < 1e-3)
    at_a_bound = bool(np.isclose(best.x[:, None], bounds).any())
    theta, se = profile.natural(best.x), np.full(len(start), np.nan)
    if check_maximum(form, converged, at_a_bound, curvature):
        se = np.sqrt(np.linalg.inv(curvature).diagonal())
        se *= np.where(profile.logged, theta, 1 / oldest)  # from the scales of the search
    return AgeingErrorFit(
        params=pd.Series(theta, FORMS[form].names),
        bse=pd.Series(se, FORMS[form].names),
        llf=-loss,
        nobs=len(age),
        form=form,
        oldest=int(oldest),
        proportions=pd.Series(profile.shares).rename_axis("age"),
        converged=converged,
    )


class ReadsNotConverged(Check):
    """Did the fit of the SD of a read fail to find a maximum?"""

    kind = "not_converged"
    judges = ("ageing_error",)
    worst = "do_not_use"
    remedy = "Read more fish twice, or use the simplest form with"
    sets = "ageing_error.form"


class UndeterminedForm(Check):
    """Do the reads leave a parameter of the SD at age undetermined, or at the end of its range?"""

    kind = "undetermined"
    judges = ("ageing_error",)
    remedy = "Read more fish twice, or use the simplest form with"
    sets = "ageing_error.form"
    least_curvature = Threshold(
        0.01,
        "The curvature of the log-likelihood in its flattest direction, with SDs in logs. At this "
        "value the log of an SD has a standard error of 10, so the reads say nothing of it.",
    )


def check_maximum(form: str, converged: bool, at_a_bound: bool, curvature: Array) -> bool:
    """Whether the search ended at a peak that gives standard errors. If not, it warns."""
    remedy, settings = None, {"form": "constant_cv"}
    if form == "constant_cv":  # there is no simpler form to suggest
        remedy, settings = "Read more fish twice.", {}
    if not converged:
        text = "The fit of the SD at age did not converge."
        ReadsNotConverged.warn(text, remedy, settings=settings)
        return False
    if at_a_bound or not np.linalg.eigvalsh(curvature).min() > UndeterminedForm.least_curvature:
        text = "The reads do not determine every parameter of this form."
        UndeterminedForm.warn(text, remedy, settings=settings)
        return False
    return True


class _Profile:
    """Minus the log-likelihood at the best true-age shares, and its gradient.

    The search is over the logs of SDs, and alpha times the oldest age.
    """

    def __init__(self, age: Array, oldest: int, form: str) -> None:
        self.ages = np.arange(oldest + 1)
        self.logged = np.array(FORMS[form].names) != "alpha"
        # Fish with the same reads, in any order, share a pattern. A missing read matches no age.
        reads = np.sort(np.nan_to_num(age, nan=-1), axis=1)
        patterns, self.n = np.unique(reads, axis=0, return_counts=True)
        # A whole read counts once at its age, and a half is shared by the ages on either side.
        self.times_read = (1 - np.abs(patterns[:, :, None] - self.ages)).clip(min=0).sum(axis=1)
        # The best shares at the last point that was tried, from which the next search starts.
        self.shares = np.full(oldest + 1, 1 / (oldest + 1))
        self.solved = False

    def natural(self, x: Array) -> Array:
        """The form's parameters at a point of the search."""
        return np.where(self.logged, np.exp(x), x / self.ages[-1])

    def _log_chance(self, x: Array) -> Array:
        """Of each pattern of reads, at each true age."""
        sd = _sd(self.natural(x), self.ages, self.ages[-1])
        return self.times_read @ _log_matrix(sd, self.ages).T

    def __call__(self, x: Array) -> tuple[float, Array]:
        log_chance = self._log_chance(x)
        top = log_chance.max(axis=1)  # taken out and put back, so that no pattern underflows
        chance = np.exp(log_chance - top[:, None])
        self.shares, self.solved = _best_shares(chance, self.n, self.shares)
        total = chance @ self.shares
        llf = float(self.n @ (np.log(total) + top))
        # The shares are at a maximum, so the gradient can hold them, and with them the expected
        # number of fish of each pattern and true age.
        fish = chance * self.shares * (self.n / total)[:, None]
        steps = 1e-5 * np.eye(len(x))
        rise = [np.sum(fish * (self._log_chance(x + h) - self._log_chance(x - h))) for h in steps]
        return -llf, -np.array(rise) / 2e-5

    def curvature(self, x: Array) -> Array:
        """The second derivatives, by central differences of the gradient."""
        rows = []
        for step in 1e-3 * np.eye(len(x)):
            _, ahead = self(x + step)
            _, behind = self(x - step)
            rows.append((ahead - behind) / 2e-3)
        curvature = np.array(rows)
        return (curvature + curvature.T) / 2


def _best_shares(chance: Array, n: Array, start: Array) -> tuple[Array, bool]:
    """The shares p that maximise n @ ln(chance @ p), and whether they were reached.

    EM alone takes thousands of rounds, since many shares end at 0. So each round is followed by
    a Newton step that keeps them from going negative.
    """
    from scipy.optimize import nnls

    p, n = start + 1e-6, n / n.sum()  # EM could never raise a share of exactly 0
    step_lengths = np.concatenate([[1 - 1e-9], 0.5 ** np.arange(1, 12), [0]])
    for _ in range(200):
        p = p * (n / (chance @ p) @ chance)  # the round of EM
        ratio = chance / (chance @ p)[:, None]
        if (n @ ratio).max() < 1 + 1e-7:  # no age would gain from a larger share
            return p, True
        # To second order, the best shares q minimise the sum of n (ratio @ q - 2)^2. As they add
        # to 1, that is least squares with q >= 0, where a last row sets their scale.
        system = np.vstack([np.sqrt(n)[:, None] * (ratio - 2), np.ones(len(p))])
        aim, _ = nnls(system, np.append(np.zeros(len(n)), 1), maxiter=50 * len(p))
        tries = p + np.outer(step_lengths, aim / aim.sum() - p)
        p = tries[np.argmax(np.log(tries @ chance.T) @ n)]
    return p, False
