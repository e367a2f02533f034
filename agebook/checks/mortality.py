"""A study's doubts about Z: those of each stratum's catch curve, and one report of them all."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from support.checks import Check, Threshold
from support.clusters import FEW_TRIPS
from support.columns import Array
from support.display import number
from support.errors import WEIGHTS, FitError, Notice, warn
from support.kinds import Fault
from support.mortality.catch import (
    FEWEST_AGES,
    METHODS,
    REGRESSIONS,
    Catch,
    Limits,
    RisingCatch,
    spread,
)

LABELS = {
    "regression": "the plain regression",
    "weighted": "the weighted regression",
    "chapman_robson": "Chapman-Robson",
    "poisson": "the Poisson model",
}
RETAINED = Threshold(
    0.95,
    "An age's legal share, over that of the best-retained age. From here on it counts as fully "
    "retained: it is a judgement that leaves ln(catch) at most about 0.05 too low.",
)
MATTERS = Threshold(
    0.15,
    "The difference between two estimates, as a share of Z. "
    "It is a judgement of how large an error in Z matters.",
)
BEYOND_CHANCE = Threshold(
    3,
    "The difference between two estimates of Z, in bootstrap standard errors of that difference. "
    "It is three and not two, because several comparisons are made in every stratum.",
)
#: The later start skips this much cumulative mortality: 1 - exp(-0.5), or two-fifths of the fish.
_SKIPPED_MORTALITY = 0.5
#: An age that the limits exclude altogether is raised as if this share were legal.
_LEAST_LEGAL = 1e-6


@dataclass(frozen=True)
class Doubt:
    """What one check found in one stratum."""

    notice: Notice
    size: float  # ranks the strata that have this doubt: the largest is the worst
    brief: str = ""  # a few words for the table's note, unless the note says it already


@dataclass(frozen=True, eq=False)
class Curve:
    """A stratum's recommended catch curve."""

    catch: Catch
    method: str
    first: int
    last: int

    def z(self, method: str | None = None, first: int | None = None) -> Array:
        """Z of the sample and then of each replicate, perhaps by another method or first age.

        It is blank where the sample cannot be fitted that way.
        """
        first = self.first if first is None else first
        try:
            return self.catch.fit(method or self.method, first, self.last).z
        except FitError:
            return np.full(len(self.catch.number), np.nan)


def retained_span(
    catch: Catch, retention: Array, first_age: int | None, last_age: int | None
) -> tuple[int, int]:
    """The stated ages; or else those from the peak on that are fully retained, but at least three.

    `retention` is the legal share of each age from 0.
    """
    first, last = catch.span(first_age, last_age)
    shortest = FEWEST_AGES - 1  # from the first age to the last
    if last - first < shortest:
        return first, last
    legal = retention[first : last + 1]
    fully_retained = first + np.flatnonzero(legal >= RETAINED * legal.max())
    if first_age is None:
        first = min(int(fully_retained[0]), last - shortest)
    if last_age is None:
        last = max(int(fully_retained[-1]), first + shortest)
    return first, last


class TooFewAges(Check):
    """Has the catch curve fewer than the three ages that a slope and its standard error need?"""

    kind = "few_ages"
    judges = ("mortality",)
    worst = "do_not_use"
    remedy = "Set an earlier first_age, or pool strata."


class TooLittleCatch(Check):
    """Is there so little catch past the first age or two that the estimator gives no Z?"""

    kind = "few_fish"
    judges = ("mortality",)
    worst = "do_not_use"
    remedy = "Check the catches, or pool strata."


def doubts(catch: Catch, method: str, first: int, last: int, retention: Array) -> Iterator[Doubt]:
    """Whatever in one stratum's data could move its Z by an amount that matters."""
    try:
        fit = catch.fit(method, first, last)
    except FitError as error:
        check = TooFewAges if error.notice.kind == Fault.FEW_AGES else TooLittleCatch
        yield Doubt(check.notice(error.notice.text, error.notice.remedy), size=0)
        return
    z = fit.z[0]
    for note in catch.notes(method, first, last, z):
        if note.check is RisingCatch:
            yield Doubt(note, size=-z)
            return
    limits = catch.limits(fit)
    yield from precision(z, limits, spread(fit.z))
    yield from few_trips(catch.trips, limits["se"])
    if z > 0:
        curve = Curve(catch, method, first, last)
        yield from partial_retention(curve, retention)
        yield from disagreement(curve)
        yield from bend(curve)
        yield from older_fish(curve)


