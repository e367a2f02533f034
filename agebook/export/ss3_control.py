"""The biology of Stock Synthesis's control file."""

import numpy as np
import pandas as pd

from agebook.export import biology, groups
from agebook.export.biology import Estimate, estimate
from agebook.export.blocks import Blocks
from agebook.export.length_bins import old_length
from agebook.export.scales import Scales
from agebook.kinds import Fault
from support.errors import InputError
from support.growth.curves import CURVES
from support.growth.likelihood import VARIANCES
from support.growth.result import GrowthFit

FIELDS = ["LO", "HI", "INIT", "PRIOR", "PR_SD", "PR_type", "PHASE", "env_link", "dev_link"]
FIELDS += ["dev_minyr", "dev_maxyr", "dev_PH", "Block", "Block_Fxn"]
#: The model's CV_Growth_Pattern for each of our distributions, and what its two parameters hold.
PATTERNS = {
    "constant_cv": (0, "the CV of length"),
    "constant_sd": (2, "the SD of length, in cm"),
    "linear_sd": (2, "the SD of length in cm, at L_at_Amin and at Linf"),
    "lognormal": (4, "the SD of log length"),
}
#: Population bins that end within so many SDs of the oldest age's mean cut off enough to matter.
CUT_SDS = 2
Parameters = dict[str, Estimate]


def write_control(out: Blocks, scales: Scales) -> None:
    """The set-up lines in the order that the model reads them, and then the parameter lines."""
    stated = out.results.study.export.sexes
    sexes = ["Fem", "Mal"] if stated else ["Fem"]
    out.block("Natural mortality")
    if mortality := biology.mortality_at(out, scales, np.arange(scales.oldest + 1), stated):
        out.note("Remove the NatM parameter lines, which this type does not read.")
        out.row(3, "natM_type: by age")
        for sex, m in zip(sexes, mortality, strict=True):
            out.row(m, f"natM_{sex}_GP_1")
    else:
        out.yours("natM_type, and any lines that it needs")
    out.block("Growth")
    growth = _growth(out, scales, [m[-1] for m in mortality]) or [{} for _ in sexes]
    if not growth[0]:
        out.yours("the set-up lines for growth")
    out.block("Maturity")
    maturity = _maturity(out, scales)
    out.yours(
        f"{'' if maturity else 'maturity_option, First_Mature_Age, '}the fecundity option, the "
        "hermaphroditism option, and parameter_offset_approach, which must be 1"
    )
    if "proportion_male" in out.results.topics:
        out.block("Proportion male")
        out.leave_out("The model takes a rate of sex change, and our curve is a proportion.")
    out.block("Weight")
    weights = [
        {"Wtlen_1": a, "Wtlen_2": b} for a, b in biology.weight_lines(out, scales, "cm", stated)
    ]

    parts: dict[str, dict[str, Parameters]] = {}
    for sex, curve, weight in zip(sexes, growth, weights or [{} for _ in sexes], strict=True):
        parts[sex] = {} if mortality else {"natural mortality": {}}
        parts[sex] |= {"growth": curve, "weight": weight}
    parts["Fem"] |= {"maturity": maturity, "fecundity": {}}
    if growth[0] or weights or maturity:
        _write_parameters(out, parts)


def _write_parameters(out: Blocks, parts: dict[str, dict[str, Parameters]]) -> None:
    """Each sex's lines in the model's order, with a gap for each part that we do not have."""
    out.block("Parameters")
    out.tell(
        "Paste control.txt piece by piece, with your own lines where it says YOUR LINES GO HERE. "
        "The model gives no error if fecundity is misplaced, or parameter_offset_approach is not 1."
    )
    lines = {}
    for sex, own in parts.items():
        whose = {"Fem": "the females" if "Mal" in parts else "the one sex", "Mal": "the males"}[sex]
        out.block(f"Parameters of {whose}")
        out.note(
            "These are values, and not offsets, so parameter_offset_approach must be 1.",
            "Each is fixed, by its negative phase, and has no prior.",
            "PR_SD is our SE, or 0 if there is none.",
            " ".join(FIELDS),
        )
        for part, parameters in own.items():
            if not parameters:
                out.yours(f"the parameter lines for {part}")
            for name, parameter in parameters.items():
                value, se = parameter.value, np.nan_to_num(parameter.se)
                label = f"{name}_{sex}_GP_1"
                lines[label] = [*parameter.bounds, value, value, se, 0, -3, *[0] * 7]
                out.row(lines[label], label)
    table = pd.DataFrame(lines.values(), pd.Index(lines, name="label"), FIELDS)
    out.tables["parameters"] = table.reset_index()


