"""A study's natural mortality, from its oldest fish and its growth curve."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import support
from agebook.files.source import Section, entry
from agebook.kinds import Fault
from agebook.study.fish import Fish
from agebook.study.schema import Age, PlusGroup, one_of
from agebook.study.topic import Run, Topic
from agebook.study.topics.growth import Growth
from agebook.study.topics.mortality import Mortality
from agebook.study.topics.weight import Weight
from agebook.units import convert_length
from support.columns import Array
from support.display import number
from support.errors import FitError, InputError, warn
from support.growth.result import GrowthFit
from support.natural_mortality import ESTIMATORS, SHAPES

LONGEVITY = "hamel_cope", "then"
LONGER = "If fish live half as long again, M is a third lower."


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
        "M is too high. M at age follows the pooled curve, even if groups have their own."
    )

    curve: GrowthFit
    options: dict[str, Any]
    estimator: str | None  # None for a stated target

    @property
    def target(self) -> float:
        return self.options["target"]

    def at(self, ages: ArrayLike) -> pd.Series:
        """M at any whole ages at which the curve gives a length."""
        return support.natural_mortality(self.curve, ages, **self.options)

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        if not ((fish := run.fish) and (growth := run.use(Growth))):
            return None
        counts = np.bincount(fish.aged["calendar_age"].to_numpy(int))
        oldest = settings.max_age or len(counts) - 1
        peak = min(max(1, int(counts.argmax())), oldest)
        first = peak if settings.first_age is None else settings.first_age
        if first > oldest:
            raise InputError(f"first_age is past the oldest age, {oldest}.", "Lower it.")
        if not oldest:
            raise FitError("No fish is a year old.", "State max_age.", kind=Fault.NO_LONGEVITY)
        estimates = _constants(growth.fit, oldest, fish.unit)
        if not (target := settings.target or estimates["m"].get(settings.estimator)):
            raise InputError(
                "An estimate from growth needs a von Bertalanffy curve.",
                "Use longevity, with",
                kind=Fault.NOT_VON_BERTALANFFY,
                settings={"estimator": "hamel_cope"},
            )
        options: dict[str, Any] = {"target": float(target), "over": (first, oldest)}
        options |= {"shape": settings.shape, "b": _power(run, settings), "offset": growth.mid_year}

        def at_age(fit: GrowthFit, **changes: Any) -> pd.Series:
            ages = np.flatnonzero(fit.predict(np.arange(oldest + 1) + growth.mid_year) > 0)
            return support.natural_mortality(fit, ages, **options | changes)

        table = at_age(growth.fit).to_frame()
        table.insert(0, "length", growth.fit.predict(table.index + growth.mid_year))
        for shape in SHAPES:
            if options["b"] or shape != "lorenzen":
                table[shape] = at_age(growth.fit, shape=shape)
        if (plain := growth.uncorrected) and plain.predict(first + growth.mid_year) > 0:
            estimates["m_uncorrected"] = _constants(plain, oldest, fish.unit)["m"]
            own = settings.target or estimates["m_uncorrected"].fillna(target)[settings.estimator]
            table["m_uncorrected"] = at_age(plain, target=own)
        table["note"] = np.where(table.index < np.argmax(counts > 0), "younger than any fish", "")

        estimator = None if settings.target else settings.estimator
        if not settings.max_age:
            _check_longevity(fish, counts, growth.fit, estimator in LONGEVITY)
        if (older := counts[oldest + 1 :].sum() / counts.sum()) > 0.01:
            warn(
                f"The stated longevity is {oldest} years, but {older:.0%} of the fish are older.",
                "Raise it, as to the oldest fish with",
                kind="fish_past_longevity",
                weight="caution",
                settings={"max_age": len(counts) - 1},
            )
        if (guess := table.loc[table["note"] != "", "m"]).max() > 3:
            warn(
                f"M at age {guess.idxmax()} is {guess.max():.1f} per year, "
                "because the curve is close to zero length there. No fish of that age was sampled.",
                "Use M from the youngest sampled age on, or add young fish.",
                kind="extrapolated",
                weight="caution",
            )
        tables = {"natural_mortality": estimates.reset_index()}
        tables["natural_mortality_at_age"] = table.reset_index()
        # The sample's own longevity gives an M that its catch curve can hardly contradict.
        if settings.max_age or estimator not in LONGEVITY:
            _check_total(table["m"], run.peek(Mortality))
        return cls(tables, growth.fit, options, estimator)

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
        young, old = self.at([first, oldest])
        return (
            f"M = {number(self.target, 3)} per year ({source}). "
            f"Scaled to that, the {shape} shape goes "
            f"from {number(young, 3)} at age {first} to {number(old, 3)} at age {oldest}."
        )


def _power(run: Run, settings: Settings) -> float | None:
    """The power of length in weight. Its doubts matter only if Lorenzen's shape is chosen."""
    chosen = settings.shape == "lorenzen"
    if settings.b:
        return settings.b
    if (weight := run.use(Weight) if chosen else run.peek(Weight)) and weight.fit.params["b"] > 0:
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