class ImpreciseZ(Check):
    """Could sampling error move Z by an amount that matters, or do its limits reach zero?"""

    kind = "imprecise"
    judges = ("mortality",)
    worst = "do_not_use"
    remedy = "Age more fish, from more trips, or use broader strata."
    largest_se = Threshold(
        0.09,
        "The standard error, as a share of Z. "
        "At this value, chance alone gives an error of 15% about one time in ten.",
    )
    fewest_ses = Threshold(
        2, "Z, in standard errors. With fewer, the data do not show that catch falls with age."
    )


def precision(z: float, limits: Limits, sampling_se: float = np.nan) -> Iterator[Doubt]:
    """`sampling_se` is the part of the standard error that more fish would reduce."""
    se = limits["se"]
    unusable = z < ImpreciseZ.fewest_ses * se or limits["lower"] <= 0
    if unusable or se > ImpreciseZ.largest_se * z:
        notice = ImpreciseZ.notice(
            f"Z is imprecise: {number(z, 3)}, with a standard error of {number(se, 2)}.",
            weight="do_not_use" if unusable else "caution",
            effect=se / z if z > 0 else None,
        )
        if sampling_se < ImpreciseZ.largest_se * z:  # so more fish would not help
            notice = notice.but(
                text=f"{notice.text} Sampling accounts for only {number(sampling_se, 2)} of that. "
                "The rest is scatter about the line, as from strong and weak year classes.",
                remedy="Pool more years, or accept this and carry the limits into the assessment.",
            )
        brief = "too uncertain to use" if unusable else "imprecise"
        yield Doubt(notice, size=se / max(z, 1e-9), brief=brief)  # a Z of 0 or less ranks worst


class FewTripsForZ(Check):
    """Does Z rest on too few trips for the bootstrap to measure its error?"""

    kind = "few_trips"
    judges = ("mortality",)
    remedy = "Sample more trips, or use broader strata."
    fewest_trips = FEW_TRIPS


def few_trips(effective_trips: float, se: float) -> Iterator[Doubt]:
    if effective_trips < FewTripsForZ.fewest_trips:
        notice = FewTripsForZ.notice(
            f"The effective number of trips is only {effective_trips:.0f}, "
            f"so Z may be further out than its standard error of {number(se, 2)} says."
        )
        yield Doubt(notice, size=-effective_trips, brief="few trips")


class PartlyRetained(Check):
    """Would Z change if the fish that the size limits exclude were put back in the curve?"""

    kind = "partly_retained"
    judges = ("mortality",)
    worst = "do_not_use"
    remedy = "Fit only the ages that are fully retained, with"
    sets = "mortality.first_age"
    fully_retained = RETAINED
    largest_change = Threshold(
        MATTERS / 2,
        "The change, as a share of Z. It is half of the 15% that matters, "
        "since this bias comes on top of the sampling error.",
    )
    unusable_change = Threshold(
        3 * MATTERS,
        "The same change. It is a judgement: at three times the error that matters, "
        "the slope says as much about the limits as about mortality.",
    )


def partial_retention(curve: Curve, retention: Array) -> Iterator[Doubt]:
    """`retention` is the legal share of each age from 0."""
    catch, first, last = curve.catch, curve.first, curve.last
    legal = retention[first : last + 1]
    if legal.min() >= PartlyRetained.fully_retained * legal.max():
        return
    raised = catch.number[:1].copy()
    raised[:, first : last + 1] *= legal.max() / np.maximum(legal, _LEAST_LEGAL)
    restored = Catch(raised, catch.youngest, catch.plus_group, counted=True)
    z = curve.z()[0]
    restored_z = Curve(restored, curve.method, first, last).z()[0]
    change = abs(restored_z / z - 1)
    if change > PartlyRetained.largest_change:
        better_first, better_last = retained_span(catch, retention, None, None)
        settings = {}
        if better_first != first:
            settings["first_age"] = better_first
        if better_last != last:
            settings["last_age"] = better_last
        notice = PartlyRetained.notice(
            f"The size limits keep as little as {legal.min():.0%} of an age in the curve. With "
            f"the missing fish put back, Z would be {number(restored_z, 3)}, not {number(z, 3)}.",
            PartlyRetained.remedy if settings else "Use a sample that is free of the limits.",
            settings=settings,
            weight="do_not_use" if change > PartlyRetained.unusable_change else "caution",
            effect=change,
        )
        yield Doubt(notice, size=change, brief="ages partly retained")