def _growth(out: Blocks, scales: Scales, oldest_m: list[float]) -> list[Parameters] | None:
    """The set-up lines, and each sex's parameters. `oldest_m` is each one's M in the plus group."""
    fits = biology.population_curves(out, scales, "cm", out.results.study.export.sexes)
    if not fits:
        return None
    first_bin = scales.population_bins[0]

    def shortest(age: float) -> float:
        return min(float(scales.length(fit.predict(age - scales.shift))) for fit in fits)

    able = [age for age in range(1, scales.oldest) if shortest(age) > first_bin]
    amin = out.results.study.export.amin
    amin = [*able, 1][0] if amin is None else amin
    if shortest(amin) <= first_bin or amin >= scales.oldest:
        raise InputError(
            f"At Amin, age {amin:g}, the curve gives {shortest(amin):.3g} cm. "
            "Stock Synthesis needs a length above its first population bin, "
            f"{first_bin:g} cm, at an age below its oldest, {scales.oldest}.",
            "Start the curve at the first age that will do, with"
            if able
            else "Lower export.population_bins.from.",
            kind=Fault.LENGTH_AT_AMIN,
            settings={"export.amin": able[0]} if able else {},
        )
    longest = float(scales.length(old_length(fits, scales.oldest - scales.shift, CUT_SDS)))
    last_bin = scales.population_bins[-1]
    if longest > last_bin:
        out.tell(
            f"Old fish reach {longest:.3g} cm, past the last population bin, "
            f"{last_bin:g} cm, so the model would make its old fish too light.",
            "Raise export.population_bins.to.",
        )
    pattern, holds = PATTERNS[fits[0].variance]
    out.note(
        "The settlement month must be 1, and the age at settlement 0.",
        f"L_at_Amin is the curve's length at age {amin:g}, and L_at_Amax is Linf.",
        f"Below Amin the model draws a straight line from {first_bin:g} cm, and not our curve.",
        f"CV_young and CV_old hold {holds}.",
    )
    out.row(1, "GrowthModel: von Bertalanffy")
    out.row(amin, "Amin")
    out.row(999, "Amax: 999 makes L_at_Amax the asymptote")
    if oldest_m:
        out.note("The decay is M at the oldest age. If the stock starts fished, add F to it.")
    else:
        out.tell(
            "With no M to go by, the decay in the plus group is left at -999, which assumes a Z of "
            "0.2. Replace it with the stock's own Z, or the plus group's fish may be too long."
        )
    out.row(np.mean(oldest_m) if oldest_m else -999, "exponential decay in the plus group")
    out.row(0, "placeholder")
    out.row(0, "SD_add_to_LAA")
    out.row(pattern, "CV_Growth_Pattern")
    return [_curve(fit, scales, amin) for fit in fits]


def _curve(fit: GrowthFit, scales: Scales, amin: float) -> Parameters:
    cm, age = float(scales.length(1)), np.array([amin - scales.shift])
    names = list(CURVES[fit.curve].names)
    length, gradient, _ = CURVES[fit.curve].derivatives(fit.params[names].to_numpy(), age)
    variance = gradient[:, 0] @ fit.cov_params().loc[names, names].to_numpy() @ gradient[:, 0]
    curve = {"L_at_Amin": Estimate(length[0] * cm, np.sqrt(abs(variance)) * cm)}
    curve |= {"L_at_Amax": estimate(fit, "linf", cm), "VonBert_K": estimate(fit, "k")}
    if fit.variance == "linear_sd":
        ends = np.array([length[0], fit.params["linf"]])
        young, old = map(
            Estimate, (fit.params["sd_intercept"] + fit.params["sd_slope"] * ends) * cm
        )
    else:
        (name,) = VARIANCES[fit.variance].powers
        young = old = estimate(fit, name, cm if name == "sd" else 1)
    if min(young.value, old.value) <= 0:
        raise InputError(
            "The SD of length is not positive all the way from Amin to Linf.",
            "Raise export.amin, or fit a spread that cannot be negative, with",
            kind=Fault.NEGATIVE_SD,
            settings={"growth.variance": "constant_cv"},
        )
    return curve | {"CV_young": young, "CV_old": old}


def _maturity(out: Blocks, scales: Scales) -> Parameters:
    maturity = out.usable("maturity")
    if not maturity:
        return {}
    x = out.results.study.export.maturity or min(maturity.fits)
    if x not in maturity.fits:
        raise InputError(
            f"export.maturity is {x}, but the study fits no such curve.",
            "Fit it with",
            kind=Fault.NO_SUCH_CURVE,
            settings={"maturity.x": x},
        )
    fit = groups.female_ogive(out, x)
    if not fit:
        return {}
    if x == "age":
        fit, scale, unit = biology.by_model_age(out, scales, fit), 1.0, "whole years of age"
    else:
        scale, unit = float(scales.length(1)), "cm"
    out.note(f"A logistic curve, in {unit}. Mat_slope is minus the usual slope.")
    out.row(2 if x == "age" else 1, f"maturity_option: {x} logistic")
    out.row(0, "First_Mature_Age: 0 leaves the curve as it was fitted")
    midpoint = estimate(fit, "x50", scale)._replace(signed=True)
    return {"Mat50%": midpoint, "Mat_slope": estimate(fit, "slope", -1 / scale)}
