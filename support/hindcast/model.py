"""Fit the census model of catch, and run it backward in time."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from support.capacity import check_size
from support.display import Tabular
from support.errors import FitError, InputError, check_choice, check_level, listed, warn
from support.hindcast import inputs
from support.hindcast.design import SCOTT, TERMS, Design
from support.hindcast.inputs import SERIES

DRAWS = 10_000
HUGE = 200  # a log catch beyond this is no number at all, and would overflow when summed


def fit_hindcast(
    catch: pd.DataFrame,
    population: pd.DataFrame,
    pool: Mapping[str, Sequence[str]] | None = None,
    abundance: pd.Series | pd.DataFrame | None = None,
    terms: Sequence[str] | None = None,
    interpolation: str = "linear",
    extrapolate: bool = False,
) -> "Hindcast":
    """Regress ln(catch) on ln(people), as Scott (2004) did.

    Parameters
    ----------
    catch : DataFrame
        year, state, mode, and `catch`, or `landings` with or without `discards`. Rows with a
        zero or missing catch are set aside, and listed in the result's `excluded`.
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
    """
    rows, excluded = inputs.read_catch(catch)
    if terms is None:
        terms = [*SCOTT, *([] if abundance is None else ["ln(abundance)"])]
    for term in terms:
        check_choice("term", term, TERMS)
    if ("ln(abundance)" in terms) != (abundance is not None):
        raise InputError(
            "The term 'ln(abundance)' and an abundance index go together.", "Give both."
        )
    index = None if abundance is None else inputs.read_abundance(abundance)
    groups = _pooling(pool or {}, sorted(rows["state"].unique()))
    ordered = tuple(term for term in TERMS if term in terms)
    settings = (inputs.read_population(population), groups, index, interpolation, extrapolate)
    model = Hindcast(ordered, excluded, rows, *settings)
    model._design.check(model._data)
    return model


def _pooling(pool: Mapping[str, Sequence[str]], states: list[str]) -> dict[str, str]:
    members = [(str(state), name) for name, group in pool.items() for state in group]
    if len(dict(members)) < len(members):
        raise InputError("A state is listed more than once in pool.", "Put each in one pool only.")
    if absent := [state for state, _ in members if state not in states]:
        warn(
            f"pool lists {listed(absent)}, with no catch. The states are: {listed(states, 20)}.",
            kind="pool_absent",
            states=absent,
        )
    return {state: dict(members).get(state, state) for state in states}


@dataclass(frozen=True, eq=False, repr=False)
class Hindcast(Tabular):
    """What `fit_hindcast` returns. `params`, `bse`, `rsquared`, `nobs`, `ssr` and `df_resid` are
    as in statsmodels; `excluded` gives the reason for each row of catch that was set aside."""

    terms: tuple[str, ...]
    excluded: pd.Series
    _catch: pd.DataFrame
    _census: pd.DataFrame
    _groups: dict[str, str]
    _abundance: pd.Series | None
    _interpolation: str
    _extrapolate: bool

    @cached_property
    def _data(self) -> pd.DataFrame:
        return self._covariates(self._catch)

    @cached_property
    def _design(self) -> Design:
        modes = self._data.groupby("group")["mode"].unique()
        return Design(self.terms, {group: sorted(levels) for group, levels in modes.items()})

    @cached_property
    def _ols(self) -> Any:
        return self._regress(self._design.matrix(self._data))

    def _regress(self, matrix: pd.DataFrame) -> Any:
        from statsmodels.regression.linear_model import OLS

        return OLS(np.log(self._data["catch"].to_numpy()), matrix).fit(method="qr")

    def _covariates(self, rows: pd.DataFrame) -> pd.DataFrame:
        people = np.empty(len(rows))
        for state, members in rows.groupby("state").indices.items():
            years, how = rows["year"].to_numpy()[members], (self._interpolation, self._extrapolate)
            people[members] = inputs.people_in(self._census, state, years, *how)
        rows = rows.assign(group=rows["state"].map(self._groups), people=people)
        if self._abundance is not None:
            rows["abundance"] = inputs.abundance_at(self._abundance, rows["year"].to_numpy())
        return rows

    def _grid(self, years: Iterable[int]) -> pd.DataFrame:
        """Every series in each of these years."""
        wanted = pd.unique(inputs.whole_years(pd.Series(list(years), name="year")))
        if not len(wanted):
            raise InputError("There are no years to predict.", "Give them as in range(1950, 1981).")
        series = self._catch[SERIES].drop_duplicates().sort_values(SERIES)
        return self._covariates(pd.DataFrame({"year": wanted}).merge(series, how="cross"))

    @property
    def params(self) -> pd.Series:
        return self._ols.params

    @property
    def bse(self) -> pd.Series:
        return self._ols.bse

    @property
    def rsquared(self) -> float:
        return float(self._ols.rsquared)

    @property
    def nobs(self) -> int:
        return len(self._catch)

    @property
    def ssr(self) -> float:
        return float(self._ols.ssr)

    @property
    def df_resid(self) -> int:
        return int(self._ols.df_resid)

    @property
    def correction(self) -> float:
        """exp(s² / 2): the factor that turns a median catch into a mean."""
        return float(np.exp(self._ols.scale / 2))

    def __repr__(self) -> str:
        return f"Hindcast({' + '.join(self.terms)}, nobs={self.nobs}, R²={self.rsquared:.3f})"

    def coefficients(self) -> pd.DataFrame:
        """By term: `estimate`, `se`, `t` and `p`."""
        ols = self._ols
        table = {"estimate": ols.params, "se": ols.bse, "t": ols.tvalues, "p": ols.pvalues}
        return pd.DataFrame(table).rename_axis("term")

    table = coefficients

    def anova(self) -> pd.DataFrame:
        """`df`, `ss`, `ms`, `f` and `p` of the model, error and total, then Type III by term."""
        ols = self._ols
        rows = {
            "Model": (ols.df_model, ols.ess, ols.mse_model, ols.fvalue, ols.f_pvalue),
            "Error": (ols.df_resid, ols.ssr, ols.mse_resid, np.nan, np.nan),
            "Total": (self.nobs - 1, ols.centered_tss, np.nan, np.nan, np.nan),
        }
        matrix = self._design.matrix(self._data, centred=True)
        full = self._regress(matrix)
        for term, block in list(self._design.blocks(self._data).items())[1:]:
            f, p, df = full.compare_f_test(self._regress(matrix.drop(columns=list(block))))
            rows[term] = (df, f * df * full.scale, f * full.scale, f, p)
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["df", "ss", "ms", "f", "p"])
        return table.astype({"df": int}).rename_axis("source")

    def fitted(self) -> pd.DataFrame:
        """The rows that were fitted: year, state, mode, people, catch and `fitted` (a median)."""
        table = self._data[["year", *SERIES, "people", "catch"]]
        return table.assign(fitted=np.exp(self._ols.fittedvalues.to_numpy()))

    def predict_series(
        self, years: Iterable[int], mean_weight: float | None = None, alpha: float = 0.05
    ) -> pd.DataFrame:
        """`predict` for each state and mode: a row for each year and series, with exact limits."""
        check_level(alpha)
        rows = self._grid(years)
        logs = self._ols.get_prediction(self._design.matrix(rows)).summary_frame(alpha)
        frame = _back_transform(logs[["mean", "obs_ci_lower", "obs_ci_upper"]])
        table = rows[["year", *SERIES, "people"]].assign(
            catch=frame["mean"],
            catch_corrected=frame["mean"] * self.correction,
            lower=frame["obs_ci_lower"],
            upper=frame["obs_ci_upper"],
        )
        return _with_weight(table, mean_weight)

    def predict(
        self,
        years: Iterable[int],
        mean_weight: float | None = None,
        alpha: float = 0.05,
        seed: int = 0,
    ) -> pd.DataFrame:
        """Total catch in each year.

        Returns
        -------
        DataFrame
            Indexed by year. `catch` is the paper's plain back-transform, and `catch_corrected`
            has the log-normal bias correction. `lower` and `upper` are prediction limits of the
            year's total, simulated from the uncertainty of the coefficients and the residual SD
            and from each series' own scatter. They take the model to hold in those years.
            With `mean_weight`, the same four follow as `weight`, `weight_corrected`, and so on.
        """
        check_level(alpha)
        rows = self._grid(years)
        wanted = rows["year"].unique()
        matrix = self._design.matrix(rows).to_numpy().reshape(len(wanted), -1, len(self.params))
        check_size("cells in one table", matrix.shape[1] * DRAWS, "Pool states or modes.")
        centre = matrix @ self.params.to_numpy()

        # The same draws serve every year, so a year's limits do not depend on the others asked for.
        rng = np.random.default_rng(seed)
        sd = np.sqrt(self.ssr / rng.chisquare(self.df_resid, DRAWS))
        triangle = np.linalg.qr(self._ols.model.exog).R
        triangle *= np.sign(triangle.diagonal())[:, None]  # its signs vary with the library
        shift = np.linalg.solve(triangle, rng.standard_normal((len(triangle), DRAWS)) * sd)
        scatter = rng.standard_normal((matrix.shape[1], DRAWS)) * sd
        limits = [
            np.quantile(
                np.exp(np.minimum(mean[:, None] + x @ shift + scatter, HUGE)).sum(0),
                [alpha / 2, 1 - alpha / 2],
            )
            for mean, x in zip(centre, matrix, strict=True)
        ]
        table = pd.DataFrame(
            {"catch": _back_transform(centre).sum(axis=1)}, index=pd.Index(wanted, name="year")
        )
        table["catch_corrected"] = table["catch"] * self.correction
        table[["lower", "upper"]] = limits
        return _with_weight(table, mean_weight)

    def extrapolation(self, years: Iterable[int]) -> pd.DataFrame:
        """How far each state's population lies outside the range it had in the fitted years.

        Returns
        -------
        DataFrame
            year, state, people; `ratio` to the nearer end of that range (1 inside it); and
            `widths`, the distance on the log scale in multiples of the range's own width.
        """
        rows = self._grid(years).drop_duplicates(["year", "state"], ignore_index=True)
        seen = self._data.groupby("state")["people"]
        low, high = rows["state"].map(seen.min()), rows["state"].map(seen.max())
        ratio = rows["people"] / rows["people"].clip(low, high)
        widths = (np.log(ratio).abs() / np.log(high / low)).fillna(0)
        return rows[["year", "state", "people"]].assign(ratio=ratio, widths=widths)

    def backtest(self, hide: int = 5) -> pd.DataFrame:
        """Hide the earliest `hide` years, refit, and hindcast them.

        The rival holds each series' catch per person at its level in the first `hide` years
        that remain. Totals cover the series with a catch in both the hidden year and the rest.

        Returns
        -------
        DataFrame
            By hidden year: `observed`; the totals `catch`, `catch_corrected` and `proportional`;
            and for each of those an `_error`, as a share of the observed total.
        """
        years = np.unique(self._catch["year"])
        if not 0 < hide < len(years) - 1:
            raise FitError(
                f"Cannot hide {hide} of {len(years)} years.", "Hide fewer, and at least 1."
            )
        later = replace(self, _catch=self._catch[self._catch["year"] >= years[hide]])
        later._design.check(later._data)
        ranks = later._data.groupby(SERIES)["year"].rank()
        base = later._data[ranks <= hide].groupby(SERIES)[["catch", "people"]].sum()
        rate = (base["catch"] / base["people"]).rename("rate").reset_index()
        hidden = self._data[self._data["year"] < years[hide]].merge(rate)
        rows = pd.DataFrame({"observed": hidden["catch"]})
        rows["catch"] = _back_transform(later._design.matrix(hidden) @ later.params)
        rows["catch_corrected"] = rows["catch"] * later.correction
        rows["proportional"] = hidden["rate"] * hidden["people"]
        table = rows.groupby(hidden["year"]).sum()
        errors = table.drop(columns="observed").div(table["observed"], axis=0) - 1
        return table.join(errors.add_suffix("_error"))


def _back_transform(logs: Any) -> Any:
    if np.max(np.asarray(logs)) > HUGE:
        raise FitError(
            "The hindcast runs off to infinity, "
            "because the data cannot separate population from year.",
            "Pool states, drop the term 'year:state', or hindcast fewer years.",
        )
    return np.exp(logs)


def _with_weight(table: pd.DataFrame, mean_weight: float | None) -> pd.DataFrame:
    if mean_weight is None:
        return table
    if not mean_weight > 0:
        raise InputError(f"mean_weight is {mean_weight}.", "Give the weight of an average fish.")
    names = {"catch": "weight", "catch_corrected": "weight_corrected"}
    names |= {"lower": "weight_lower", "upper": "weight_upper"}
    return table.assign(**{new: table[old] * mean_weight for old, new in names.items()})
