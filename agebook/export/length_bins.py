"""The model's length bins, for its data and for its population. Bins are lower edges, in cm."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from agebook.export.settings import Bins, Settings
from agebook.kinds import Fault
from agebook.study.fish import Fish
from agebook.study.schema import Size
from agebook.units import convert_length
from support.capacity import check_size
from support.columns import Array, is_whole
from support.errors import InputError, listed
from support.growth.result import GrowthFit

CLOSE = 1e-6  # of a centimetre
USUAL_BINS = 30
#: By default the population's bins reach so many SDs past the mean length of the oldest fish.
SPREAD_SDS = 4


class _Stated(NamedTuple):
    """A section of bins, in cm. What the study leaves out is None."""

    key: str
    start: float | None
    end: float | None
    width: float | None


def recording_step(fish: Fish) -> float:
    """The coarsest class in which the study's lengths were recorded, in cm; 0 if none shows."""
    whole = any(is_whole(table.frame["length"]).all() for table in (fish.ages, fish.lengths))
    return Size(fish.rounded or float(whole), fish.unit).to("cm")


def model_length_bins(
    fish: Fish, settings: Settings, first: float, last: float
) -> tuple[Array, Array]:
    """The data and population bins. The model's fish are from `first` to `last` long."""
    lengths = pd.concat([fish.ages.frame["length"], fish.lengths.frame["length"]])
    small, large = convert_length(lengths.quantile([0.001, 0.999]), fish.unit, "cm")
    population = _stated("population_bins", settings.population_bins, fish.unit)
    edges = _data_bins(fish, settings, population, small, large)
    if edges[-1] < small or edges[1] > large:
        raise InputError(
            f"The length bins run from {edges[0]:g} to {edges[-1]:g} cm, "
            f"so one of them would hold all the fish, which are {small:.3g} to {large:.3g} cm.",
            "Write each length under export with its unit, as in 26 cm.",
            kind=Fault.BAD_BINS,
        )
    first, last = convert_length(np.array([first, last]), fish.unit, "cm")
    # A curve that runs off far past the longest fish is not followed.
    return edges, _population_bins(population, edges, max(first, 0), min(last, 2.5 * large))


def old_length(fits: Iterable[GrowthFit], age: float, sds: float = SPREAD_SDS) -> float:
    """The length that is so many SDs above the mean at an age, on the longest of these curves."""
    bands = pd.concat([fit.bands(np.array([age])) for fit in fits])
    return float(np.nan_to_num((bands["mean"] + sds * bands["sd"]).max()))


def _in_cm(size: Size | None, unit: str) -> float | None:
    return None if size is None else Size(size.value, size.unit or unit).to("cm")


def _stated(key: str, bins: Bins, unit: str) -> _Stated:
    return _Stated(key, _in_cm(bins.start, unit), _in_cm(bins.end, unit), _in_cm(bins.width, unit))


def _data_bins(
    fish: Fish, settings: Settings, population: _Stated, small: float, large: float
) -> Array:
    """The stated edges; or else even bins over the fish, in step with the population's."""
    if settings.length_bins.edges:
        edges = np.array([_in_cm(edge, fish.unit) for edge in settings.length_bins.edges])
        if (np.diff(edges) <= 0).any():
            raise InputError("export.length_bins do not rise.", "Sort them.", kind=Fault.BAD_BINS)
        return edges
    data = _stated("length_bins", settings.length_bins, fish.unit)
    return _grid(
        data,
        width=data.width or population.width or _usual_width(fish, large - small),
        through=population.start or population.end or 0,
        low=max(small, population.start or 0),
        high=min(large, population.end or np.inf),
    )


def _population_bins(stated: _Stated, edges: Array, low: float, high: float) -> Array:
    """Even bins that have every edge of the data's among their own."""
    widest_common = np.gcd.reduce(np.diff(edges * 1e4).round().astype(int)) / 1e4
    width = stated.width or widest_common
    bins = _grid(stated, width, edges[0], min(edges[0], low), max(edges[-1], high))
    stray = edges[np.abs(edges[:, None] - bins).min(axis=1) > CLOSE]
    if len(stray):
        raise InputError(
            "Some edges of the length bins are not edges of a population bin "
            f"({listed(f'{edge:g}' for edge in stray)} cm), "
            f"which run from {bins[0]:g} to {bins[-1]:g} cm by {width:g}.",
            "Change export.length_bins, or leave out export.population_bins to get bins that fit.",
            kind=Fault.NOT_A_POPULATION_EDGE,
        )
    return bins


def _grid(stated: _Stated, width: float, through: float, low: float, high: float) -> Array:
    """Even edges from `low` to `high` that pass `through` a length, unless others are stated."""
    through = stated.start or stated.end or through
    low = low if stated.start is None else stated.start
    high = stated.end or high
    check_size(
        "length bins", abs(high - low) / width, f"Widen export.{stated.key}, or check its units."
    )
    first, last = np.floor((np.array([low, high]) - through) / width + CLOSE)
    edges = through + width * np.arange(first, last + 1)
    edges = edges[edges > CLOSE].round(6)
    if len(edges) < 2 or (stated.end and abs(edges[-1] - stated.end) > CLOSE):
        raise InputError(
            f"export.{stated.key} does not give two or more whole bins of {width:g} cm, "
            f"from {low:g} to {high:g} cm.",
            "Check from, to and width, and write each with its unit, as in 2 cm.",
            kind=Fault.BAD_BINS,
        )
    return edges


def _usual_width(fish: Fish, spread: float) -> float:
    """A round width that gives about 30 bins, and splits no class that lengths were recorded in."""
    unit = convert_length(1, "in", "cm") if fish.unit == "in" else 1
    widths = unit * np.outer(10.0 ** np.arange(-2, 3), [1, 2, 5]).ravel()
    width = widths[np.abs(USUAL_BINS * widths / max(spread, CLOSE) - 1).argmin()]
    step = recording_step(fish)
    return step * max(1, round(width / step)) if step else width
