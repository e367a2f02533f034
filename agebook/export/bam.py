"""Blocks for the data file of the Beaufort Assessment Model."""

import numpy as np
import pandas as pd

import support
from agebook.export import biology, fleets, groups
from agebook.export.biology import Estimate, estimate
from agebook.export.blocks import Blocks, fields
from agebook.export.sample_sizes import SAMPLE, sizes
from agebook.export.samples import Samples, describe_sizes, may_export, tally
from agebook.export.scales import Scales
from agebook.kinds import Fault
from agebook.study.age_scale import AgeScale
from agebook.units import convert_length
from support.columns import Array
from support.errors import FitError, InputError, listed
from support.growth.result import GrowthFit


def write_bam(out: Blocks, scales: Scales) -> None:
    """Every block. The model has one sex, and its first age is that of the first age bin."""
    ages = np.arange(scales.age_bins[0], scales.oldest + 1)
    out.block("Ages")
    out.row(len(ages), "number of ages in the population")
    out.row(ages)
    out.block("Population growth curve")
    _population(out, scales, ages)
    out.block("Landings growth curves")
    _landings(out, scales)
    out.block("Weight")
    settings = out.results.study.export
    for a, b in biology.weight_lines(out, scales, "mm", None, settings.weight_unit):
        if "weight_unit" not in settings.model_fields_set:
            out.tell(
                "Weights are exported in kg, but some templates read grams or tonnes.",
                "State your template's unit, as in",
                {"export.weight_unit": "g"},
            )
        out.row(a.value, "a")
        out.row(b.value, "b")
    out.block("Maturity")
    mature = _ogive(out, scales, "maturity", ages)
    if mature is not None:
        out.row(mature, "proportion mature at age")
    out.block("Proportion female")
    male = _ogive(out, scales, "proportion_male", ages)
    if male is not None:
        out.row(1 - male, "proportion female at age")
    out.block("Natural mortality")
    for m in biology.mortality_at(out, scales, ages):
        out.row(m, "M at age")
    if samples := Samples.of(out, scales, None):
        _size_limits(out, scales, samples)
        _lengths(out, scales, samples)
        _ages(out, scales, samples)
    out.block("Ageing error")
    matrix = support.error_matrix(biology.reading_sd(out, scales.oldest), ages).loc[ages]
    out.note("A row for each age as read, and a column for each true age. Columns add up to 1.")
    for row in matrix.to_numpy().T:
        out.row(row.round(6))


def _curve(
    out: Blocks, ages: AgeScale, linf: Estimate, k: Estimate, t0: Estimate, cv: Estimate
) -> None:
    """Four parameter lines. `ages` is the scale of the fish that the curve was fitted to."""
    t0 = Estimate(t0.value + ages.shift, t0.se, signed=True)
    for name, parameter in {"Linf": linf, "K": k, "t0": t0, "CV": cv}.items():
        variance = parameter.se**2 if parameter.se > 0 else -0.25
        out.row([parameter.value, *parameter.bounds, -3, parameter.value, variance, 1], name)


def _population(out: Blocks, scales: Scales, ages: Array) -> None:
    curves = biology.population_curves(out, scales, "mm")
    if not curves:
        return
    (fit,) = curves
    length = scales.length(fit.predict(ages + 0.5 - scales.shift), "mm")
    if length[0] <= 0:
        raise InputError(
            f"The curve gives {length[0]:.3g} mm in the middle of the model's first age, "
            f"{ages[0]}.",
            "Start at the first age that has a length, with",
            kind=Fault.NEGATIVE_LENGTH,
            settings={"export.age_bins.from": int(ages[(length > 0).argmax()])},
        )
    out.note(
        "The model reads the curve at age + 0.5 itself, so do not move t0 for that.",
        "Each parameter is fixed, by its negative phase, and has no prior. "
        "prior_var is our variance, or a placeholder CV of 0.25 if there is none.",
    )
    cv = _constant_cv(out, fit, ages + 0.5 - scales.shift)
    out.note("initial lower upper phase prior_mean prior_var prior_pdf")
    linf = estimate(fit, "linf", float(scales.length(1, "mm")))
    _curve(out, scales.curve, linf, estimate(fit, "k"), estimate(fit, "t0"), cv)


def _constant_cv(out: Blocks, fit: GrowthFit, ages: Array) -> Estimate:
    """The model has no other spread of length at age."""
    if fit.variance == "constant_cv":
        return estimate(fit, "cv")
    if fit.variance == "lognormal":
        out.tell("Our lengths are lognormal. The model takes them to be normal, with the same CV.")
        sd, se, _ = estimate(fit, "sd_log")
        cv = np.sqrt(np.expm1(sd**2))
        return Estimate(cv, se * sd * np.exp(sd**2) / cv)  # by the delta method
    held = fit.params[["linf", "k", "t0"]].to_dict()
    refit = out.results["growth"].model.variant(variance="constant_cv", fixed=held)
    settings = {"growth.variance": "constant_cv"}
    if refit is None or refit.doubtful:
        raise FitError(
            "The model needs a constant CV, and none can be fitted about this curve.",
            "Fit the curve and a CV together, with",
            kind=Fault.NO_CONSTANT_CV,
            settings=settings,
        )
    ours = fit.bands(ages).eval("sd / mean")
    out.tell(
        f"The model has only a constant CV. Ours runs from {ours.max():.2f} to {ours.min():.2f}, "
        f"so {refit.params['cv']:.2f} was fitted with our curve held as it is.",
        "Fit the curve and a CV together, with",
        settings,
    )
    return estimate(refit, "cv")


