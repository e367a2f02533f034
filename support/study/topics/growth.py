"""A study's population growth curve."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd

import support
from support.columns import count_reasons
from support.display import number
from support.errors import collected, listed, warn
from support.files.read import AMOUNT
from support.files.source import Name, Section, entry
from support.growth.curves import CURVES
from support.growth.likelihood import VARIANCES
from support.growth.result import GrowthFit
from support.growth.sample import check_limits
from support.study.fish import Fish
from support.study.schema import Replicates, one_of
from support.study.topic import Run, Topic, marked
from support.study.topics.reweighting import Reweighting

INVERSE_N = "inverse_n"


class Settings(Section):
    """The population's growth curve."""

    curve: Annotated[str, one_of("curve", CURVES)] = entry(
        "von_bertalanffy", f"{', '.join(CURVES)}."
    )
    variance: Annotated[str, one_of("variance model", VARIANCES)] | None = entry(
        None, f"{', '.join(VARIANCES)}. Default: the better of the first two."
    )
    fixed: dict[Name, float] = entry({}, "Parameters to hold, as {t0: 0}.")
    weights: Name | None = entry(
        None, "A column of weights, or inverse_n for 1 / (fish of that age)."
    )
    interval: Literal["wald", "profile", "bootstrap"] = entry("wald", "wald, profile or bootstrap.")
    replicates: Replicates = entry(1000, "For bootstrap intervals.")


@dataclass(frozen=True, eq=False)
class Growth(Topic):
    """The population's curve, its uncorrected twin, and the fish and options that it used."""

    name = key = "growth"
    title = "Growth"
    section = Settings, entry(Settings(), "The population's curve.")
    needs = "a file of aged fish under ages"
    essential = True

    fit: GrowthFit
    uncorrected: GrowthFit | None
    used: pd.DataFrame
    options: dict[str, Any]
    interval: str
    unit: str
    groups: dict[Any, GrowthFit]  # by `growth.by`
    mid_year: float  # add to a whole age to read the curve at the middle of that year of life

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        if not (fish := run.fish):
            return None
        reweighting, frame = run.use(Reweighting), fish.ages.frame
        weight = pd.Series(1.0, frame.index) * (reweighting.weight if reweighting else 1)
        if settings.weights not in (None, INVERSE_N):
            if (stated := fish.column(str(settings.weights), AMOUNT)) is None:
                fish.ages.need([str(settings.weights)])
            weight *= stated
        reason = frame["_reason"].mask(
            (frame["_reason"] == "") & ~(weight > 0), "no weight, or a weight of zero"
        )
        used = frame[reason == ""].assign(_weight=weight)
        if settings.weights == INVERSE_N:
            used["_weight"] *= support.inverse_age_weights(used, "calendar_age")
        check_limits(int(reason.str.endswith(("minimum size", "maximum size")).sum()), len(used))
        if len(aside := reason[(reason != "") & frame["age"].notna()]):
            warn(
                f"{len(aside):,} aged fish were set aside from the fit ({count_reasons(aside)}).",
                kind="set_aside",
                rows=len(aside),
            )
        if not reweighting:
            _check_representative(fish)

        data = {"min_size": "min_size", "max_size": "max_size"}
        data |= {"weights": "_weight"} if settings.weights or reweighting else {}
        with collected():  # the chosen model speaks for itself below; the others have a note
            models = support.compare_models(used, fixed=settings.fixed, **data)
        simple = models[(models["curve"] == settings.curve) & (models["variance"] != "linear_sd")]
        implied = [f"constant_{name}" for name in ("sd", "cv") if name in settings.fixed]
        variance = settings.variance or [*implied, *simple["variance"]][0]
        options: dict[str, Any] = {
            "curve": settings.curve,
            "variance": variance,
            "fixed": settings.fixed,
            **data,
        }
        options |= {"cluster": "trip"} if "trip" in used else {}
        fit = support.fit_growth(used, **options)
        interval = settings.interval if fit.converged else "wald"
        tables = {
            "growth": fit.table(
                method=interval, replicates=settings.replicates, seed=run.study.seed
            )
        }
        uncorrected = None
        if used[["min_size", "max_size"]].any(axis=None):
            with collected():
                uncorrected = support.fit_growth(
                    used, **{k: v for k, v in options.items() if "size" not in k}
                )
            tables["growth_uncorrected"] = uncorrected.table()
        ages = np.arange(int(used["age"].min()), int(used["age"].max()) + 2)
        tables["growth_at_age"] = fit.bands(ages).set_axis(pd.Index(ages, name="age"))
        tables["growth_correlations"] = fit.correlations().rename_axis("parameter")
        tables = {name: marked(table.reset_index(), fit.doubtful) for name, table in tables.items()}
        tables |= {"growth_models": models, "size_limits": fish.rules}
        run.account(fish.ages, "the growth fit", reason[reason != ""])
        if fish.lengths is not fish.ages:
            run.account(fish.lengths, "the measured fish")
        mid_year = 0.0 if (used["age"] % 1 == 0).all() else 0.5
        far = fit.outliers()
        lists = {"outliers": fish.ages.trace(far.index).join(far.reset_index(drop=True))}
        return cls(
            tables,
            fit,
            uncorrected,
            used,
            options,
            interval,
            fish.unit,
            {},
            mid_year,
            row_lists=lists,
        )

    def headline(self) -> str:
        fit = self.fit
        linf, k, t0 = (number(fit.params[name]) for name in ("linf", "k", "t0"))
        return (
            f"The {CURVES[fit.curve].label} curve "
            f"with {VARIANCES[fit.variance].label} gives L∞ = {linf} {self.unit}, "
            f"k = {k} per year and t₀ = {t0} years, from {fit.nobs:,} fish."
        )

    def details(self) -> Iterator[str]:
        for rule in self.tables["size_limits"].itertuples():
            yield (
                f"Size limit rule {rule.rule} covers {rule.covered:,} fish, "
                f"{rule.outside:,} of them outside it"
            )
        if self.uncorrected is None:
            yield "No aged fish has a size limit, so no correction was made."
        if len(outliers := self.row_lists["outliers"]):
            yield f"Outliers, kept in the fit: row {listed(outliers['row'], 30)}"


def _check_representative(fish: Fish) -> None:
    aged, measured = np.sort(fish.aged["length"]), np.sort(fish.lengths.frame["length"])
    below = [
        np.searchsorted(sample, aged, side="right") / len(sample) for sample in (aged, measured)
    ]
    # The Kolmogorov-Smirnov distance: a gap that matters, on top of what chance gives at 1%.
    if np.abs(below[0] - below[1]).max() > 0.15 + 1.63 / np.sqrt(len(aged)):
        warn(
            f"The aged fish (median length {np.median(aged):g}) are unlike the measured ones "
            f"({np.median(measured):g}). If otoliths were chosen by length, "
            "growth and length-at-age are biased: set  reweight: true",
            kind="unrepresentative",
        )
