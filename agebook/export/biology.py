"""Growth, weight, mortality and ageing error, in terms that both models share."""

from typing import NamedTuple

import numpy as np

import support
from agebook.export import groups
from agebook.export.blocks import Blocks
from agebook.export.scales import Scales
from agebook.export.settings import Sexes
from agebook.kinds import Fault
from agebook.study.topics.natural_mortality import Schedule
from agebook.units import convert_weight, grams_in
from support.columns import Array
from support.errors import InputError, collected
from support.growth.curves import CURVES
from support.growth.result import GrowthFit
from support.maturity import MaturityFit

NO_ERROR = 0.001  # the SD that stands for ages read without error


class Estimate(NamedTuple):
    """A parameter. It is `signed` if it may lie on either side of zero."""

    value: float
    se: float = np.nan
    signed: bool = False

    @property
    def bounds(self) -> list[float]:
        """Loose limits, for an assessor who frees it."""
        if self.signed:
            return [self.value + side * max(1, abs(self.value)) for side in (-1, 1)]
        return sorted([self.value / 2, self.value * 2])


def estimate(fit: GrowthFit | MaturityFit, name: str, scale: float = 1) -> Estimate:
    """One of a fit's parameters, times a change of unit."""
    return Estimate(fit.params[name] * scale, fit.bse[name] * abs(scale))


def population_curves(
    out: Blocks, scales: Scales, unit: str, sexes: Sexes | None = None
) -> list[GrowthFit]:
    """A curve for each of the model's sexes, if they may be exported, after comments on them."""
    growth = out.usable("growth")
    if not growth:
        return []
    if growth.fit.curve != "von_bertalanffy":
        raise InputError(
            "The model's growth parameters are von Bertalanffy's, "
            f"and it would misread those of the {CURVES[growth.fit.curve].label} curve.",
            "Fit that curve, with",
            kind=Fault.CURVE_NOT_IN_MODEL,
            settings={"growth.curve": "von_bertalanffy"},
        )
    curves = growth.groups if out.force else growth.curves()
    own = groups.for_each_sex(out, sexes, growth.settings.by, curves, "curve", "growth.by")
    if not all(own) and not groups.pooled_curve_passes(out):
        return []
    moved = f"is ours {scales.shift:+g}" if scales.shift else "is unchanged"
    out.note(
        "The population's von Bertalanffy curve. "
        f"Lengths are in {unit}; the study's are in {scales.fish.unit}.",
        f"The model's ages count from 1 January. {scales.curve.origin()} So t0 {moved}.",
    )
    return [fit or growth.fit for fit in own]


def weight_lines(
    out: Blocks, scales: Scales, unit: str, sexes: Sexes | None = None, weight_unit: str = "kg"
) -> list[tuple[Estimate, Estimate]]:
    """For each of the model's sexes, a and b of mean weight = a (length in `unit`)^b."""
    weight = out.usable("weight")
    if not weight:
        return []
    if weight.unit is None:
        remedy = "Give it as g, kg, lb or oz, with"
        out.leave_out("The unit of weight is not stated.", remedy, {"weight.unit": "<unit>"})
        return []
    own = groups.for_each_sex(out, sexes, weight.by, weight.groups, "line", "weight.by")
    if not all(own) and not groups.pooled_line_passes(out):
        return []
    out.note(
        f"Weight in {weight_unit} is a * (length in {unit})^b; "
        f"the study's are in {weight.unit} and {scales.fish.unit}.",
        "It is the mean weight: a holds the correction from the log scale, so do not add one.",
    )
    lines = []
    for fit in (fit or weight.fit for fit in own):
        b = estimate(fit, "b")
        grams = (
            convert_weight(fit.a_mean, weight.unit, "g") / float(scales.length(1, unit)) ** b.value
        )
        a = grams / (grams_in(weight_unit) or 1)
        lines.append((Estimate(a), b))
    return lines


def by_model_age(out: Blocks, scales: Scales, fit: MaturityFit) -> MaturityFit:
    """A logistic curve by age, fitted again if the model puts some of its fish at other ages."""
    fish = fit.data.assign(age=scales.age, trip=scales.fish.aged.get("trip"))
    moved = (fish["age"] != fish["x"]).sum()
    if not moved:
        return fit
    out.tell(
        f"When ages go up on 1 January, {moved:,} of {len(fish):,} fish are of another age, "
        "so the logistic curve was fitted again, and differs from the study's table."
    )
    with collected():  # the study's own doubts stand for it
        return support.fit_maturity(fish, "age", "y", "trip" if fish["trip"].count() else None)


def mortality_at(
    out: Blocks, scales: Scales, ages: Array, sexes: Sexes | None = None
) -> list[Array]:
    """For each of the model's sexes, M at each age, from the length in the middle of its year."""
    mortality = out.usable("natural_mortality")
    if not mortality:
        return []
    own = groups.for_each_sex(out, sexes, mortality.by, mortality.groups, "M", "growth.by")
    if not all(own) and not groups.pooled_curve_passes(out):
        return []
    out.note(f"M per year at ages {ages[0]} to {ages[-1]}, from a curve's mid-year length.")
    offset = 0.5 - scales.shift
    if abs(offset - mortality.options["offset"]) > 0.05:
        out.tell("M differs from the study's table, whose years of age start on another day.")
    rows = []
    for sex, schedule in zip(["females'", "males'"], own, strict=False):
        whose = f"the {sex if schedule else 'pooled'} curve"
        curve, options = schedule or Schedule(mortality.curve, mortality.options)
        first, last = options["over"]
        out.note(f"From {whose}, it averages {options['target']:.4g} over ages {first} to {last}.")
        with_length = _ages_with_length(out, curve, whose, ages, offset)
        m = support.natural_mortality(curve, with_length, **options | {"offset": offset})
        rows.append(m.to_numpy())
    return rows


def _ages_with_length(
    out: Blocks, curve: GrowthFit, whose: str, ages: Array, offset: float
) -> Array:
    """The ages, with the first that has a length in place of any that are younger."""
    grown = ages[curve.predict(ages + offset) > 0]
    if not len(grown) or grown[0] == ages[0]:
        return ages
    out.tell(f"Before age {grown[0]} {whose} has no length, so younger ages take that age's M.")
    return np.maximum(ages, grown[0])


def reading_sd(out: Blocks, oldest: int) -> Array:
    """The SD of a read at each true age from 0."""
    error = out.usable("ageing_error")
    if error and error.fit:
        out.note("From the repeat reads. Readers are taken to be right on average.")
        return np.maximum(error.fit.sd(np.arange(oldest + 1)), NO_ERROR)
    out.tell("Ages are exported as if they were read without error.")
    return np.full(oldest + 1, NO_ERROR)
