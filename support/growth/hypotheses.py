"""The joint likelihood of several groups of fish, and tests that they share parameters."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betaincc, chdtrc

from support import columns
from support.columns import Array
from support.growth.cells import Cells
from support.growth.newton import MOST_STEPS, Optimum, climb, inverse, joint, selectors
from support.growth.result import GrowthFit
from support.growth.sample import Sample, total_by
from support.growth.search import TRIAL_STEPS, maximise


class JointModel:
    """Groups with one SD (or CV), whose curves may share any choice of parameters.

    `fits` has each group's own fit, and `rows` the positions of its fish in the `whole` sample.
    """

    def __init__(self, whole: Sample, fits: Sequence[GrowthFit], rows: Sequence[Array]) -> None:
        self.model, self.fixed = fits[0]._model, fits[0].fixed
        every_row = np.concatenate(rows)
        weight = whole.fish.weight[every_row]
        self.weighted = np.ptp(weight) > columns.SLACK * weight.mean()
        self.cluster = None if whole.cluster is None else pd.factorize(whole.cluster[every_row])[0]
        self.samples = [fit._scaled for fit in fits]
        # Each fit's weights average 1. Its scale makes them do so over all these groups instead.
        self.scales = [whole.fish.weight[members].mean() / weight.mean() for members in rows]
        self.cells = []
        for sample, scale in zip(self.samples, self.scales, strict=True):
            own = sample.cells()
            self.cells.append(own._replace(weight=scale * own.weight, squares=scale * own.squares))
        self.doubtful = any(fit.doubtful for fit in fits)
        self.steps = 2 * TRIAL_STEPS if self.doubtful else MOST_STEPS  # it may have no maximum
        self.separate = np.array([fit._theta for fit in fits])
        pooled = maximise(self.model, Cells.join(self.cells), self.fixed).theta
        self.pooled = np.repeat(pooled, len(fits), axis=0)

    def slots(self, shared: Sequence[str]) -> Array:
        """One slot for a shared parameter or the spread, and one a group for each of the others."""
        slots = np.full(self.pooled.shape, -1)
        for column, name in enumerate(self.model.names):
            if name in self.fixed:
                continue
            first_unused = slots.max() + 1
            if name in shared or name not in self.model.curve.names:
                slots[:, column] = first_unused
            else:
                slots[:, column] = first_unused + np.arange(len(slots))
        return slots

    def fit(self, shared: Sequence[str], also_from: Array | None = None) -> Optimum:
        """Climb from the pooled curve; if that fails or `also_from` is given, from others too."""
        slots = self.slots(shared)
        best = climb(self.model, self.cells, self.pooled, slots, self.steps)
        if also_from is None and best.converged:
            return best
        common = slots[0] == slots[1]
        starts = [np.where(common, self.pooled, self.separate)]
        if also_from is not None:
            starts.append(also_from)
        others = [climb(self.model, self.cells, start, slots, self.steps) for start in starts]
        return max([best, *others], key=lambda optimum: optimum.llf)

    def test(self, shared: Sequence[str], null: Optimum, full: Optimum) -> dict[str, Any]:
        """The likelihood-ratio test of `null` against `full`, and the score test by trip."""
        df = int(self.slots(()).max() - self.slots(shared).max())
        if df == 0:  # the parameter is fixed
            return {"df": 0}
        statistic = max(0.0, 2 * (full.llf - null.llf))
        row = {"statistic": statistic, "df": df, "p": chdtrc(df, statistic)}
        if not self.weighted and self.cluster is None:
            return row
        scores, information = self._contrast_scores(shared, null)
        if self.weighted:
            row["p"] = _rao_scott(statistic, scores, information)
        if self.cluster is not None:
            row["p_cluster"] = _score_test(total_by(self.cluster, scores))
        return row

    def _contrast_scores(self, shared: Sequence[str], null: Optimum) -> tuple[Array, Array]:
        """Each fish's scores for the differences between groups, and their information."""
        free = selectors(self.slots(()))
        # Split the free parameters into those the hypothesis keeps and the contrasts it removes.
        # `kept` has a 1 where a free parameter (row) is one of the hypothesis's own (column).
        kept = (np.einsum("gpi,gpj->ij", free, selectors(self.slots(shared))) > 0).astype(float)
        contrasts = np.delete(np.eye(len(kept)), kept.argmax(axis=0), axis=1)
        information = joint(self.model, self.cells, null.theta, free, expected=True).information
        # Take from each contrast what refitting the kept parameters would absorb.
        kept_cov = inverse(kept.T @ information @ kept)
        efficient = contrasts - kept @ kept_cov @ (kept.T @ information @ contrasts)
        scores = []
        for group, sample in enumerate(self.samples):
            to_contrasts = (self.scales[group] * free[group] @ efficient).T
            scores.append(to_contrasts @ sample.scores(self.model, null.theta[group]))
        return np.hstack(scores), efficient.T @ information @ efficient


def _rao_scott(statistic: float, scores: Array, information: Array) -> float:
    """The p-value of a weighted likelihood ratio, from the scaled chi-square of like moments."""
    design_effects = inverse(information) @ (scores @ scores.T)
    mean, half_variance = np.trace(design_effects), np.trace(design_effects @ design_effects)
    return chdtrc(mean**2 / half_variance, statistic * mean / half_variance)


def _score_test(scores: Array) -> float:
    """Do the trips' scores (a column each) average zero? Hotelling's test, in its beta form."""
    df, trips = scores.shape
    if trips <= df or not np.isfinite(scores).all():
        return np.nan
    # Regress a column of ones on the scores. If they average zero, the share explained is beta.
    scaled = scores / np.abs(scores).max(axis=1)[:, None]
    _, _, basis = np.linalg.svd(scaled, full_matrices=False)
    share = (basis.sum(axis=1) ** 2).sum() / trips
    return float(betaincc(df / 2, (trips - df) / 2, min(share, 1.0)))
