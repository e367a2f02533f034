"""Do groups grow alike? Kimura's likelihood-ratio tests, and a score test that allows for trips."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from support import columns
from support.capacity import check_size
from support.columns import Array
from support.display import Tabular
from support.errors import FitError, about, warn
from support.growth.fit import fit_sample, reviewed, specify
from support.growth.hypotheses import JointModel
from support.growth.likelihood import Model
from support.growth.result import GrowthFit
from support.growth.sample import Limit, Sample, prepare
from support.kinds import Fault


def compare_growth(fish: pd.DataFrame, by: str, **options: Any) -> pd.DataFrame:
    r"""Test whether two or more groups share linf, k, t0, or the whole curve.

    .. math::

        \chi^2 = 2 \, (\ell_\text{separate} - \ell_\text{shared})

    Each :math:`\ell` is the maximum of the log-likelihood of `fit_growth`, summed over the groups.
    There is a degree of freedom for each parameter that sharing removes.

    Parameters
    ----------
    fish : DataFrame
    by : str
        The column of group labels. Fish with a blank label are set aside and counted.
    **options
        The arguments of `fit_growth`. As in Kimura's test, the groups share one SD (or CV).
        With `stratified`, each group has its own shares aged, where the unaged fish have labels.

    Returns
    -------
    DataFrame
        A row for each of the curve's parameters (linf, k, t0, ...), and `all`. `statistic`, `df`
        and `p` are the likelihood-ratio test, which takes fish to be independent; with unequal
        weights, `p` has a Rao-Scott correction.
        With `cluster=`, `p_cluster` is a score test by trip, and is the one to use.
        A group that cannot be fitted is named in a warning and left out.

    Notes
    -----
    Checked against R on Kimura's hake. The error rates of `p_cluster` were measured on
    simulated trips and on random splits of real collections.

    References
    ----------
    Kimura, D. K. 1980. Likelihood methods for the von Bertalanffy growth curve. Fishery Bulletin
    77: 765-776.

    Chih, C.-P. 2012. On the comparisons of regional differences in the growth of red snappers
    from the Gulf of Mexico. SEDAR31-DW18. Tables 3 to 5.
    """
    groups = fit_groups(fish, by, **options)
    wanted = ["statistic", "df", "p"]
    if groups.clustered:
        wanted.append("p_cluster")
    return groups.test()[wanted]


@dataclass(frozen=True, eq=False, repr=False)
class GroupFits(Tabular):
    """A curve for each group. `fits` and `failed` (the reason) are keyed by group label."""

    by: str
    fits: dict[Any, GrowthFit]
    failed: dict[Any, str]
    _model: Model
    _sample: Sample
    _rows: dict[Any, Array]
    _tests: dict[tuple[Any, ...], pd.DataFrame] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"GroupFits(by {self.by}, {len(self.fits)} curves)"

    @property
    def clustered(self) -> bool:
        return self._sample.cluster is not None

    def table(self) -> pd.DataFrame:
        """By group: fish, trips, each estimate and its standard error, and a note."""
        table = {}
        fitted = list(self.fits.values())
        names = fitted[0].params.index if fitted else self._model.names
        for label, rows in self._rows.items():
            row: dict[str, Any] = {"n": len(rows)}
            if self._sample.cluster is not None:
                row["trips"] = np.count_nonzero(np.bincount(self._sample.cluster[rows]))
            fit = self.fits.get(label)
            for name in names:
                row[name] = fit.params[name] if fit else np.nan
                row[f"{name}_se"] = fit.bse[name] if fit else np.nan
            if fit is None:
                row["note"] = "not fitted"
            else:
                row["note"] = "doubtful fit" if fit.doubtful else ""
            table[label] = row
        return pd.DataFrame.from_dict(table, orient="index").rename_axis(self.by)

    def pairwise(self) -> pd.DataFrame:
        """Every pair of groups in the layout of Chih's Tables 3 to 5. No p-value is adjusted."""
        tests = {pair: self.test(pair) for pair in combinations(self._testable(self.fits), 2)}
        return pd.concat(tests, names=["group1", "group2"]).reset_index()

    def test(self, labels: Sequence[Any] | None = None) -> pd.DataFrame:
        """The tests among these groups (all, by default), a row for each hypothesis.

        Beside `compare_growth`'s columns are the estimates under the hypothesis: `linf` where it
        is shared, and `linf1`, `linf2`, ... where it is not; likewise for k and t0.
        """
        chosen = tuple(self._testable(self.fits if labels is None else labels))
        if chosen not in self._tests:  # with two groups, the only pair is the overall test
            self._tests[chosen] = self._test(chosen)
        return self._tests[chosen].copy()

    def _test(self, chosen: Sequence[Any]) -> pd.DataFrame:
        fits = [self.fits[label] for label in chosen]
        joint = JointModel(self._sample, fits, [self._rows[label] for label in chosen])
        names = self._model.curve.names
        hypotheses = {name: (name,) for name in names} | {"all": names}
        nulls = {label: joint.fit(shared) for label, shared in hypotheses.items()}
        # Starting from the best of them too, the full model cannot end below any of them.
        best_null = max(nulls.values(), key=lambda null: null.llf)
        full = joint.fit((), also_from=best_null.theta)
        rows = {}
        for label, shared in hypotheses.items():
            null = nulls[label]
            row = joint.test(shared, null, full)
            for name, by_group in zip(names, null.theta.T, strict=False):  # the spread comes last
                if name in shared:
                    row[name] = by_group[0]
                else:
                    row |= {f"{name}{group}": value for group, value in enumerate(by_group, 1)}
            row["note"] = "doubtful fit" if joint.doubtful or not null.converged else ""
            rows[label] = row
        order = ["p_cluster"] if self.clustered else []
        order += ["statistic", "df", "p", *names]
        order += [f"{name}{group + 1}" for name in names for group in range(len(chosen))]
        table = pd.DataFrame.from_dict(rows, orient="index")
        return table.reindex(columns=[*order, "note"]).rename_axis("equal")

    def _testable(self, labels: Sequence[Any] | Mapping[Any, Any]) -> list[Any]:
        usable = [label for label in labels if label in self.fits]
        if len(usable) < max(2, len(labels)):
            failures = "".join(f" {self.by} {label}: {why}" for label, why in self.failed.items())
            raise FitError(
                "A comparison needs two groups with a fitted curve, "
                f"and '{self.by}' gives {len(usable)}.{failures}",
                kind=Fault.FEW_GROUPS,
            )
        return usable


