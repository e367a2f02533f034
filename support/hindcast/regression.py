"""The regression of log catch, and the factors that turn its medians into means."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from support.columns import Array
from support.errors import InputError
from support.hindcast.design import Design
from support.hindcast.inputs import SERIES, Covariates, whole_years
from support.hindcast.prediction import Prediction, back_transform
from support.hindcast.scatter import Scatter, draw_scatter, textbook_scatter


class Regression:
    """Least squares on the catches above zero.

    `records` holds those and the zeros, with their covariates. Here they gain `series`, their
    place in the table of that name, and `data` is those that are fitted.
    """

    def __init__(self, terms: Sequence[str], records: pd.DataFrame, covariates: Covariates) -> None:
        # A series that has only zeros is left out, and the others are numbered from 0.
        codes = records.groupby(SERIES).ngroup().to_numpy()
        kept, first_row = np.unique(codes[records["catch"] > 0], return_index=True)
        self.records = records.assign(series=kept.searchsorted(codes))[np.isin(codes, kept)]
        self.data = self.records[self.records["catch"] > 0]
        self.series = self.data.iloc[first_row][SERIES].reset_index(drop=True)
        self.covariates = covariates
        self.design = Design.of(terms, self.data)
        self.design.check(self.data)
        self.ols = self.regress(self.design.matrix(self.data))
        self.correction = float(np.exp(self.ols.scale / 2))

        # A ratio of sums assumes nothing of the scatter's shape, and lets the zeros count.
        series, medians = self.records["series"], self.medians(self.records)
        self.factors = np.bincount(series, self.records["catch"]) / np.bincount(series, medians)
        self._scatters: dict[tuple[int, bool], Scatter] = {}
        self._latest: dict[object, Prediction] = {}

    def regress(self, matrix: pd.DataFrame | Array) -> Any:
        """statsmodels' fit of log catch on these columns."""
        from statsmodels.regression.linear_model import OLS

        return OLS(np.log(self.data["catch"].to_numpy()), matrix, hasconst=True).fit(method="qr")

    def since(self, year: int) -> "Regression":
        """The same model, fitted without the earlier years."""
        later = self.records[self.records["year"] >= year]
        return Regression(self.design.terms, later, self.covariates)

    def medians(self, rows: pd.DataFrame) -> Array:
        """The median catch of rows that have their covariates."""
        return back_transform(self.design.log_catch(rows, self.ols.params))

    def grid(self, years: Iterable[int]) -> pd.DataFrame:
        """Every series in each of these years."""
        wanted = pd.unique(whole_years(pd.Series(list(years), name="year")))
        if not len(wanted):
            raise InputError("There are no years to predict.", "Give them as in range(1950, 1981).")
        rows = self.series.iloc[np.tile(self.series.index, len(wanted))].reset_index(names="series")
        return rows.assign(year=wanted.repeat(len(self.series)))

    def scatter(self, seed: int, independent: bool = False) -> Scatter:
        """The draws. The same ones serve every year, whichever others are asked for."""
        if (seed, independent) not in self._scatters:
            year, series = self.data["year"].to_numpy(), self.data["series"].to_numpy()
            matrix, residuals = self.ols.model.exog, self.ols.resid.to_numpy()
            if independent:
                draws = textbook_scatter(matrix, residuals, len(self.series), seed)
            else:
                draws = draw_scatter(matrix, residuals, year, series, seed)
            self._scatters = {(seed, independent): draws}
        return self._scatters[seed, independent]

    def predict(self, rows: pd.DataFrame, seed: int, independent: bool = False) -> Prediction:
        """The prediction for rows that have their `series` and covariates."""
        matrix = self.design.matrix(rows).to_numpy()
        median = back_transform(matrix @ self.ols.params.to_numpy())
        catches = {"catch": median, "catch_corrected": median * self.correction}
        catches["catch_mean"] = median * self.factors[rows["series"]]
        scatter = self.scatter(seed, independent)
        return Prediction(
            rows=rows,
            matrix=matrix,
            catches=pd.DataFrame(catches),
            scatter=scatter,
            independent=independent,
        )

    def hindcast(self, years: Iterable[int], seed: int, independent: bool = False) -> Prediction:
        """The prediction for every series in these years. The latest one is kept for reuse."""
        years = tuple(years)
        key = (years, seed, independent)
        if key not in self._latest:
            rows = self.covariates.of(self.grid(years))
            self._latest = {key: self.predict(rows, seed, independent)}
        return self._latest[key]
