"""The model's ages and length bins. Units and the origin of age are converted here, once."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
import pandas as pd

from agebook.export.blocks import Blocks
from agebook.export.settings import Bins, Settings
from agebook.kinds import Fault
from agebook.study.ages import are_whole, time_since
from agebook.study.fish import Fish
from agebook.study.schema import Size
from agebook.units import convert_length
from support.capacity import check_size
from support.columns import SLACK, Array, is_whole
from support.errors import InputError, listed

_CLOSE = 1e-6  # of a centimetre


@dataclass(frozen=True, eq=False)
class Scales:
    """How a study's ages and lengths are put on the model's scales. Bins are lower edges, in cm."""

    fish: Fish
    shift: float  # from our ages to the model's, which count from 1 January
    origin: str  # why, for the comments
    age: pd.Series  # each aged fish's whole age in the model
    oldest: int
    age_bins: Array
    length_bins: Array
    population_bins: Array

    def length(self, values: Array | float, unit: str = "cm") -> Array:
        """Lengths in the study's unit, in the model's."""
        return convert_length(np.asarray(values), self.fish.unit, unit)

    @classmethod
    def of(cls, out: Blocks) -> Self:
        """The study's `export` section, with a default for all that it leaves out."""
        fish, settings, growth = out.results.fish, out.results.study.export, out.results["growth"]
        assert fish
        shift, origin, age = _origin(out, fish, settings)
        oldest = settings.oldest_age or max(2, int(age.max()))
        check_size("age classes", oldest, "Lower export.oldest_age.")
        first, last = np.nan_to_num(growth.fit.predict([-shift, oldest + 1 - shift]))
        bins = _length_bins(fish, settings, first, last)
        return cls(fish, shift, origin, age, oldest, _age_bins(fish, settings, age, oldest), *bins)


def _origin(out: Blocks, fish: Fish, settings: Settings) -> tuple[float, str, pd.Series]:
    """The shift from our ages to the model's, its reason, and the fishes' whole ages there."""
    age, whole = fish.aged["age"], fish.aged["calendar_age"]
    caught = time_since(fish.aged, (1, 1))
    if are_whole(age):
        _check_mid_year(out, settings, caught.mean())
        return 0.5, "Ours are whole ages, of fish taken to be caught at mid-year.", whole
    shift: float | None
    calendar = (
        not fish.birthday and (np.floor(age + SLACK) != whole).mean() > 0.05
    )  # a column of the file
    if birthday := fish.birthday or settings.birthday:
        born = date(2001, *birthday)
        shift = (born - date(2001, 1, 1)).days / 365
        why = f"Ours count from {born.day} {born:%B}."
    elif calendar:
        shift = (whole + caught.fillna(0.5) - age).median()
        why = "The origin of ours follows from the file's calendar ages."
    elif (shift := _birthday_in(age, caught)) is not None:
        why = "The origin of ours follows from the fishes' ages and dates."
    else:
        out.tell(
            "The file's fractional ages are taken to count from 1 January"
            + (", though its dates do not bear that out." if caught.count() else "."),
            "If they count from another day, give it, as in",
            birthday="07-01",
        )
        return 0.0, "Ours are taken to do so too.", whole
    if not calendar:
        whole = (age + shift - caught.fillna(0.5)).round().clip(lower=0)
    return round(shift, 3) if birthday or abs(shift) > 0.05 else 0.0, why, whole


def _birthday_in(age: pd.Series, caught: pd.Series) -> float | None:
    """The part of the year at which nearly every fish's age was whole, if there is one."""
    if not caught.count():
        return None
    born, season = (np.exp(2j * np.pi * part.dropna()).mean() for part in (caught - age, caught))
    part = (np.angle(born) / (2 * np.pi) + 0.05) % 1 - 0.05
    # Fish of one season would agree on a birthday whatever had been added to their ages.
    return part if abs(born) > 0.95 and (abs(season) < 0.9 or part < 0.05) else None


def _check_mid_year(out: Blocks, settings: Settings, caught: float) -> None:
    if settings.birthday:
        raise InputError(
            "export.birthday is for fractional ages, and the file's are whole.",
            "Remove it, and give the day under ages.birthday.",
            kind=Fault.WHOLE_AGES,
        )
    if abs(caught - 0.5) > 0.1:
        out.tell(
            "Whole ages are read as mid-year, "
            f"but on average the fish were caught {caught:.0%} of the way through the year. "
            "The curve's timing is off by the difference.",
            "Add each fish's date to its age. For ages that go up on 1 January, use",
            **{"ages.birthday": "01-01"},
        )


