"""The fitted growth model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from support.columns import Array
from support.display import Tabular
from support.errors import FitError, InputError, Notice, check_choice, check_level, warn
from support.growth import intervals
from support.growth.likelihood import Model
from support.growth.newton import POSITIVE
from support.growth.normal import log_between, log_limit, truncation
from support.growth.residuals import find_outliers, quantile_residuals
from support.growth.sample import Sample
from support.kinds import Fault, Note
from support.size_limits import bounds


class Summary(str):
    """Text that shows as itself at the prompt."""

    def __repr__(self) -> str:
        return str(self)


@dataclass(frozen=True, eq=False, repr=False)
class GrowthFit(Tabular):
    """What `fit_growth` returns. The curve is that of the population, not of the landings.

    Attributes
    ----------
    params : Series
        The estimates: linf, k, t0, any more that the curve has (l0; c; B and b; amplitude and ts),
        then sd, cv, sd_log, or sd_intercept and sd_slope.
    bse : Series
        Their standard errors; 0 for a fixed parameter.
    llf : float
        The log-likelihood. Weights are first scaled to average 1.
    aic : float
        Twice the number of free parameters, less twice the log-likelihood.
    nobs : int
        Fish in the fit.
    excluded : Series
        For each other row, by its index label, why it was set aside.
    converged : bool
        Whether a maximum was found.
    doubtful : bool
        Whether the fit failed to converge, leaves a parameter undetermined, or gives lengths a
        spread that no one stock has.
    warnings : tuple of str
        What `fit_growth` had to say about the fit.
    curve : str
        As it was asked for; so are `variance` and `fixed`.
    """

    params: pd.Series
    llf: float
    converged: bool
    doubtful: bool
    warnings: tuple[Notice, ...]
    curve: str
    variance: str
    fixed: dict[str, float]
    _model: Model
    _sample: Sample
    _theta: Array  # the model's own parameters, which the next three are about
    _cov: Array  # the sandwich, where there are weights or trips
    _plain_cov: Array  # the inverse of the observed information
    _df: Array  # degrees of freedom of each parameter's t interval

    @property
    def bse(self) -> pd.Series:
        return pd.Series(np.sqrt(self._reported_cov().diagonal()), index=self.params.index)

    @property
    def nobs(self) -> int:
        return len(self._sample)

    @property
    def excluded(self) -> pd.Series:
        return self._sample.excluded

    @property
    def aic(self) -> float:
        return 2 * (len(self._theta) - len(self.fixed)) - 2 * self.llf

    @property
    def _scaled(self) -> Sample:
        return self._sample.scaled(self._model)

    def _reported_cov(self) -> Array:
        if len(self.params) == len(self._theta):
            return self._cov
        gradients = self._model.report(self._theta).gradients
        return gradients @ self._cov @ gradients.T

    def cov_params(self) -> pd.DataFrame:
        """The covariance of the estimates."""
        return pd.DataFrame(
            self._reported_cov(), index=self.params.index, columns=self.params.index
        )

    def correlations(self) -> pd.DataFrame:
        """The correlations of the parameters that were estimated."""
        free = [name for name in self._model.names if name not in self.fixed]
        return self.cov_params().loc[free, free] / np.outer(self.bse[free], self.bse[free])

    def conf_int(
        self, alpha: float = 0.05, method: str = "wald", replicates: int = 1000, seed: int = 0
    ) -> pd.DataFrame:
        """Confidence limits, `lower` and `upper`, by "wald", "profile" or "bootstrap".

        With weights or trips, Wald limits use Student's t (on the log scale for sd or cv), and
        the profile is rescaled by the ratio of the sandwich variance to the ordinary one.
        Bootstrap limits are percentiles. What follows from the parameters (B, or t0 when l0 is
        held) has no profile, and keeps its Wald limits.
        """
        check_choice("interval method", method, ("wald", "profile", "bootstrap"))
        check_level(alpha)
        if method == "bootstrap":
            draws = self.bootstrap(replicates, seed)
            return draws.quantile([alpha / 2, 1 - alpha / 2]).set_axis(["lower", "upper"]).T
        # What follows from the parameters takes the fewest degrees of freedom of any of them.
        df = dict(zip(self._model.names, self._df, strict=True))
        t = stdtrit([df.get(name, self._df.min()) for name in self.params.index], 1 - alpha / 2)
        reach = t * self.bse
        limits = pd.DataFrame({"lower": self.params - reach, "upper": self.params + reach})
        spread = self._model.names[-1]
        if np.isfinite(df[spread]) and spread in POSITIVE:
            estimate = self.params[spread]
            factor = np.exp(reach[spread] / estimate)
            limits.loc[spread] = estimate / factor, estimate * factor
        if method == "profile":
            for name, ends in self._profile_limits(reach).items():
                limits.loc[name] = ends
        return limits

    def _profile_limits(self, reach: pd.Series) -> dict[str, list[float]]:
        """The lower and upper limit of each free parameter, given the reach of its Wald limits."""
        if not self.converged:
            raise FitError(
                "A fit that did not converge has no profile.",
                "Hold a parameter first.",
                kind=Fault.NO_PROFILE,
            )
        model, cells, limits = self._model, self._scaled.cells(), {}
        for i, name in enumerate(model.names):
            if name in self.fixed:
                continue
            # For independent fish this is half of chi-square's quantile: 1.92 at 95%.
            drop = reach[name] ** 2 / self._plain_cov[i, i] / 2
            limits[name] = [
                intervals.profile_limit(model, cells, self._theta, self.fixed, name, guess, drop)
                for guess in (-reach[name], reach[name])
            ]
        return limits

    def bootstrap(
        self, replicates: int = 1000, seed: int = 0, workers: int | None = None
    ) -> pd.DataFrame:
        """Refit to resampled trips (fish, if there are no trips): a row a replicate.

        Each fish keeps its weight. A refit that does not converge stays in, at the best point
        found, because leaving it out would narrow the percentiles.
        """
        rows, failed = intervals.bootstrap(
            self._model, self._scaled, self._theta, self.fixed, replicates, seed, workers
        )
        if failed:
            warn(
                f"{failed:,} of {replicates:,} bootstrap refits did not converge.",
                "Use their percentiles, not their SD, and consider fixing a parameter.",
                kind=Note.BOOTSTRAP_UNCONVERGED,
                facts={"failed": failed},
            )
        return pd.DataFrame(rows, columns=self.params.index).rename_axis("replicate")

    def predict(self, ages: ArrayLike) -> Array:
        """Mean length of the population at each age."""
        return self._model.curve.mean(self._theta, np.asarray(ages, dtype=float))

    @np.errstate(all="ignore")  # where the curve gives no SD, the limits are blank
    def bands(self, ages: ArrayLike, alpha: float = 0.05) -> pd.DataFrame:
        """By age: `mean` and `sd` of length, confidence limits of the mean (`lower`, `upper`),
        and prediction limits for one fish of the population (`fish_lower`, `fish_upper`)."""
        check_level(alpha)
        age = np.atleast_1d(np.asarray(ages, dtype=float))
        mean, sd = self._model.moments(self._theta, age)
        sd = np.where(sd > 0, sd, np.nan)
        # The variance of the mean, by the delta method.
        jacobian = self._model.curve.derivatives(self._theta, age).gradient
        size = len(jacobian)
        variance = np.abs((jacobian * (self._cov[:size, :size] @ jacobian)).sum(axis=0))
        reach = stdtrit(self._df.min(), 1 - alpha / 2) * np.sqrt(variance)
        table = {"mean": mean, "sd": sd, "lower": mean - reach, "upper": mean + reach}
        # One fish adds its own spread to that, on the scale where lengths are normal.
        logged = self._model.variance.logged
        centre, spread = self._normal(age)
        fish_reach = np.hypot(reach / mean if logged else reach, ndtri(1 - alpha / 2) * spread)
        lower, upper = centre - fish_reach, centre + fish_reach
        if logged:
            lower, upper = np.exp(lower), np.exp(upper)
        table |= {"fish_lower": lower, "fish_upper": upper}
        return pd.DataFrame(table, index=pd.Index(age, name="age"))

    @np.errstate(all="ignore")
    def predict_landings(
        self, ages: ArrayLike, min_size: float | None = None, max_size: float | None = None
    ) -> Array:
        r"""Mean length of legal fish at each age: Diaz's equation 5, in closed form.

        .. math::

            \mu_\text{landed} = \mu + \sigma \, \frac{\phi(a) - \phi(b)}{\Phi(b) - \Phi(a)}

        Here :math:`a` and :math:`b` are the minimum and maximum sizes, in SDs from the mean.
        """
        centre, sd = self._normal(ages)
        lower, upper = self._limits(min_size, max_size)
        if not self._model.variance.logged:
            return centre + sd * truncation(centre, sd, lower, upper).edge_terms[0]
        # Weighting a lognormal by length moves its normal up by one variance.
        a, b = (lower - centre) / sd, (upper - centre) / sd
        return self.predict(ages) * np.exp(log_between(a - sd, b - sd) - log_between(a, b))

    @np.errstate(all="ignore")
    def retention(
        self, ages: ArrayLike, min_size: ArrayLike | None = None, max_size: ArrayLike | None = None
    ) -> Array:
        """The fitted share of the fish of each age that lie within the size limits.

        Ages and limits broadcast together. A limit of 0 or NaN is no limit. Where the curve is
        below zero and so gives no SD, a minimum size keeps no fish.
        """
        centre, sd = self._normal(ages)
        lower, upper = self._limits(min_size, max_size)
        share = np.exp(log_between((lower - centre) / sd, (upper - centre) / sd))
        no_spread = (self.predict(ages) <= 0) & np.isnan(sd)
        return np.where(no_spread, np.isinf(lower), share)

    def _normal(self, ages: ArrayLike) -> tuple[Array, Array]:
        """`Model.normal` at these ages, with an SD of NaN where the model gives none."""
        centre, sd = self._model.normal(self._theta, self.predict(ages))
        return centre, np.where((sd > 0) & np.isfinite(centre), sd, np.nan)

    def _limits(
        self, min_size: ArrayLike | None, max_size: ArrayLike | None
    ) -> tuple[Array, Array]:
        lower, upper = bounds(min_size, max_size)
        if (lower >= upper).any():
            raise InputError("min_size is not below max_size.", "Check the limits and their unit.")
        if self._model.variance.logged:
            return log_limit(lower), log_limit(upper)
        return lower, upper

    def residuals(self) -> pd.DataFrame:
        """For each fish: `age`, `length`, `fitted`, `residual` and `quantile`.

        `residual` is length less the population mean, so it runs high under a minimum size.
        `quantile` allows for how fish were chosen: it is standard normal if the model is right.
        """
        fish = self._sample.fish
        fitted = self.predict(fish.age)
        table = {"age": fish.age, "length": fish.mean, "fitted": fitted}
        table["residual"] = fish.mean - fitted
        table["quantile"] = quantile_residuals(self._model, self._theta, self._scaled.fish)
        return pd.DataFrame(table, index=self._sample.index)

    def outliers(self) -> pd.DataFrame:
        """The rows of `residuals` for fish too far from the curve to be chance. They stay in."""
        return self.residuals().iloc[find_outliers(self._model, self._theta, self._scaled.fish)]

    def table(self, **interval: float | str) -> pd.DataFrame:
        """`estimate`, `se`, `lower`, `upper` and `note`. Takes `conf_int`'s arguments."""
        table = pd.DataFrame({"estimate": self.params, "se": self.bse})
        table = table.join(self.conf_int(**interval))  # type: ignore[arg-type]
        note = "doubtful fit" if self.doubtful else ""
        table["note"] = ["fixed" if name in self.fixed else note for name in table.index]
        return table.rename_axis("parameter")

    def summary(self) -> str:
        """The model, the fish used and set aside, the estimates and the warnings, as text."""
        sample = self._sample
        errors = "sandwich, by fish" if sample.weighted else "observed information"
        if sample.trips:
            errors = f"sandwich, by trip ({sample.trips:,} trips)"
        lines = [
            f"{self._model.curve.label} curve, {self._model.variance.label}",
            f"Fish used: {self.nobs:,}{', length-stratified' if sample.fish.design else ''}",
            *(f"Set aside, {why}: {n:,}" for why, n in self.excluded.value_counts().items()),
            f"Log-likelihood: {self.llf:.2f}   AIC: {self.aic:.2f}   Converged: {self.converged}",
            f"Standard errors: {errors}",
            self.table().rename_axis(None).to_string(float_format="{:.4g}".format),
            *(f"Warning: {message}" for message in self.warnings),
        ]
        return Summary("\n".join(lines))

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.4g}" for name, value in self.params.items())
        return f"GrowthFit({values}, nobs={self.nobs}{', doubtful' if self.doubtful else ''})"
