"""A study's natural mortality, from its oldest fish and its growth curve."""

from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import support
from agebook.checks import natural_mortality as checks
from agebook.checks.passing import TOLERANCES, Link
from agebook.files.source import Section, entry
from agebook.kinds import Fault
from agebook.study.schema import Age, PlusGroup, one_of
from agebook.study.topic import Run, Topic, stack
from agebook.study.topics.growth import Growth
from agebook.study.topics.mortality import Mortality
from agebook.study.topics.weight import Weight
from agebook.units import convert_length
from support.columns import Array
from support.display import number
from support.errors import FitError, InputError
from support.growth.result import GrowthFit
from support.natural_mortality import ESTIMATORS, SHAPES

LONGEVITY = "hamel_cope", "then"


class Settings(Section):
    """Natural mortality."""

    max_age: PlusGroup | None = entry(None, "The stock's longevity. Default: the oldest fish.")
    estimator: Annotated[str, one_of("estimator", ESTIMATORS)] = entry(
        "hamel_cope", f"The constant M to scale to: {', '.join(ESTIMATORS)}."
    )
    target: float | None = entry(None, "Or a constant M of your own, per year.", gt=0)
    shape: Annotated[str, one_of("shape", SHAPES)] = entry(
        "length_inverse", f"Of M at age: {', '.join(SHAPES)}."
    )
    first_age: Age | None = entry(
        None, "M averages the target from this age to max_age. Default: the commonest, or 1."
    )
    b: float | None = entry(None, "For lorenzen. Default: the length-weight line's.", gt=0)


class Schedule(NamedTuple):
    """M at age for one group: its curve, and the options of `natural_mortality`."""

    curve: GrowthFit
    options: dict[str, Any]


@dataclass(frozen=True, eq=False)
class NaturalMortality(Topic):
    """A constant M, and M at age scaled to it. `options` are those of `natural_mortality`."""

    name = key = "natural_mortality"
    title = "Natural mortality"
    section = Settings, entry(Settings(), "Natural mortality.")
    needs = "a file of aged fish under ages"
    assumes = (
        "M is predicted from other stocks, and is not measured in this one. "
        "The oldest fish stands for the stock's longevity: if fishing has removed the old fish, "
        "M is too high. Groups with their own curves share one longevity."
    )

    curve: GrowthFit
    options: dict[str, Any]
    estimator: str | None  # None for a stated target
    by: str | None
    groups: dict[Any, Schedule]

    @property
    def target(self) -> float:
        return self.options["target"]

    def at(self, ages: ArrayLike) -> pd.Series:
        """M at any whole ages at which the curve gives a length."""
        return support.natural_mortality(self.curve, ages, **self.options)

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        # An M from longevity owes only its shape to the curve. One from growth owes it everything.
        from_growth = not settings.target and settings.estimator not in LONGEVITY
        link = Link() if from_growth else Link(tolerance=TOLERANCES["natural_mortality"])
        fish, growth = run.fish, run.use(Growth, link)
        if not (fish and growth):
            return None
        counts = np.bincount(fish.aged["calendar_age"].to_numpy(int))
        first, oldest = _scaling_ages(counts, settings)
        estimates = _constants(growth.fit, oldest, fish.unit)
        estimator = None if settings.target else settings.estimator
        target = settings.target or estimates["m"].get(settings.estimator)
        if not target:
            raise InputError(
                "An estimate from growth needs a von Bertalanffy curve.",
                "Use longevity, with",
                kind=Fault.NOT_VON_BERTALANFFY,
                settings={"estimator": "hamel_cope"},
            )
        options = {
            "target": float(target),
            "over": (first, oldest),
            "shape": settings.shape,
            "b": _power(run, settings),
            "offset": growth.mid_year,
        }
        table = _by_shape(growth.fit, options)
        uncorrected = growth.uncorrected
        if uncorrected and uncorrected.predict(first + growth.mid_year) > 0:
            estimates["m_uncorrected"] = _constants(uncorrected, oldest, fish.unit)["m"]
            own = estimates["m_uncorrected"].fillna(target)[estimator] if estimator else target
            table["m_uncorrected"] = _at_age(uncorrected, options | {"target": own})
        table = _noted(table, counts)

        groups = {}
        for label, curve in growth.curves().items():
            own = _constants(curve, oldest, fish.unit)["m"].get(estimator, target)
            groups[label] = Schedule(curve, options | {"target": float(own)})
        each = {label: _noted(_by_shape(*one), counts) for label, one in groups.items()}

        from_longevity = estimator in LONGEVITY
        if settings.max_age:
            checks.check_stated_longevity(counts, oldest)
        else:
            checks.check_oldest_fish(fish, counts, growth.fit, from_longevity)
        shown = pd.concat(each.values()) if each else table
        checks.check_unsampled_ages(shown.loc[shown["note"] != "", "m"])
        # The sample's own longevity gives an M that its catch curve can hardly contradict.
        if (settings.max_age or not from_longevity) and (total := run.peek(Mortality)):
            checks.check_total(table["m"], total.usable)

        tables = {
            "natural_mortality": estimates.reset_index(),
            "natural_mortality_at_age": table.reset_index(),
        }
        if each:
            by_group = stack({label: own.reset_index() for label, own in each.items()}, "group")
            order = ["group", *tables["natural_mortality_at_age"]]
            tables["natural_mortality_at_age_by_group"] = by_group.reindex(columns=order)
        return cls(
            tables=tables,
            curve=growth.fit,
            options=options,
            estimator=estimator,
            by=growth.settings.by if groups else None,
            groups=groups,
        )

    def headline(self) -> str:
        (first, oldest), shape = self.options["over"], SHAPES[self.options["shape"]]
        source = "as the study states"
        if self.estimator:
            row = self.tables["natural_mortality"].set_index("estimator").loc[self.estimator]
            source = ESTIMATORS[self.estimator]
            if row["sd_log"] > 0:
                source += (
                    f"; 95% prior limits {number(row['lower'], 2)} to {number(row['upper'], 2)}"
                )

        def ends(schedule: Schedule) -> str:
            young, old = support.natural_mortality(
                schedule.curve, [first, oldest], **schedule.options
            )
            return f"from {number(young, 3)} at age {first} to {number(old, 3)} at age {oldest}"

        each = [f"{ends(one)} for {self.by} {label}" for label, one in self.groups.items()]
        declines = ", and ".join(each) or ends(Schedule(self.curve, self.options))
        # An estimator that reads the growth curve gives each group a level of its own.
        pooled, scaled = (" for all fish", "For each group") if each else ("", "Scaled to that")
        return (
            f"M = {number(self.target, 3)} per year{pooled} ({source}). "
            f"{scaled}, {shape} M declines {declines}."
        )


