"""The model's ages and length bins. Units and the origin of age are converted here, once."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from agebook.export.blocks import Blocks
from agebook.export.length_bins import model_length_bins, old_length
from agebook.export.settings import Settings
from agebook.kinds import Fault
from agebook.study.age_scale import AgeScale
from agebook.study.ages import refuse_unclear_dates
from agebook.study.fish import Fish
from agebook.units import convert_length
from support.capacity import check_size
from support.columns import Array
from support.errors import InputError

#: Whole ages caught within this part of a year of its middle need no word on their timing.
NEAR_MID_YEAR = 0.1


@dataclass(frozen=True, eq=False)
class Scales:
    """How a study's ages and lengths are put on the model's scales. Bins are lower edges, in cm."""

    fish: Fish
    curve: AgeScale  # of the population's curve
    age: pd.Series  # each aged fish's whole age in the model
    oldest: int
    age_bins: Array
    length_bins: Array
    population_bins: Array

    @property
    def shift(self) -> float:
        """From the ages of the population's curve to the model's, which count from 1 January."""
        return self.curve.shift

    def length(self, values: Array | float, unit: str = "cm") -> Array:
        """Lengths in the study's unit, in the model's."""
        return convert_length(np.asarray(values), self.fish.unit, unit)

    @classmethod
    def of(cls, out: Blocks) -> Self:
        """The study's `export` section, with a default for all that it leaves out."""
        fish, settings, growth = out.results.fish, out.results.study.export, out.results["growth"]
        assert fish
        refuse_unclear_dates(fish.aged)
        curve = growth.age_scale.counted_from(settings.birthday)
        file = fish.age_scale.counted_from(settings.birthday)
        _check_origin(out, settings, curve, file)
        age = file.january_ages(fish.aged)
        oldest = settings.oldest_age or max(2, int(age.max()))
        check_size("age classes", oldest, "Lower export.oldest_age.")
        (first,) = np.nan_to_num(growth.fit.predict(np.array([-curve.shift])))
        # Fish go on growing in the plus group, so the bins are made for the oldest that was seen.
        last = old_length([growth.fit, *growth.curves().values()], max(oldest, age.max()) + 1)
        length_bins, population_bins = model_length_bins(fish, settings, first, last)
        return cls(
            fish=fish,
            curve=curve,
            age=age,
            oldest=oldest,
            age_bins=_age_bins(fish, settings, age, oldest),
            length_bins=length_bins,
            population_bins=population_bins,
        )


def _check_origin(out: Blocks, settings: Settings, curve: AgeScale, file: AgeScale) -> None:
    """Say what had to be assumed of the curve's ages."""
    if settings.birthday and curve.whole and file.whole:
        raise InputError(
            "export.birthday is for fractional ages, and the file's are whole.",
            "Remove it, and give the day under ages.birthday.",
            kind=Fault.WHOLE_AGES,
        )
    if curve.whole and abs(curve.season - 0.5) > NEAR_MID_YEAR:
        out.tell(
            "Whole ages are read as mid-year, "
            f"but on average the fish were caught {curve.season:.0%} of the way through the year. "
            "The curve's timing is off by the difference.",
            "Add each fish's date to its age. For ages that go up on 1 January, use",
            {"ages.birthday": "01-01"},
        )
    if curve.basis == "assumed":
        out.tell(
            "The file's fractional ages are taken to count from 1 January"
            + (", though its dates do not bear that out." if curve.dated else "."),
            "If they count from another day, give it, as in",
            {"export.birthday": "07-01"},
        )


def _age_bins(fish: Fish, settings: Settings, age: pd.Series, oldest: int) -> Array:
    most = int(min(oldest, fish.oldest_known))
    start = settings.age_bins.start
    end = settings.age_bins.end or min(most, max(1, int(age.max())))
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
