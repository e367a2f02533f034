"""Fit the census model of catch, and run it backward in time."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from support.columns import Array
from support.display import Tabular
from support.errors import FitError, InputError, Notice, check_choice, check_level
from support.hindcast import checks, inputs
from support.hindcast.design import SCOTT, TERMS, pooled
from support.hindcast.inputs import SERIES, Covariates
from support.hindcast.regression import Regression

#: The flat baseline is the mean catch of so many years, the nearest to those that are hindcast.
FLAT_YEARS = 3


def fit_hindcast(
    catch: pd.DataFrame,
    population: pd.DataFrame,
    pool: Mapping[str, Sequence[str]] | None = None,
    abundance: pd.Series | pd.DataFrame | None = None,
    terms: Sequence[str] | None = None,
    interpolation: str = "linear",
    extrapolate: bool = False,
) -> "Hindcast":
    r"""Regress ln(catch) on ln(people), as Scott (2004) did.

    .. math::

        \ln C_{ysm} = \alpha_s + \beta \ln P_{ys} + \gamma_s y + \delta_{sm} + \varepsilon_{ysm}

    :math:`C` is the catch of state :math:`s` and mode :math:`m` in year :math:`y`, and :math:`P` is
    the state's population. That is Model B. Model A adds :math:`\lambda \ln I_y`, for the abundance
    index :math:`I`.

    Parameters
    ----------
    catch : DataFrame
        year, state, mode, and `catch`, or `landings` with or without `discards`. Rows with a
        zero or missing catch are not fitted, and are listed in the result's `excluded`.
        Zeros still count toward `catch_mean`.
    population : DataFrame
        year, state, people; or year and a column for each state. Census years are enough.
    pool : dict, optional
        States that share coefficients, as in ``{"MS/AL": ["MS", "AL"]}``. Each keeps its own
        series and its own population.
    abundance : Series or DataFrame, optional
        Makes it Scott's Model A. A Series by year, or year and `abundance` columns, is the index
        itself. Other columns beside year are surveys, and go through `abundance_index`.
    terms : list of str, optional
        From "ln(people)", "ln(abundance)", "year", "state", "mode", "year:state", "state:mode".
        By default Scott's: ln(people) + state + year:state + state:mode, and any ln(abundance).
    interpolation : {"linear", "geometric"}
    extrapolate : bool
        Allow years outside the censuses.

    Notes
    -----
    Model B was checked against R's `lm` on Gulf red snapper landings, Model A and the intervals
    by simulation. Scott's own catches are not public, so his Table 3 cannot be refitted.

    References
    ----------
    Scott (2004), Estimates of historical red snapper recreational catch levels using US census data
    and recreational survey information, Data, Methods, & Results. The terms are those of its Table
    3.
    """
    rows, excluded = inputs.read_catch(catch)
    if terms is None:
        terms = SCOTT if abundance is None else [*SCOTT, "ln(abundance)"]
    for term in terms:
        check_choice("term", term, TERMS)
    if ("ln(abundance)" in terms) != (abundance is not None):
        raise InputError(
            "The term 'ln(abundance)' and an abundance index go together.", "Give both."
        )
    index = None if abundance is None else inputs.read_abundance(abundance)
    groups = pooled(pool or {}, sorted(rows["state"].unique()))
    census = inputs.read_population(population)
    covariates = Covariates(
        census=census,
        groups=groups,
        abundance=index,
        interpolation=interpolation,
        extrapolate=extrapolate,
    )
    zero = rows["catch"] == 0
    if zero.any():  # a zero is not fitted, so one beyond its state's censuses is no error
        rows = rows[~zero | covariates.spans(rows)]
    ordered = tuple(term for term in TERMS if term in terms)
    regression = Regression(ordered, covariates.of(rows), covariates)
    return Hindcast(terms=ordered, excluded=excluded, _fit=regression)


@dataclass(frozen=True, eq=False, repr=False)
class Hindcast(Tabular):
    """What `fit_hindcast` returns. `params`, `bse`, `rsquared`, `nobs`, `ssr` and `df_resid` are
    as in statsmodels; `excluded` gives the reason for each row of catch that was set aside."""

    terms: tuple[str, ...]
    excluded: pd.Series
    _fit: Regression

    @property
    def params(self) -> pd.Series:
        return self._fit.ols.params

    @property
    def bse(self) -> pd.Series:
        return self._fit.ols.bse

    @property
    def rsquared(self) -> float:
        return float(self._fit.ols.rsquared)

    @property
    def nobs(self) -> int:
        return len(self._fit.data)

    @property
    def ssr(self) -> float:
        return float(self._fit.ols.ssr)

    @property
    def df_resid(self) -> int:
        return int(self._fit.ols.df_resid)

    @property
    def correction(self) -> float:
        """exp(s² / 2), which turns a median into a mean if all series have one normal scatter."""
        return self._fit.correction

    def __repr__(self) -> str:
        return f"Hindcast({' + '.join(self.terms)}, nobs={self.nobs}, R²={self.rsquared:.3f})"

    def coefficients(self) -> pd.DataFrame:
        """By term: `estimate`, `se`, `t` and `p`."""
        ols = self._fit.ols
        table = {"estimate": ols.params, "se": ols.bse, "t": ols.tvalues, "p": ols.pvalues}
        return pd.DataFrame(table).rename_axis("term")

    table = coefficients

    def anova(self) -> pd.DataFrame:
        """`df`, `ss`, `ms`, `f` and `p` of the model, error and total, then Type III by term."""
        ols = self._fit.ols
        rows = {
            "Model": (ols.df_model, ols.ess, ols.mse_model, ols.fvalue, ols.f_pvalue),
            "Error": (ols.df_resid, ols.ssr, ols.mse_resid, np.nan, np.nan),
            "Total": (self.nobs - 1, ols.centered_tss, np.nan, np.nan, np.nan),
        }
        design, data = self._fit.design, self._fit.data
        matrix = design.matrix(data, centred=True)
        full = self._fit.regress(matrix.to_numpy())
        # A Type III test drops one term, with the factors coded to sum to zero.
        for term, block in design.blocks(data).items():
            if term == "Intercept":
                continue
            without = self._fit.regress(matrix.drop(columns=list(block)).to_numpy())
            f, p, df = full.compare_f_test(without)
            rows[term] = (df, f * df * full.scale, f * full.scale, f, p)
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["df", "ss", "ms", "f", "p"])
        return table.astype({"df": int}).rename_axis("source")

    def fitted(self) -> pd.DataFrame:
        """The rows that were fitted: year, state, mode, people, catch and `fitted` (a median)."""
        table = self._fit.data[["year", *SERIES, "people", "catch"]]
        return table.assign(fitted=np.exp(self._fit.ols.fittedvalues.to_numpy()))

    def scatter(self, seed: int = 0) -> pd.DataFrame:
        """How each series' log catch scatters about the model, corrected for the fit's bias.

        Returns
        -------
        DataFrame
            By state and mode: its `sd_log`, and the `factor` from its median catch to its mean.
            All series have one `rho`, the correlation of one year with the next, and one
            `shared`, the share of the variance that they have in common in a year.
        """
        draws = self._fit.scatter(seed)
        table = {"sd_log": np.median(draws.sd, axis=1), "factor": self._fit.factors}
        table |= {"rho": np.median(draws.rho), "shared": np.median(draws.shared)}
        return self._fit.series.assign(**table).set_index(SERIES)

    def predict(
        self,
        years: Iterable[int],
        mean_weight: float | None = None,
        alpha: float = 0.05,
        seed: int = 0,
        independent: bool = False,
    ) -> pd.DataFrame:
        """Total catch in each year.

        The limits allow for correlation between years and between series, and for each series'
        own variance. `independent` assumes none of those, as least squares does.

        Returns
        -------
        DataFrame
            Indexed by year. `catch_mean` is the series to use: each state and mode's median is
            scaled so that it totals what was observed in the fitted years. `catch` is the paper's
            plain back-transform, and `catch_corrected` is that times `correction`.
            `lower` and `upper` are prediction limits of the year's total, and take the model to
            hold in that year. `se_log` is the SE of log catch that the 95% limits imply.
            With `mean_weight`, the catches follow as `weight_mean`, `weight`, and so on.
        """
        check_level(alpha)
        table = self._fit.hindcast(years, seed, independent).totals(alpha)
        return _with_weight(table, mean_weight)

    def predict_series(
        self,
        years: Iterable[int],
        mean_weight: float | None = None,
        alpha: float = 0.05,
        seed: int = 0,
        independent: bool = False,
    ) -> pd.DataFrame:
        """`predict` for each state and mode: a row for each year and series."""
        check_level(alpha)
        past = self._fit.hindcast(years, seed, independent)
        table = pd.concat([past.rows[["year", *SERIES, "people"]], past.each(alpha)], axis=1)
        return _with_weight(table, mean_weight)

    def extrapolation(self, years: Iterable[int]) -> pd.DataFrame:
        """How far each state's population lies outside the range it had in the fitted years.

        Returns
        -------
        DataFrame
            year, state, people; `ratio` to the nearer end of that range (1 inside it); and
            `widths`, the distance on the log scale in multiples of the range's own width.
        """
        rows = self._fit.grid(years).drop_duplicates(["year", "state"], ignore_index=True)
        rows = self._fit.covariates.of(rows)
        seen = self._fit.data.groupby("state")["people"]
        low, high = rows["state"].map(seen.min()), rows["state"].map(seen.max())
        ratio = rows["people"] / rows["people"].clip(low, high)
        widths = (np.log(ratio).abs() / np.log(high / low)).fillna(0)
        return rows[["year", "state", "people"]].assign(ratio=ratio, widths=widths)

    def flat_mean(self) -> float:
        """The baseline for any earlier year: the sum of each series' mean in its first 3 years."""
        return float(_first_means(self._fit.records).sum())

    def backtest(self, hide: int = 5, seed: int = 0) -> pd.DataFrame:
        """Hide the earliest `hide` years, refit, and hindcast them.

        There are two rivals. `proportional` holds each series' catch per person at its level in
        the first `hide` years that remain, and `flat` holds its catch at the mean of the first
        three. Totals cover the series with a catch in both the hidden year and the rest.

        Returns
        -------
        DataFrame
            By hidden year: `observed`; the totals `catch`, `catch_corrected`, `catch_mean` and
            `proportional`; for each of those an `_error`, as a share of the observed total;
            the refit's 95% limits, `lower` and `upper`; and `flat` with its `flat_error`.
        """
        data = self._fit.data
        years = np.unique(data["year"])
        if not 0 < hide < len(years) - 1:
            raise FitError(
                f"Cannot hide {hide} of {len(years)} years.", "Hide fewer, and at least 1."
            )
        later = self._fit.since(years[hide])
        # The hidden catches take the refit's numbers for their series, and those it lacks drop out.
        hidden = data[data["year"] < years[hide]].drop(columns="series").sort_values("year")
        hidden = hidden.merge(later.series.reset_index(names="series"))
        if hidden.empty:
            raise FitError(f"No series of the first {hide} years goes on.", "Hide fewer.")
        predicted = later.predict(hidden, seed).totals()
        year, _ = pd.factorize(hidden["year"])
        observed = np.bincount(year, hidden["catch"])
        totals = {
            name: predicted[name].to_numpy() for name in ("catch", "catch_corrected", "catch_mean")
        }
        per_person = _catch_per_person(later.data, hide)[hidden["series"]]
        totals["proportional"] = np.bincount(year, per_person * hidden["people"])
        errors = {f"{name}_error": total / observed - 1 for name, total in totals.items()}
        limits = {name: predicted[name] for name in ("lower", "upper")}
        flat = np.bincount(year, _first_means(later.records)[hidden["series"]])
        baseline = {"flat": flat, "flat_error": flat / observed - 1}
        table = {"observed": observed} | totals | errors | limits | baseline
        return pd.DataFrame(table, predicted.index)

    def doubts(self, years: Iterable[int], seed: int = 0) -> list[Notice]:
        """What these data say against a hindcast of these years. An empty list is good.

        Each is a sentence, with a `kind`, and a `weight` of "caution" or "do_not_use".
        """
        return list(checks.doubts(self._fit, self._fit.hindcast(sorted(years), seed)))


def _catch_per_person(data: pd.DataFrame, years: int) -> Array:
    """For each series, over its first so many years."""
    first = data[data.groupby("series")["year"].rank() <= years]
    catch = np.bincount(first["series"], first["catch"])
    return catch / np.bincount(first["series"], first["people"])


def _first_means(records: pd.DataFrame) -> Array:
    """For each series, the mean of its first few catches. Zeros count."""
    first = records[records.groupby("series")["year"].rank() <= FLAT_YEARS]
    return np.bincount(first["series"], first["catch"]) / np.bincount(first["series"])


def _with_weight(table: pd.DataFrame, mean_weight: float | None) -> pd.DataFrame:
    if mean_weight is None:
        return table
    if not mean_weight > 0:
        raise InputError(f"mean_weight is {mean_weight}.", "Give the weight of an average fish.")
    names = {"catch": "weight", "catch_corrected": "weight_corrected"}
    names |= {"lower": "weight_lower", "upper": "weight_upper", "catch_mean": "weight_mean"}
    return table.assign(**{new: table[old] * mean_weight for old, new in names.items()})