def _age_bins(fish: Fish, settings: Settings, age: pd.Series, oldest: int) -> Array:
    most = int(min(oldest, fish.oldest_known))
    start, end = settings.age_bins.start, settings.age_bins.end or min(most, max(1, int(age.max())))
    if end > most:
        why = "the model's oldest age" if most == oldest else "the file's plus group"
        raise InputError(
            f"The age bins go past {why}, {most}.",
            "End them there, with",
            kind=Fault.BAD_BINS,
            settings={"export.age_bins.to": most},
        )
    start = min(int(age.min()), end - 1) if start is None else start
    if start >= end:
        raise InputError(
            f"The age bins start at {start} and end at {end}.",
            "Lower export.age_bins.from.",
            kind=Fault.BAD_BINS,
        )
    return np.arange(start, end + 1)


def recording_step(fish: Fish) -> float:
    """The coarsest class in which the study's lengths were recorded, in cm; 0 if none shows."""
    whole = any(is_whole(table.frame["length"]).all() for table in (fish.ages, fish.lengths))
    return Size(fish.rounded or float(whole), fish.unit).to("cm")


def _usual_width(fish: Fish, spread: float) -> float:
    """A round width that gives about 30 bins, and splits no class that lengths were recorded in."""
    unit = convert_length(1, "in", "cm") if fish.unit == "in" else 1
    widths = unit * np.outer(10.0 ** np.arange(-2, 3), [1, 2, 5]).ravel()
    width = widths[np.abs(30 * widths / max(spread, _CLOSE) - 1).argmin()]
    return step * max(1, round(width / step)) if (step := recording_step(fish)) else width


def _length_bins(fish: Fish, settings: Settings, first: float, last: float) -> tuple[Array, Array]:
    """The data and population bins. `first` and `last` are the ends of the model's curve."""

    def cm(size: Size | None) -> float | None:
        return size and Size(size.value, size.unit or fish.unit).to("cm")

    def grid(key: str, bins: Bins, width: float, through: float, low: float, high: float) -> Array:
        start, end = cm(bins.start), cm(bins.end)
        through = start or end or through
        steps = (np.array([low if start is None else start, end or high]) - through) / width
        check_size("length bins", np.ptp(steps), f"Widen export.{key}, or check its units.")
        edges = through + width * np.arange(*np.floor(steps + _CLOSE) + [0, 1])
        edges = edges[edges > _CLOSE].round(6)
        if len(edges) < 2 or (end and abs(edges[-1] - end) > _CLOSE):
            raise InputError(
                f"export.{key} does not give two or more whole bins of {width:g} cm, "
                f"from {through + steps[0] * width:g} to {end or high:g} cm.",
                "Check from, to and width, and write each with its unit, as in 2 cm.",
                kind=Fault.BAD_BINS,
            )
        return edges

    data, population = settings.length_bins, settings.population_bins
    lengths = pd.concat([fish.ages.frame["length"], fish.lengths.frame["length"]])
    scale = convert_length(1, fish.unit, "cm")
    small, large = lengths.quantile([0.001, 0.999]) * scale
    stated = [cm(size) for size in (population.start, population.end)]
    if data.edges:
        edges = np.array([cm(edge) for edge in data.edges])
        if (np.diff(edges) <= 0).any():
            raise InputError("export.length_bins do not rise.", "Sort them.", kind=Fault.BAD_BINS)
    else:
        width = cm(data.width) or cm(population.width) or _usual_width(fish, large - small)
        low, high = max(small, stated[0] or 0), min(large, stated[1] or np.inf)
        edges = grid("length_bins", data, width, stated[0] or stated[1] or 0, low, high)
    if edges[-1] < small or edges[1] > large:
        raise InputError(
            f"The length bins run from {edges[0]:g} to {edges[-1]:g} cm, "
            f"so one of them would hold all the fish, which are {small:.3g} to {large:.3g} cm.",
            "Write each length under export with its unit, as in 26 cm.",
            kind=Fault.BAD_BINS,
        )
    width = cm(population.width) or np.gcd.reduce(np.diff(edges * 1e4).round().astype(int)) / 1e4
    low = min(edges[0], max(first * scale, 0))
    high = max(edges[-1], 1.25 * min(last * scale, 2 * large))
    bins = grid("population_bins", population, width, edges[0], low, high)
    if len(stray := edges[np.abs(edges[:, None] - bins).min(axis=1) > _CLOSE]):
        raise InputError(
            "Some edges of the length bins are not edges of a population bin "
            f"({listed(map('{:g}'.format, stray))} cm), "
            f"which run from {bins[0]:g} to {bins[-1]:g} cm by {width:g}.",
            "Change export.length_bins, or leave out export.population_bins to get bins that fit.",
            kind=Fault.NOT_A_POPULATION_EDGE,
        )
    return edges, bins