class EstimatorsDisagree(Check):
    """Do the estimators of Z differ, as they do when the catch curve is not a straight line?"""

    kind = "estimators_disagree"
    judges = ("mortality",)
    remedy = "Look at the curve, and report the range."
    largest_gap = MATTERS
    beyond_chance = BEYOND_CHANCE


class _Gap(NamedTuple):
    """Between two estimators. The largest is the widest that is beyond chance, if any is."""

    beyond_chance: bool
    width: float
    one: str
    other: str


def disagreement(curve: Curve) -> Iterator[Doubt]:
    estimates = {method: curve.z(method) for method in METHODS}
    z = estimates[curve.method][0]
    gaps = []
    for one, other in combinations(METHODS, 2):
        difference = estimates[one] - estimates[other]
        width = abs(difference[0])
        if width > EstimatorsDisagree.largest_gap * z:
            real = _exceeds(difference, EstimatorsDisagree.beyond_chance)
            gaps.append(_Gap(beyond_chance=real, width=width, one=one, other=other))
    if not gaps:
        return
    gap = max(gaps)
    share = gap.width / z
    text = (
        f"The estimators disagree: {LABELS[gap.one]} gives {number(estimates[gap.one][0], 3)}, "
        f"and {LABELS[gap.other]} {number(estimates[gap.other][0], 3)}."
    )
    if gap.beyond_chance:
        text += " That is more than chance, so the catch curve is not a straight line."
        notice = EstimatorsDisagree.notice(text, effect=share)
        yield Doubt(notice, size=share, brief="estimators disagree")
    else:
        text += " Chance could do that in a sample of this size."
        yield Doubt(EstimatorsDisagree.notice(text, "", weight="note", effect=share), size=share)


class BentCurve(Check):
    """Does Z change if the curve starts later, as when young fish are not fully selected?"""

    kind = "bent_curve"
    judges = ("mortality",)
    remedy = "If the gear does not take the younger fish as it takes the older, start later with"
    sets = "mortality.first_age"
    largest_change = Threshold(
        MATTERS * 2 / 3,
        "The change, as a share of Z, without the youngest two-fifths or so of the fish. It is "
        "less than the 15% that matters, since the later start may remove only part of the bias.",
    )
    beyond_chance = BEYOND_CHANCE


def bend(curve: Curve) -> Iterator[Doubt]:
    z = curve.z()
    later = curve.first + max(1, round(_SKIPPED_MORTALITY / z[0]))
    later_z = curve.z(first=later)
    change = abs(later_z[0] / z[0] - 1)
    if change > BentCurve.largest_change and _exceeds(later_z - z, BentCurve.beyond_chance):
        notice = BentCurve.notice(
            f"Z depends on where the curve starts: {number(z[0], 3)} from age {curve.first}, "
            f"and {number(later_z[0], 3)} from age {later}.",
            settings={"first_age": later},
            effect=change,
        )
        yield Doubt(notice, size=change, brief="depends on the first age")


class PlusGroupDisagrees(Check):
    """Does the plus group hold more fish, or fewer, than the Z of the younger ages would leave?"""

    kind = "large_plus_group"
    judges = ("mortality",)
    remedy = "Tell the older ages apart."
    smallest_share = Threshold(
        0.1,
        "The plus group's share of the fish from the curve's first age on. It is a judgement: "
        "below it, the curve describes nearly all the fish, and the check is not made.",
    )
    largest_change = MATTERS
    beyond_chance = BEYOND_CHANCE