def _landings(out: Blocks, scales: Scales) -> None:
    landed = out.usable("length_at_age")
    if not landed:
        return
    if "landings_curves" not in landed.tables:
        out.leave_out("No curve could be fitted to the landings.")
        return
    out.note(
        "Fitted to the fish of length_at_age as they were landed, "
        "with no correction for size limits.",
        "Units, t0 and fields are as above. The CV is that of the fish about the curve.",
    )
    ages = landed.age_scale.counted_from(out.results.study.export.birthday)
    if ages.gap_to(scales.curve):
        out.note(f"These fish are aged otherwise. {ages.origin()} So t0 is ours {ages.shift:+g}.")
    cells = landed.tables["landings_residuals"].merge(
        landed.tables["length_at_age"][["period", "age", "mean"]]
    )
    for curve in landed.tables["landings_curves"].itertuples():
        if curve.note and not out.force:
            out.tell(f"Left out: the landings curve of {curve.period}, which is a doubtful fit.")
            continue
        own = cells[cells["period"] == curve.period]
        cv = np.average((own["rmse_curve"] / own["mean"]) ** 2, weights=own["n"]) ** 0.5
        out.note(f"Period: {curve.period}{' (DO NOT USE: a doubtful fit)' if curve.note else ''}")
        linf = float(scales.length(curve.linf, "mm"))
        _curve(out, ages, Estimate(linf), Estimate(curve.k), Estimate(curve.t0), Estimate(cv))


def _ogive(out: Blocks, scales: Scales, name: str, ages: Array) -> Array | None:
    topic = out.usable(name)
    if not topic:
        return None
    if "age" not in topic.fits:
        out.leave_out("It needs the curve by age.", "Fit it with", {f"{name}.x": ["age", "length"]})
        return None
    fit = groups.female_ogive(out, "age") if name == "maturity" else topic.fits["age"]
    if not fit:
        return None
    out.note(f"The logistic curve, at whole ages {ages[0]} to {ages[-1]}.")
    return biology.by_model_age(out, scales, fit).predict(ages)


def _lengths(out: Blocks, scales: Scales, samples: Samples) -> None:
    fish, edges = samples.measured, convert_length(scales.length_bins, "cm", "mm")
    out.block("Length compositions")
    if fish.empty or not may_export(out, "length"):
        return
    widths = np.diff(edges)
    if not np.allclose(widths, widths[0]):
        out.leave_out(
            "The model needs length bins of one width.",
            "Give export.length_bins as from, to and width.",
        )
        return
    out.note(
        "A row of proportions a year. The first and last bins take all fish beyond them.",
        f"Lower edges, in mm: {fields(edges)}",
    )
    out.row(len(edges), "number of length bins")
    out.row(widths[0], "their width, in mm")
    out.row(edges + widths[0] / 2, "their middles, in mm")
    describe_sizes(out, samples.fleets, fish, "length", "length")
    counts = tally(fish, SAMPLE, "length_bin", len(edges), fish["weight"])
    _by_fleet(out, samples, counts, sizes(fish, SAMPLE, "length"))


def _ages(out: Blocks, scales: Scales, samples: Samples) -> None:
    fish, bins = samples.aged, scales.age_bins
    out.block("Age compositions")
    if fish.empty or not may_export(out, "age"):
        return
    young = scales.age[fish.index] < bins[0]
    if young.any():
        out.tell(
            f"Left out: {young.sum():,} of the {len(fish):,} aged fish, which are under the "
            f"model's first age, {bins[0]}, so that it cannot predict them. They are still in the "
            "length compositions.",
            "To keep them, start the model earlier with",
            {"export.age_bins.from": int(scales.age[fish.index].min())},
        )
        fish = fish[~young]
    if fish.empty:
        return
    out.note("The measured fish of a fleet and year, put through that year's own key.")
    out.row(len(bins), "number of age bins")
    out.row(bins, "the last takes all older fish")
    describe_sizes(out, samples.fleets, fish, "age_bin", "age")
    counts = tally(fish, SAMPLE, "age_bin", len(bins), fish["stands_for"])
    _by_fleet(out, samples, counts, sizes(fish, SAMPLE, "age_bin"))


def _by_fleet(
    out: Blocks, samples: Samples, counts: pd.DataFrame, every_size: pd.DataFrame
) -> None:
    """Each fleet's compositions, which a template reads among that fleet's other data."""
    shares = counts.div(counts.sum(axis=1), axis=0).round(6)
    rule = out.results.study.export.sample_size
    for place, size in every_size.groupby("fleet"):
        out.yours("whatever the template reads before this fleet's compositions")
        out.note(samples.fleets[place].title)
        out.row(len(size), "number of years")
        out.row(size.index.get_level_values("year"), "years")
        out.row(size["trips"], "trips")
        out.row(size["fish"], "fish")
        if rule == "effective":
            out.note(f"Effective sizes: {fields(size['effective'])}")
        for row in shares.loc[size.index].to_numpy():
            out.row(row)


def _size_limits(out: Blocks, scales: Scales, samples: Samples) -> None:
    if limited := fleets.write_limits(out, scales, samples.fleets, samples.every_fish, "mm"):
        out.tell(
            f"Size limits shaped the samples of {listed(fleet.title for fleet in limited)}, and "
            "are listed in bam.txt. Predict those fleets' lengths from a landings curve, and not "
            "from the population's, and let their selectivity change when the limit does."
        )
