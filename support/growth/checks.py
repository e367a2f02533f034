"""Judge a growth fit: whether the data determine it, and what else could move it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from support.columns import Array
from support.errors import Notice, Weight, listed
from support.growth.residuals import find_outliers
from support.growth.result import GrowthFit
from support.growth.search import Optimum, climb, slots_for
from support.kinds import Note

FEW_TRIPS = 20
#: Length at age commonly has a CV of 0.05 to 0.2. This is twice the top of that range.
WIDEST_CV = 0.4
#: A change in mean length that matters. Outliers are judged by half of it.
MATERIAL = 0.05


def doubts(fit: GrowthFit) -> list[Notice]:
    """The reason not to use the fit at all, if there is one."""
    return list(_too_wide(fit)) or list(_undetermined(fit))


def cautions(fit: GrowthFit) -> list[Notice]:
    """The rest of what there is to know. Each is a doubt only if it could matter."""
    checks = _few_trips, _below_zero, _far_linf, _shrinking, _birth_misfit, _outliers
    return [notice for check in checks for notice in check(fit)]


def _too_wide(fit: GrowthFit) -> Iterator[Notice]:
    cells = fit._sample.cells()
    cells = cells.take(slice(None, None, 1 + len(cells.age) // 5000))
    mean, sd = fit._model.moments(fit._theta, cells.age)
    cv = (cells.weight @ sd) / (cells.weight @ np.abs(mean))
    if cv > WIDEST_CV and not fit.fixed.keys() >= fit._model.variance.powers.keys():
        cause = "The lengths probably mix units or species"
        if np.isfinite(cells.lower).any():
            cause += ", or the size limits hide too many fish to show the spread"
        yield Notice(
            "The fit is doubtful: fish of one age differ in length more "
            f"than in any one stock (a CV above {WIDEST_CV}). {cause}.",
            "Put every length in one unit, and keep to one species.",
            kind="implausible_spread",
            weight="do_not_use",
            facts={"cv": float(cv)},
        )


def _undetermined(fit: GrowthFit) -> Iterator[Notice]:
    names, (linf, k) = fit._model.names, fit._theta[:2]
    covs = np.array([fit._cov, fit._plain_cov])
    se = np.sqrt(covs.diagonal(axis1=1, axis2=2).max(axis=0))
    if names[2:5] == ("t0", "amplitude", "ts"):  # in a winter's pause, t0 is vague and harmless
        by = fit._model.curve.derivatives(fit._theta, fit._theta[2:3])[1][:, 0] / (linf * k)
        se[2] = np.sqrt(np.abs(covs[:, :5, :5] @ by @ by).max())
    # t0 is judged by what it does to the curve: an error of 0.5 / k moves it by 40% of linf.
    most = {"linf": 0.25 * linf, "k": 0.5 * k, "t0": 0.5 / k, "b": 2, "amplitude": 1}
    if runaway := "linf" not in fit.fixed and linf > 2 * fit._sample.cells().mean.max():
        most["linf"] = 0
    free = {name: error for name, error in zip(names, se, strict=True) if name not in fit.fixed}
    loose = [name for name in most if name in free and not free[name] < most[name]]
    if fit.converged and not loose:
        return
    loose = loose or list(free)
    cause = "There may be too few fish, ages or young fish"
    if runaway:
        cause = (
            "The curve does not level off: length may still be rising at the oldest ages, "
            "or the lengths may mix units or species"
        )
    elif "linf" in loose:
        cause = "Length may still be rising at the oldest ages, or there may be too few fish"
    remedy, settings = _what_to_hold(fit, loose)
    yield Notice(
        f"The fit is doubtful{'' if fit.converged else ' and did not converge'}: "
        f"the data cannot pin down {listed(loose)}. {cause}.",
        remedy,
        kind="undetermined",
        weight="do_not_use",
        settings=settings,
        facts={"parameters": loose},
    )


def _what_to_hold(fit: GrowthFit, loose: list[str]) -> tuple[str, dict[str, Any]]:
    names = fit._model.curve.names
    free = [name for name in names if name not in fit.fixed]
    if len(names) > 3 and set(names[3:]) <= set(free):
        return "Fit a curve with fewer parameters:", {"curve": "von_bertalanffy"}
    starts_at_t0 = "t0" in free and "bertalanffy" in fit.curve and fit._sample.cells().age.min() > 0
    if starts_at_t0 and not ("linf" in loose and "linf" in free):
        return "Add young fish, or start the curve at age 0 with", {"fixed": fit.fixed | {"t0": 0}}
    if "linf" not in free:
        return "Add fish of more ages.", {}
    longest = float(f"{np.quantile(fit._sample.fish.mean, 0.999):.3g}")
    return (
        "Hold linf at a value from another study. "
        "Failing that, assume that it is about the length of the longest fish, with",
        {"fixed": fit.fixed | {"linf": longest}},
    )


def _usual_ages(fit: GrowthFit) -> Array:
    """Ages that span all but about the youngest and oldest 1% of the fish."""
    some = np.sort(fit._sample.fish.age[:: 1 + fit.nobs // 5000])
    ages = np.linspace(some[len(some) // 100], some[-1 - len(some) // 100], 25)
    return ages[fit.predict(ages) > 0]


def _shift(fit: GrowthFit, other: Optimum) -> float:
    """The most that another fit changes mean length, as a share of it."""
    ages = _usual_ages(fit)
    ratio = fit._model.curve.mean(other.theta[0], ages) / fit.predict(ages)
    return float(np.abs(ratio - 1).max(initial=0))


def _few_trips(fit: GrowthFit) -> Iterator[Notice]:
    if fit._sample.cluster is None or (trips := int(fit._sample.cluster.max()) + 1) >= FEW_TRIPS:
        return
    text = (
        f"There are only {trips} trips. "
        f"With fewer than {FEW_TRIPS}, standard errors and tests by trip are unreliable."
    )
    matters = False
    if not fit.doubtful:
        band = fit.bands(_usual_ages(fit))
        reach = (band["upper"] / band["mean"]).max() - 1
        text += f" As they stand, mean length at age may be out by {reach:.1%}."
        matters = reach > MATERIAL or trips < 5
    weight: Weight = "caution" if matters else "note"
    yield Notice(
        text, "Sample more trips.", kind="few_trips", weight=weight, facts={"trips": trips}
    )


def _below_zero(fit: GrowthFit) -> Iterator[Notice]:
    cells = fit._sample.cells()
    if (smallest := fit.predict(youngest := cells.age.min())) < 0:
        share = np.average(fit.predict(cells.age) < 0, weights=cells.weight)
        cure = "hold other values." if fit.fixed else "keep it above zero with"
        yield Notice(
            f"The fitted length at the youngest age ({youngest:.3g}) is below zero "
            f"({smallest:.3g}). It is so for {100 * share:.2g}% of the fish.",
            f"Do not use the curve at those ages. Add young fish, or {cure}",
            kind="negative_length",
            weight="caution" if share >= 0.01 else "note",
            settings=None if fit.fixed else {"variance": "lognormal"},
        )


def _far_linf(fit: GrowthFit) -> Iterator[Notice]:
    linf, longest = fit._theta[0], fit._sample.fish.mean.max()
    if "linf" not in fit.fixed and 1.25 * longest < linf <= 2 * fit._sample.cells().mean.max():
        yield Notice(
            f"The fitted linf ({linf:.4g}) is well beyond the longest fish ({longest:.4g}), "
            "so it is an extrapolation.",
            "Use the curve only over the ages that were sampled.",
            kind=Note.LINF_BEYOND,
        )


def _shrinking(fit: GrowthFit) -> Iterator[Notice]:
    if "amplitude" in fit._model.names and (size := abs(fit.params["amplitude"])) > 1:
        se = fit.bse["amplitude"]
        yield Notice(
            f"The amplitude is {size:.3g} (SE {se:.2g}). "
            "Above 1, fish shrink for part of the year, "
            "which may instead be a change in the fish that were caught.",
            "To let growth stop but not reverse, use",
            kind="shrinking",
            weight="caution" if size - 2 * se > 1 else "note",
            settings={"fixed": fit.fixed | {"amplitude": 1}},
        )


def _birth_misfit(fit: GrowthFit) -> Iterator[Notice]:
    if "l0" not in fit.fixed or fit.doubtful:
        return
    slots = slots_for(fit._model, [name for name in fit.fixed if name != "l0"])
    free = climb(fit._model, [fit._scaled.cells()], fit._theta[None, :], slots)
    if free.llf - fit.llf > 5.4 and (shift := _shift(fit, free)) > MATERIAL:  # p < 0.001
        yield Notice(
            f"The fish disagree with a length at birth of {fit.fixed['l0']:g}: "
            f"holding it moves mean length at age by up to {shift:.0%}.",
            "Check its unit, and that ages count from birth.",
            kind="birth_misfit",
            weight="caution",
            facts={"shift": shift},
        )


def _outliers(fit: GrowthFit) -> Iterator[Notice]:
    model, theta, sample = fit._model, fit._theta, fit._scaled
    if not len(far := find_outliers(model, theta, sample.fish)):
        return
    text = f"Outliers: {len(far):,} fish, far from the curve, kept in the fit."
    shift = k_shift = 0.0
    if not fit.doubtful:
        times = np.ones(len(sample))
        times[far] = 0
        slots = slots_for(model, fit.fixed)
        rest = climb(model, [sample.cells(times)], theta[None, :], slots, last=0.01)
        shift, k_shift = _shift(fit, rest), abs(rest.theta[0, 1] / theta[1] - 1)
        text += (
            f" Leaving out such fish would move mean length at age by up to {shift:.1%}, "
            f"and k by {k_shift:.1%}."
        )
    yield Notice(
        text,
        "Check their ages and lengths.",
        kind="outliers",
        weight="caution" if shift > MATERIAL / 2 or k_shift > 0.15 else "note",
        facts={"fish": len(far), "shift": shift},
    )