def fit_groups(
    fish: pd.DataFrame,
    by: str,
    age: str = "age",
    length: str = "length",
    min_size: Limit = None,
    max_size: Limit = None,
    curve: str = "von_bertalanffy",
    variance: str = "constant_sd",
    weights: str | None = None,
    cluster: str | None = None,
    fixed: Mapping[str, float] | None = None,
    stratified: float | None = None,
) -> GroupFits:
    r"""Fit a curve to each group. The arguments are those of `compare_growth`.

    .. math::

        \mu_g(a) = L_{\infty,g} \left(1 - e^{-k_g (a - t_{0,g})}\right)

    Each group :math:`g` is fitted by itself, as by `fit_growth`, with its own spread.

    Returns
    -------
    GroupFits
        With `table()` of the curves, `test()` over all groups, and `pairwise()`.

    References
    ----------
    Chih, C.-P. 2012. On the comparisons of regional differences in the growth of red snappers
    from the Gulf of Mexico. SEDAR31-DW18. Tables 3 to 5.
    """
    model, fixed = specify(curve, variance, fixed)
    codes, labels = columns.label_codes(columns.column(fish, by))
    check_size("groups to compare", len(labels), f"Is '{by}' an id? Choose a coarser column.")
    if labels.empty:
        raise FitError(
            f"'{by}' is blank for every fish.", "Choose another column.", kind=Fault.FEW_GROUPS
        )
    sample = prepare(
        fish, age, length, min_size, max_size, weights, cluster, stratified, groups=(by, codes)
    )
    codes = codes[sample.used]

    rows = {label: np.flatnonzero(codes == code) for code, label in enumerate(labels)}
    fits, failed = {}, {}
    for label, members in rows.items():
        with about(f"{by} {label}"):
            try:
                fits[label] = reviewed(fit_sample(sample.take(members), curve, variance, fixed))
            except FitError as error:
                failed[label] = str(error)
                warn(error.notice.but(text=f"Left out of the comparison. {error.notice.text}"))
    return GroupFits(by=by, fits=fits, failed=failed, _model=model, _sample=sample, _rows=rows)
