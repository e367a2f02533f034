"""Choose a catch curve's ages under size limits, and find the doubts about its Z.

Each doubt has a `size`, by which strata can be ranked, and a `brief` wording for a table.
"""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np

from support.clusters import FEW_TRIPS
from support.columns import Array
from support.display import number
from support.errors import FitError, Notice
from support.mortality.catch import METHODS, Catch, spread

#: An age is fully retained when its legal share is within this of the best age's.
RETAINED = 0.95
#: An error in Z of this share matters.
MATTERS = 0.15
#: With a larger SE, as a share of Z, chance alone gives such an error over one time in ten.
VAGUE = 0.09
LABELS = {
    "regression": "the plain regression",
    "weighted": "the weighted regression",
    "chapman_robson": "Chapman-Robson",
    "poisson": "the Poisson model",
}


def retained_span(
    catch: Catch, retention: Array, first_age: int | None, last_age: int | None
) -> tuple[int, int]:
    """The stated ages; or else those from the peak on that are fully retained, but at least three.

    `retention` is the legal share of each age from 0.
    """
    first, last = catch.span(first_age, last_age)
    if last - first < 2:
        return first, last
    legal = retention[first : last + 1]
    full = first + np.flatnonzero(legal >= RETAINED * legal.max())
    if first_age is None:
        first = min(int(full[0]), last - 2)
    if last_age is None:
        last = max(int(full[-1]), first + 2)
    return first, last


def doubts(catch: Catch, method: str, first: int, last: int, retention: Array) -> Iterator[Notice]:
    """Whatever in one stratum's data could move its Z by an amount that matters."""
    try:
        fit = catch.fit(method, first, last)
    except FitError as error:
        yield error.notice.but(weight="do_not_use", facts={"size": 0, "brief": ""})
        return
    z = fit.z[0]
    for note in catch.notes(method, first, last, z):
        if note.weight == "do_not_use":
            yield note.but(facts={"size": -z, "brief": ""})
            return
    yield from _precision(z, catch.limits(fit), catch.trips)
    if z > 0:
        yield from _retention(catch, method, first, last, retention, z)
        yield from _disagreement(catch, first, last, z)
        yield from _bend(catch, method, first, last, fit.z)
        yield from _older_fish(catch, first, last, fit.z)


def _precision(z: float, limits: Mapping[str, float], trips: float) -> Iterator[Notice]:
    se = limits["se"]
    if (useless := z < 2 * se or limits["lower"] <= 0) or se > VAGUE * z:
        yield Notice(
            f"Z is imprecise: {number(z, 3)}, with a standard error of {number(se, 2)}.",
            "Age more fish, from more trips, or use broader strata.",
            kind="imprecise",
            weight="do_not_use" if useless else "caution",
            facts={
                "size": se / max(z, 1e-9),
                "brief": "too uncertain to use" if useless else "imprecise",
            },
        )
    if trips < FEW_TRIPS:
        yield Notice(
            f"The effective number of trips is only {trips:.0f}, "
            f"so Z may be further out than its standard error of {number(se, 2)} says.",
            "Sample more trips, or use broader strata.",
            kind="few_trips",
            weight="caution",
            facts={"size": -trips, "brief": "few trips"},
        )


def _retention(
    catch: Catch, method: str, first: int, last: int, retention: Array, z: float
) -> Iterator[Notice]:
    legal = retention[first : last + 1]
    if legal.min() >= RETAINED * legal.max():
        return
    raised = catch.number[:1].copy()
    raised[:, first : last + 1] *= legal.max() / np.maximum(legal, 1e-6)
    whole = _z(Catch(raised, catch.youngest, catch.plus_group, True), method, first, last)[0]
    if (size := abs(whole / z - 1)) > MATTERS / 2:
        better = retained_span(catch, retention, None, None)
        names = zip(("first_age", "last_age"), better, (first, last), strict=True)
        settings = {name: age for name, age, used in names if age != used}
        yield Notice(
            f"The size limits keep as little as {legal.min():.0%} of an age in the curve. "
            f"With the missing fish put back, Z would be {number(whole, 3)}, not {number(z, 3)}.",
            "Fit only the ages that are fully retained, with"
            if settings
            else "Use a sample that is free of the limits.",
            settings=settings,
            kind="partly_retained",
            weight="do_not_use" if size > 3 * MATTERS else "caution",
            facts={"size": size, "brief": "ages partly retained"},
        )


def _disagreement(catch: Catch, first: int, last: int, z: float) -> Iterator[Notice]:
    fits = {method: _z(catch, method, first, last) for method in METHODS}
    pairs = [
        (_is_real(fits[a] - fits[b]), gap, a, b)
        for a, b in combinations(METHODS, 2)
        if (gap := abs(fits[a][0] - fits[b][0])) > MATTERS * z
    ]
    if pairs:
        real, gap, a, b = max(pairs)
        cause = "That is more than chance, so the catch curve is not a straight line."
        yield Notice(
            "The estimators disagree: "
            f"{LABELS[a]} gives {number(fits[a][0], 3)}, and {LABELS[b]} {number(fits[b][0], 3)}. "
            f"{cause if real else 'Chance could do that in a sample of this size.'}",
            "Look at the curve, and report the range." if real else "",
            kind="estimators_disagree",
            weight="caution" if real else "note",
            facts={"size": gap / z, "brief": "estimators disagree" if real else ""},
        )


def _bend(catch: Catch, method: str, first: int, last: int, z: Array) -> Iterator[Notice]:
    """Leave out the first two-fifths or so of the fish, which the gear may not take in full."""
    later = first + max(1, round(0.5 / z[0]))
    rest = _z(catch, method, later, last)
    if (size := abs(rest[0] / z[0] - 1)) > MATTERS * 2 / 3 and _is_real(rest - z):
        yield Notice(
            "Z depends on where the curve starts: "
            f"{number(z[0], 3)} from age {first}, and {number(rest[0], 3)} from age {later}.",
            "If the gear does not take the younger fish as it takes the older, start later with",
            settings={"first_age": later},
            kind="bent_curve",
            weight="caution",
            facts={"size": size, "brief": "depends on the first age"},
        )


def _older_fish(catch: Catch, first: int, last: int, z: Array) -> Iterator[Notice]:
    """A large plus group has its own say: the survival that would leave so many fish in it."""
    y = catch.number[:, first:]
    if last + 1 != catch.plus_group or y[0, -1] < 0.1 * y[0].sum():
        return
    with np.errstate(all="ignore"):
        whole = np.log1p(y[:, :-1].sum(axis=1) / (y @ np.arange(y.shape[1])))
    if (size := abs(whole[0] / z[0] - 1)) > MATTERS and _is_real(whole - z):
        yield Notice(
            f"Ages {first} to {last} give a Z of {number(z[0], 3)}, "
            f"but the plus group holds {y[0, -1] / y[0].sum():.0%} "
            f"of the fish from age {first} on, and with them it is {number(whole[0], 3)}.",
            "Tell the older ages apart.",
            kind="large_plus_group",
            weight="caution",
            facts={"size": size, "brief": "large plus group"},
        )


def _z(catch: Catch, method: str, first: int, last: int) -> Array:
    try:
        return catch.fit(method, first, last).z
    except FitError:
        return np.full(len(catch.number), np.nan)


def _is_real(difference: Array) -> bool:
    """Whether a sample's difference is beyond what its replicates put down to chance."""
    return bool(abs(difference[0]) > 3 * spread(difference))