def _check_total(m: pd.Series, total: Mortality | None) -> None:
    """M is a part of Z. Doubt it if it is above the upper limit of every catch curve."""
    if not total or (rows := total.usable.dropna(subset="upper")).empty:
        return
    row = rows.loc[rows["upper"].idxmax()]
    if (natural := m.loc[row["first_age"] : row["last_age"]].mean()) > row["upper"]:
        warn(
            f"Over ages {row['first_age']:g} to {row['last_age']:g}, M averages {natural:.2f}. "
            "That is above the total mortality of the catch curve, "
            f"{row['z']:.2f} (upper limit {row['upper']:.2f}), which it cannot be.",
            "Check M and the longevity, or look for a trend in recruitment.",
            kind="above_total",
            weight="caution",
        )


def _check_longevity(fish: Fish, counts: Array, curve: GrowthFit, sets_m: bool) -> None:
    """Doubt that the oldest fish is as old as the stock's fish get.

    Unless that age `sets_m`, it only ends the ages of the scaling, and matters much less.
    """
    second, oldest = np.repeat(np.arange(len(counts)), counts)[-2:]
    grown = float(curve.predict(oldest) / curve.params["linf"])
    legal = curve.retention(oldest, max_size=fish.aged["max_size"]).mean()
    weight: Any = "caution"
    if np.isfinite(fish.oldest_known):
        kind, weight = "plus_group", "do_not_use" if sets_m else "caution"
        text = f"Ages from {fish.oldest_known:g} on are a plus group, so the longevity is unknown."
        if not sets_m:
            text = f"{text} The scaling stops short, which lowers M at every age."
    elif not sets_m:
        return
    elif legal < 0.5:
        kind = "old_fish_hidden"
        text = (
            f"The maximum size hides {min(1 - legal, 0.99):.0%} of the fish at the oldest age, "
            f"{oldest}, so the sample lacks old fish. {LONGER}"
        )
    elif oldest > 1.3 * second + 1:
        kind = "lone_oldest_fish"
        text = (
            f"M rests on one fish of age {oldest}. The next is {second}, "
            f"which would make M about {oldest / max(second, 1):.1f} times as high."
        )
    elif grown < 0.8:
        kind = "oldest_still_growing"
        text = (
            f"At the oldest age, {oldest}, the curve has reached only {grown:.0%} of L∞, "
            f"so the sample may lack old fish. {LONGER}"
        )
    elif counts.sum() < 200:  # Hamel and Cope's rule has about 1 fish in 200 reach the longevity
        kind = "few_fish"
        text = (
            f"The oldest of only {counts.sum()} fish is probably short of the longevity. {LONGER}"
        )
    else:
        return
    warn(
        text,
        "State the oldest age that is reliably known for the stock, with",
        kind=kind,
        weight=weight,
        settings={"max_age": "<years>"},
    )
