"""Do groups grow alike? Kimura's likelihood-ratio tests, and a score test that allows for trips."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betaincc, chdtrc

from support import columns
from support.capacity import check_size
from support.columns import Array
from support.display import Tabular
from support.errors import FitError, about, warn
from support.growth.fit import fit_sample, reviewed, specify
from support.growth.likelihood import Cells, Model
from support.growth.result import GrowthFit
from support.growth.sample import Limit, Sample, prepare, total_by
from support.growth.search import (
    MOST_STEPS,
    TRIAL_STEPS,
    Optimum,
    climb,
    inverse,
    joint,
    maximise,
    selectors,
)
from support.kinds import Fault


def compare_growth(fish: pd.DataFrame, by: str, **options: Any) -> pd.DataFrame:
    """Test whether two or more groups share linf, k, t0, or the whole curve.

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
    """
    groups = fit_groups(fish, by, **options)
    return groups.test()[["statistic", "df", "p", *(["p_cluster"] if groups.clustered else [])]]


@dataclass(frozen=True, eq=False, repr=False)
class GroupFits(Tabular):
    """A curve for each group. `fits` and `failed` (the reason) are keyed by group label."""

    by: str
    fits: dict[Any, GrowthFit]
    failed: dict[Any, str]
    _model: Model
    _fixed: dict[str, float]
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
        names = next((fit.params.index for fit in self.fits.values()), self._model.names)
        for label, rows in self._rows.items():
            row: dict[str, Any] = {"n": len(rows)}
            if self._sample.cluster is not None:
                row["trips"] = np.count_nonzero(np.bincount(self._sample.cluster[rows]))
            fit = self.fits.get(label)
            for name in names:
                row[name] = fit.params[name] if fit else np.nan
                row[f"{name}_se"] = fit.bse[name] if fit else np.nan
            row["note"] = "not fitted" if fit is None else "doubtful fit" if fit.doubtful else ""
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
        problem = _Problem(self, chosen)
        names = self._model.curve.names
        hypotheses = {name: (name,) for name in names} | {"all": names}
        nulls = {label: problem.fit(shared) for label, shared in hypotheses.items()}
        full = problem.fit((), also_from=max(nulls.values(), key=lambda null: null.llf).theta)
        rows = {}
        for label, shared in hypotheses.items():
            null = nulls[label]
            rows[label] = problem.test(shared, null, full)
            for i, name in enumerate(names):
                each = {f"{name}{g + 1}": value for g, value in enumerate(null.theta[:, i])}
                rows[label] |= {name: null.theta[0, i]} if name in shared else each
            rows[label]["note"] = "doubtful fit" if problem.doubtful or not null.converged else ""
        order = [*(["p_cluster"] if self.clustered else []), "statistic", "df", "p", *names]
        order += [f"{name}{g + 1}" for name in names for g in range(len(chosen))]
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
    """Fit a curve to each group. The arguments are those of `compare_growth`.

    Returns
    -------
    GroupFits
        With `table()` of the curves, `test()` over all groups, and `pairwise()`.
    """
    model, fixed = specify(curve, variance, fixed)
    codes, labels = columns.label_codes(columns.column(fish, by))
    check_size("groups to compare", len(labels), f"Is '{by}' an id? Choose a coarser column.")
    if labels.empty:
        raise FitError(
            f"'{by}' is blank for every fish.", "Choose another column.", kind=Fault.FEW_GROUPS
        )
    sample = prepare(
        fish, age, length, min_size, max_size, weights, cluster, stratified, (by, codes)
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
    return GroupFits(by, fits, failed, model, fixed, sample, rows)


class _Problem:
    """The joint likelihood of some groups, under any choice of shared parameters."""

    def __init__(self, groups: GroupFits, labels: Sequence[Any]) -> None:
        self.model, self.fixed = groups._model, groups._fixed
        whole, fits = groups._sample, [groups.fits[label] for label in labels]
        rows = np.concatenate([groups._rows[label] for label in labels])
        weight = whole.fish.weight[rows]
        self.weighted = np.ptp(weight) > columns.SLACK * weight.mean()
        self.cluster = None if whole.cluster is None else pd.factorize(whole.cluster[rows])[0]
        # Each fit's weights average 1. Its scale makes them do so over all these groups instead.
        scales = [whole.fish.weight[groups._rows[g]].mean() / weight.mean() for g in labels]
        self.parts = [(fit._scaled, scale) for fit, scale in zip(fits, scales, strict=True)]
        self.cells = [
            cells._replace(weight=scale * cells.weight, squares=scale * cells.squares)
            for cells, scale in zip((fit._scaled.cells() for fit in fits), scales, strict=True)
        ]
        self.doubtful = any(fit.doubtful for fit in fits)
        self.steps = 2 * TRIAL_STEPS if self.doubtful else MOST_STEPS  # it may have no maximum
        self.separate = np.array([fit._theta for fit in fits])
        pooled = maximise(self.model, Cells.join(self.cells), self.fixed).theta
        self.pooled = np.repeat(pooled, len(labels), axis=0)

    def slots(self, shared: Sequence[str]) -> Array:
        slots, used = np.full(self.pooled.shape, -1), 0
        for i, name in enumerate(self.model.names):
            if name not in self.fixed:
                common = name in shared or name not in self.model.curve.names
                slots[:, i] = used + (0 if common else np.arange(len(slots)))
                used = slots.max() + 1
        return slots

    def fit(self, shared: Sequence[str], also_from: Array | None = None) -> Optimum:
        slots = self.slots(shared)
        best = climb(self.model, self.cells, self.pooled, slots, self.steps)
        if also_from is None and best.converged:
            return best
        starts = [np.where(slots[0] == slots[1], self.pooled, self.separate), also_from]
        tries = [
            climb(self.model, self.cells, s, slots, self.steps) for s in starts if s is not None
        ]
        return max([best, *tries], key=lambda optimum: optimum.llf)

    def test(self, shared: Sequence[str], null: Optimum, full: Optimum) -> dict[str, Any]:
        free = selectors(self.slots(()))
        df = int(self.slots(()).max() - self.slots(shared).max())
        if df == 0:  # the parameter is fixed
            return {"df": 0}
        statistic = max(0.0, 2 * (full.llf - null.llf))
        row = {"statistic": statistic, "df": df, "p": chdtrc(df, statistic)}
        if not self.weighted and self.cluster is None:
            return row

        # Split the free parameters into those the hypothesis keeps and the contrasts it removes.
        kept = (np.einsum("gpi,gpj->ij", free, selectors(self.slots(shared))) > 0).astype(float)
        contrasts = np.delete(np.eye(len(kept)), kept.argmax(axis=0), axis=1)
        information = joint(self.model, self.cells, null.theta, free, expected=True)[2]
        # Each fish's score for the contrasts, less what refitting the rest would absorb.
        efficient = contrasts - kept @ inverse(kept.T @ information @ kept) @ (
            kept.T @ information @ contrasts
        )
        scores = np.hstack(
            [
                (scale * select @ efficient).T @ sample.scores(self.model, theta)
                for select, theta, (sample, scale) in zip(free, null.theta, self.parts, strict=True)
            ]
        )
        if self.weighted:
            ratio = inverse(efficient.T @ information @ efficient) @ (scores @ scores.T)
            first, second = np.trace(ratio), np.trace(ratio @ ratio)
            row["p"] = chdtrc(first**2 / second, statistic * first / second)
        if self.cluster is not None:
            row["p_cluster"] = _score_test(total_by(self.cluster, scores))
        return row


def _score_test(scores: Array) -> float:
    """Do the trips' scores (a column each) average zero? Hotelling's test, in its beta form."""
    df, trips = scores.shape
    if trips <= df or not np.isfinite(scores).all():
        return np.nan
    explained = np.linalg.svd(scores / np.abs(scores).max(axis=1)[:, None], full_matrices=False)[2]
    share = (explained.sum(axis=1) ** 2).sum() / trips
    return float(betaincc(df / 2, (trips - df) / 2, min(share, 1.0)))