def older_fish(curve: Curve) -> Iterator[Doubt]:
    """A large plus group has its own say: the survival that would leave so many fish in it."""
    if curve.last + 1 != curve.catch.plus_group:
        return
    limb = curve.catch.number[:, curve.first :]  # its last column is the plus group
    in_plus_group, fish = limb[0, -1], limb[0].sum()
    if in_plus_group < PlusGroupDisagrees.smallest_share * fish:
        return
    # Geometric ages, censored at the plus group: S = years survived / (years survived + deaths).
    deaths = limb[:, :-1].sum(axis=1)
    years_survived = limb @ np.arange(limb.shape[1])
    with np.errstate(all="ignore"):  # a replicate may have no fish
        whole_z = np.log1p(deaths / years_survived)
    z = curve.z()
    change = abs(whole_z[0] / z[0] - 1)
    matters = change > PlusGroupDisagrees.largest_change
    if matters and _exceeds(whole_z - z, PlusGroupDisagrees.beyond_chance):
        notice = PlusGroupDisagrees.notice(
            f"Ages {curve.first} to {curve.last} give a Z of {number(z[0], 3)}, "
            f"but the plus group holds {in_plus_group / fish:.0%} of the fish "
            f"from age {curve.first} on, and with them it is {number(whole_z[0], 3)}.",
            effect=change,
        )
        yield Doubt(notice, size=change, brief="large plus group")


def _exceeds(difference: Array, standard_errors: float) -> bool:
    """Whether a sample's difference is beyond so many SDs of the replicates that follow it."""
    return bool(abs(difference[0]) > standard_errors * spread(difference))


class RegressionOnCombinedKey(Check):
    """Is Z a regression on ages from the combined key, which leaves some old ages empty?"""

    kind = "regression_on_combined_key"
    judges = ("mortality",)
    remedy = "Use an estimator that keeps the empty ages, with"
    sets = "mortality.method"


def check_method(method: str, combined_key: bool) -> None:
    if combined_key and method in REGRESSIONS:
        RegressionOnCombinedKey.warn(
            "The combined key leaves some old ages empty and heaps their fish on others. "
            "A regression skips the empty ones, so its Z can be 20% too low, or more.",
            "Use an estimator that keeps them, with",
            settings={"method": "poisson"},
        )


def is_usable(found: list[Doubt]) -> bool:
    """Whether none of a stratum's doubts rules out its Z."""
    return all(doubt.notice.weight != "do_not_use" for doubt in found)


def report(found: Mapping[str, list[Doubt]], older_plus_group: int | None) -> None:
    """Give one notice for each kind of doubt, from the doubts of each stratum by its name."""
    any_usable = any(is_usable(of_stratum) for of_stratum in found.values())
    helped_by_older_ages = (PlusGroupDisagrees, ImpreciseZ, TooFewAges, PartlyRetained)
    for cases in _by_kind(found):
        notice = _worst_case(cases, n_strata=len(found))
        if any_usable:  # the summary leaves out the strata that cannot be used
            notice = notice.at_most("caution")
        if older_plus_group and notice.check in helped_by_older_ages and not notice.settings:
            settings = {"key.plus_group": older_plus_group}
            notice = notice.but(remedy="Bring in the older ages with", settings=settings)
        warn(notice)


def _by_kind(found: Mapping[str, list[Doubt]]) -> list[dict[str, Doubt]]:
    """For each kind, its cases by stratum. A note is left out if its kind is a doubt elsewhere."""
    every_notice = [doubt.notice for of_stratum in found.values() for doubt in of_stratum]
    doubted = {notice.kind for notice in every_notice if notice.weight != "note"}
    cases: dict[str, dict[str, Doubt]] = {}
    for stratum, of_stratum in found.items():
        for doubt in of_stratum:
            kind = doubt.notice.kind
            if doubt.notice.weight != "note" or kind not in doubted:
                cases.setdefault(kind, {})[stratum] = doubt
    return list(cases.values())


def _worst_case(cases: Mapping[str, Doubt], n_strata: int) -> Notice:
    """The heaviest of one kind's notices, and the largest of those, saying where it was found."""

    def severity(stratum: str) -> tuple[int, float]:
        return WEIGHTS.index(cases[stratum].notice.weight), cases[stratum].size

    stratum = max(cases, key=severity)
    worst = cases[stratum]
    notice = worst.notice.but(facts={"size": worst.size, "brief": worst.brief})
    if n_strata == 1:
        return notice
    where = f"For {stratum}"
    if len(cases) > 1:
        where = f"In {len(cases)} of {n_strata} strata, as for {stratum}"
    return notice.but(text=f"{where}: {notice.text}", facts={"strata": list(cases)})