def _noted(table: pd.DataFrame, counts: Array) -> pd.DataFrame:
    unsampled = table.index < np.argmax(counts > 0)
    return table.assign(note=np.where(unsampled, "younger than any fish", ""))


def _power(run: Run, settings: Settings) -> float | None:
    """The power of length in weight. Its doubts matter only if Lorenzen's shape is chosen."""
    chosen = settings.shape == "lorenzen"
    if settings.b:
        return settings.b
    weight = (
        run.use(Weight, Link(tolerance=TOLERANCES["natural_mortality"]))
        if chosen
        else run.peek(Weight)
    )
    if weight and weight.fit.params["b"] > 0:
        return float(weight.fit.params["b"])
    if chosen:
        raise InputError(
            "Lorenzen's shape needs the power of the length-weight line.",
            "Map a weight column, or state the power, as in",
            kind=Fault.NO_POWER,
            settings={"b": 3},
        )
    return None


def _constants(fit: GrowthFit, oldest: int, unit: str) -> pd.DataFrame:
    """The estimators from growth were made for von Bertalanffy's k, and no other curve's."""
    linf, k = convert_length(fit.params["linf"], unit, "cm"), fit.params["k"]
    if fit.curve.removeprefix("seasonal_") == "von_bertalanffy" and min(linf, k) > 0:
        return support.constant_mortality(oldest, k, linf)
    return support.constant_mortality(oldest)


def _at_age(curve: GrowthFit, options: dict[str, Any]) -> pd.Series:
    """M at each age up to the oldest, but for any at which the curve gives no length yet."""
    _, oldest = options["over"]
    ages = np.flatnonzero(curve.predict(np.arange(oldest + 1) + options["offset"]) > 0)
    return support.natural_mortality(curve, ages, **options)


def _by_shape(curve: GrowthFit, options: dict[str, Any]) -> pd.DataFrame:
    """By age: the mid-year length, M in the chosen shape, and M in each shape that can be had."""
    table = _at_age(curve, options).to_frame()
    table.insert(0, "length", curve.predict(table.index + options["offset"]))
    for shape in SHAPES:
        if options["b"] or shape != "lorenzen":
            table[shape] = _at_age(curve, options | {"shape": shape})
    return table


def _scaling_ages(counts: Array, settings: Settings) -> tuple[int, int]:
    """The first and last ages over which M averages the target. `counts` are fish by age."""
    oldest = settings.max_age or len(counts) - 1
    first = settings.first_age
    if first is None:
        first = min(max(1, int(counts.argmax())), oldest)
    if first > oldest:
        raise InputError(f"first_age is past the oldest age, {oldest}.", "Lower it.")
    if not oldest:
        raise FitError("No fish is a year old.", "State max_age.", kind=Fault.NO_LONGEVITY)
    return first, oldest
