"""The parts of a growth curve that no fish show: its two ends, and any value that is held."""

import numpy as np
import pandas as pd

from agebook.checks.curves import LENGTH_MOVES, change, describe_difference
from agebook.study.growth_model import Model
from support.checks import Check, Threshold
from support.display import number
from support.growth.diagnostics import FEWEST, gap
from support.growth.result import GrowthFit

SYMBOLS = {"linf": "L∞", "k": "k", "t0": "t₀"}
#: A summary names another distribution that fits better by this AIC, and moves L∞ by this share.
BETTER_AIC, OTHER_LINF = 10, 0.05
#: Another study's L∞ or k could well be out by this share, and its t0 by this many years.
OTHER_SHARE, OTHER_YEARS = 0.2, 1.0


class YoungEnd(Check):
    """Is the steep part of the curve, before the youngest fish, only an extrapolation?"""

    kind = "young_extrapolated"
    judges = ("growth",)
    remedy = "Add young fish, or use the curve only from the youngest age that was sampled."
    youngest = Threshold(2, "The youngest age with five fish. With age 1, only age 0 is unseen.")
    grown = Threshold(
        0.5, "The curve at that age, as a share of L∞. Below it, the sample shows the steep part."
    )
    differs = Threshold(
        0.1,
        "The change in length at age 1 if the curve starts at age 0 instead, "
        "or the reach of its 95% limits there: twice the 5% that matters where there are fish.",
    )


def check_young_end(model: Model, fit: GrowthFit) -> None:
    if "l0" in fit.fixed:  # the length at birth anchors it
        return
    ages = model.used["age"].to_numpy()
    youngest = np.sort(ages)[min(FEWEST, len(ages)) - 1]
    if youngest < YoungEnd.youngest or fit.predict(youngest) < YoungEnd.grown * fit.params["linf"]:
        return
    band = fit.bands([1]).iloc[0]
    effect = abs(band["upper"] / band["mean"] - 1)
    text = (
        f"Hardly any fish are younger than {youngest:.3g}, so the curve is an extrapolation there. "
        f"It has t₀ = {number(fit.params['t0'], 3)}, and gives {number(band['mean'], 3)} at age 1"
    )
    if "t0" not in fit.fixed and "bertalanffy" in fit.curve:
        from_zero = model.variant(fixed=fit.fixed | {"t0": 0})
        if from_zero:
            effect = max(effect, abs(gap(fit, from_zero, [1])[0]))
            text += f", where a curve from t₀ = 0 gives {number(float(from_zero.predict(1)), 3)}"
    if effect > YoungEnd.differs:
        YoungEnd.warn(f"{text}.", effect=effect)


class OldEnd(Check):
    """Is L∞ beyond the longest fish, so that the curve's levelling off was never seen?"""

    kind = "linf_beyond"
    judges = ("growth",)
    remedy = "Add old fish, or use the curve only over the ages that were sampled."
    beyond = Threshold(
        0.1,
        "How far L∞ is beyond the longest fish, as a share of that fish. "
        "Where old fish are sampled, the longest is well above L∞.",
    )


def check_old_end(model: Model, fit: GrowthFit) -> None:
    linf, longest = fit.params["linf"], model.longest
    if "linf" not in fit.fixed and linf > (1 + OldEnd.beyond) * longest:
        OldEnd.warn(
            f"L∞ is {number(linf)}, and the longest fish is {longest:g}, so L∞ and k, "
            f"and the curve past age {model.used['age'].max():.3g}, are extrapolations.",
            effect=1 - longest / linf,
            facts={"passes_on": 0.0},  # mean length where there are fish is not in doubt
        )


def better_rival(fit: GrowthFit, rivals: dict[str, GrowthFit]) -> GrowthFit | None:
    """A distribution that fits clearly better than the chosen one, and gives another L∞."""
    best = min(
        (one for one in rivals.values() if not one.doubtful), key=lambda f: f.aic, default=fit
    )
    differs = abs(best.params["linf"] / fit.params["linf"] - 1) > OTHER_LINF
    return best if differs and best.aic < fit.aic - BETTER_AIC else None


class HeldValue(Check):
    """Does the curve depend on a parameter that the study holds, beyond what the fish support?"""

    kind = "held_value"
    judges = ("growth",)
    remedy = "Accept this if the value has a sound source, and carry the range into the assessment."
    moves = LENGTH_MOVES
    parameter_moves = Threshold(
        0.15,
        "The change in L∞ or k, as a share of it, between the held curve and the other. "
        "It passes straight into any M or reference point that is predicted from them.",
    )


def check_held(model: Model, fit: GrowthFit) -> pd.DataFrame | None:
    """A table of the curve with each held parameter at other values, and set free.

    Where the fish determine the parameter, the held curve is judged against the free one. Where
    they do not, the value is an assumption, and it is judged against the other values.
    """
    held = [name for name in SYMBOLS if name in fit.fixed]
    if not held or fit.doubtful:
        return None
    rows = []
    for name in held:
        rest = {other: value for other, value in fit.fixed.items() if other != name}
        lower, higher = (model.variant(fixed=rest | {name: v}) for v in _others(name, fit))
        free = model.variant(fixed=rest)
        fits = {"lower": lower, "as held": fit, "higher": higher, "free": free}
        for case, one in fits.items():
            if one:
                values = one.params[list(SYMBOLS)].to_dict() | {"delta_aic": one.aic - fit.aic}
                note = "doubtful fit" if one.doubtful else ""
                rows.append({"held": name, "case": case, **values, "note": note})
        if free and not free.doubtful:
            _judge(model, fit, name, [free], "The fish alone give")
        else:
            others = [one for one in (lower, higher) if one]
            _judge(
                model, fit, name, others, "The fish do not determine it, and another value gives"
            )
    return pd.DataFrame(rows)


def _others(name: str, fit: GrowthFit) -> tuple[float, float]:
    value = fit.fixed[name]
    step = OTHER_YEARS if name == "t0" else OTHER_SHARE * value
    return value - step, value + step


def _judge(model: Model, fit: GrowthFit, name: str, others: list[GrowthFit], lead: str) -> None:
    def parameter_change(other: GrowthFit) -> float:
        return float((other.params[["linf", "k"]] / fit.params[["linf", "k"]] - 1).abs().max())

    other = max(others, key=parameter_change, default=None)
    if other is None:
        return
    in_length = change(model, fit, other)
    if (
        abs(in_length.share) <= HeldValue.moves
        and parameter_change(other) <= HeldValue.parameter_moves
    ):
        return

    def values(one: GrowthFit) -> str:
        return ", ".join(f"{symbol} = {number(one.params[n], 3)}" for n, symbol in SYMBOLS.items())

    HeldValue.warn(
        f"With {SYMBOLS[name]} held, the curve has {values(fit)}. {lead} {values(other)}, "
        f"which makes fish {describe_difference(in_length.share, in_length.age)}.",
        effect=max(abs(in_length.share), parameter_change(other)),
        facts={"passes_on": abs(in_length.share)},
    )
