"""The fish and options of a study's growth fit, and the other fits that are made from them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self

import pandas as pd

import support
from support.errors import InputError, Notice, collected, warn
from support.growth import diagnostics
from support.growth.compare import GroupFits
from support.growth.fit import fit_sample, reviewed
from support.growth.likelihood import VARIANCES
from support.growth.result import GrowthFit
from support.growth.sample import Sample, prepare
from support.size_limits import has_limit

#: The distributions that a study chooses among, safest under a limit first, and their parameters.
DISTRIBUTIONS = {"lognormal": "sd_log", "constant_cv": "cv", "constant_sd": "sd"}
#: How the distribution was chosen. "hidden" is the default that stands where the size limits
#: hide too much for the data to choose.
Choice = Literal["stated", "aic", "hidden"]
#: The arguments of `fit_growth` that describe the model. The others describe the fish.
_OF_THE_MODEL = ("curve", "variance", "fixed")


@dataclass(frozen=True, eq=False)
class Model:
    """Fish, and the arguments of `fit_growth` that go with them.

    The fish are checked once, and no maximum is sought twice, however many fits are asked for.
    """

    rows: pd.DataFrame  # with the unaged fish too, if the likelihood is the stratified one
    options: dict[str, Any]
    longest: float  # of all the study's fish, aged or not
    _samples: dict[str, tuple[Sample, list[Notice]]] = field(default_factory=dict)
    _groups: dict[str, tuple[GroupFits, list[Notice]]] = field(default_factory=dict)

    @cached_property
    def used(self) -> pd.DataFrame:
        return self.rows.dropna(subset="age")

    @cached_property
    def ages(self) -> pd.Series:
        """The well-sampled ages, at which the checks compare curves."""
        return well_sampled(self.used)

    @cached_property
    def limited(self) -> bool:
        """Whether any of the aged fish was caught under a size limit."""
        return bool(has_limit(self.used).any())

    def but(self, rows: pd.DataFrame | None = None, **changes: Any) -> Self:
        """This model with other fish or options. An option of None is left out."""
        options = {k: v for k, v in (self.options | changes).items() if v is not None}
        if rows is None:
            return replace(self, options=options, _groups={})
        return type(self)(rows, options, self.longest)

    def sample(self) -> Sample:
        """The checked fish. What there is to say of them is said each time."""
        of_the_fish = {k: v for k, v in self.options.items() if k not in _OF_THE_MODEL}
        key = str(sorted(of_the_fish.items()))
        if key not in self._samples:
            with collected() as notices:
                self._samples[key] = prepare(self.rows, **of_the_fish), notices
        sample, notices = self._samples[key]
        for notice in notices:
            warn(notice)
        return sample

    def fit(self) -> GrowthFit:
        """What `fit_growth` gives, with its notices."""
        return reviewed(self._unreviewed())

    def variant(self, rows: pd.DataFrame | None = None, **changes: Any) -> GrowthFit | None:
        """A quiet fit with other fish or options, or None if there can be none."""
        try:
            with collected():
                return self.but(rows, **changes)._unreviewed()
        except InputError:
            return None

    def _unreviewed(self) -> GrowthFit:
        curve, variance, fixed = (self.options[name] for name in _OF_THE_MODEL)
        return fit_sample(self.sample(), curve, variance, fixed)

    def by_group(self, by: str) -> tuple[GroupFits, list[Notice]]:
        """A curve for each group, and the notices that fitting them gave."""
        if by not in self._groups:
            needed = [by, "age", "length", *self.options.values()]
            rows = self.rows[[name for name in self.rows if name in needed]]  # to save memory
            with collected() as notices:
                self._groups[by] = support.fit_groups(rows, by, **self.options), notices
        return self._groups[by]

    def rivals(self, sample: Sample | None = None) -> dict[str, GrowthFit]:
        """The curve under each distribution that can be fitted, to these fish or to a group's."""
        with collected():
            sample = (self.sample() if sample is None else sample).without_trips()
        spreads = {name for variance in VARIANCES.values() for name in variance.powers}
        fits = {}
        for variance, own_spread in DISTRIBUTIONS.items():
            fixed = self.options["fixed"]
            fixed = {k: v for k, v in fixed.items() if k == own_spread or k not in spreads}
            try:
                fits[variance] = fit_sample(sample, self.options["curve"], variance, fixed)
            except InputError:
                continue
        return fits


def well_sampled(fish: pd.DataFrame) -> pd.Series:
    """The mean age in each age class that has enough fish to judge a curve by."""
    table = diagnostics.by_age(fish)
    return table.loc[table["judged"], "age"]


def choose_distribution(
    model: Model, stated: str | None, rivals: dict[str, GrowthFit]
) -> tuple[str, Choice]:
    """The distribution of length at age, and how it was chosen.

    AIC judges a distribution by the fish that were seen. Where the limits hide most of an age,
    the mean rests on a tail that was not, and the lognormal does the least harm: its thin lower
    tail cannot run off to negative lengths, as the normal's can.
    """
    if stated:
        return stated, "stated"
    for variance, own_spread in DISTRIBUTIONS.items():
        if own_spread in model.options["fixed"]:
            return variance, "stated"
    if not rivals:
        return "constant_sd", "stated"
    if not model.limited:  # the mean hardly depends on the shape
        normal = [name for name in rivals if name != "lognormal"] or list(rivals)
        return min(normal, key=lambda name: rivals[name].aic), "aic"
    sound = {name: fit for name, fit in rivals.items() if not fit.doubtful} or rivals
    safest = next(iter(sound))
    if len(diagnostics.blind_ages(sound[safest], model.used)):
        return safest, "hidden"
    return min(sound, key=lambda name: sound[name].aic), "aic"
