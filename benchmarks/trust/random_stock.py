"""A random simulated stock, a random way to sample it, and the fish that result."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr

LAST_YEAR = 2020
#: M times longevity, as in Hamel and Cope's estimator.
M_BY_LONGEVITY = 5.4
#: Fish ripen in this part of the year, and rest in the remainder.
SPAWNING = (0.33, 0.67)


@dataclass(frozen=True)
class Stock:
    """A life history, in mm, g and years. Ages count from 1 January."""

    longevity: int
    m: float
    z: float
    linf: float
    k: float
    t0: float
    cv: float
    lognormal: bool  # or else length at age is normal
    a: float  # mean weight is a L^b
    b: float
    weight_sd: float
    l50: float
    ogive_scale: float  # the length over which the log odds of being mature rise by 1
    full_age: int  # the first age that the gear fully selects
    recruitment_sd: float

    def length(self, age):
        return self.linf * (1 - np.exp(-self.k * (age - self.t0)))

    def weight(self, length):
        return self.a * length**self.b

    def weight_at_age(self, age):
        """The mean over the lengths of that age, to second order in their CV."""
        return self.weight(self.length(age)) * (1 + self.b * (self.b - 1) / 2 * self.cv**2)

    def mature(self, length):
        return expit((length - self.l50) / self.ogive_scale)


@dataclass(frozen=True)
class Design:
    """How a stock is sampled, and what the file and the study say of it."""

    fish: int
    years: int
    per_trip: float
    trip_column: bool
    schooling: float  # the correlation of ages within a trip
    trip_share: float  # the share of the variance of length at age, and of weight, among trips
    all_year: bool  # or else in June and July
    whole_ages: bool
    aged: float  # the share of the fish, chosen at random
    limit: float  # a stated minimum size for the fishery, or 0
    survey: float  # the share of trips that such a limit does not bind
    states_longevity: bool = True


def unchanged(fish, rng):
    """The step of a case that has no fault there."""


@dataclass(frozen=True)
class Case:
    """A stock, a design and perhaps a fault.

    A fault edits the table of fish in place. `before` runs when each fish has its trip, its sex
    and its own copy of the stock's parameters, and `after` when it has been caught and measured.
    A fault that the file has a column for puts it in `clue`.
    """

    stock: Stock
    design: Design
    before: Callable = unchanged
    after: Callable = unchanged
    truth: tuple[Stock, ...] = ()  # equal parts of the population, if it is not just `stock`
    counted: str | None = None  # a query for the fish whose ages are the true composition


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def random_stock(rng, longevity=(8, 50), f_over_m=(0.2, 1.2)):
    """Longevity sets M, M sets k and F, and the sizes at maturity and capture follow L∞."""
    oldest = round(log_uniform(rng, *longevity))
    m = M_BY_LONGEVITY / oldest * rng.uniform(0.9, 1.1)
    k = m / rng.uniform(1.0, 2.0)
    linf = log_uniform(rng, 300, 1200)
    t0 = np.log(1 - rng.uniform(0.03, 0.15)) / k  # the curve starts at 3% to 15% of L∞
    b = rng.uniform(2.85, 3.2)
    condition = rng.uniform(0.9, 1.7)  # Fulton's, at half of L∞
    l50 = linf * rng.uniform(0.5, 0.68)
    full_age = t0 - np.log(1 - rng.uniform(0.35, 0.55)) / k
    return Stock(
        longevity=oldest,
        m=m,
        z=m * (1 + rng.uniform(*f_over_m)),
        linf=linf,
        k=k,
        t0=t0,
        cv=rng.uniform(0.06, 0.12),
        lognormal=rng.random() < 0.5,
        a=condition * 1e-5 * (linf / 2) ** (3 - b),
        b=b,
        weight_sd=rng.uniform(0.06, 0.12),
        l50=l50,
        ogive_scale=l50 * rng.uniform(0.04, 0.08),
        full_age=max(1, round(full_age)),
        recruitment_sd=rng.uniform(0.05, 0.25),
    )


def random_design(rng, stock, **chosen):
    """A design, with any parts that a fault needs `chosen`.

    A file with no trip column is of fish that were sampled one by one, so it has no trip effects.
    """
    trips = rng.random() < 0.8
    limit = round(stock.length(stock.full_age + 0.5) * rng.uniform(0.85, 1.1))
    design = Design(
        fish=round(log_uniform(rng, 800, 4000)),
        years=int(rng.integers(1, 21)),
        per_trip=rng.uniform(6, 20) if trips else 1,
        trip_column=trips,
        schooling=rng.uniform(0.02, 0.15) if trips else 0,
        trip_share=rng.uniform(0.02, 0.2) if trips else 0,
        all_year=rng.random() < 0.7,
        whole_ages=rng.random() < 0.5,
        aged=rng.uniform(0.5, 0.9) if rng.random() < 0.3 else 1,
        limit=limit if rng.random() < 0.3 else 0,
        survey=rng.uniform(0.25, 0.5),
    )
    return replace(design, **chosen)


def year_classes(stock, design, rng):
    """The strength of each year class, counting back from that of the last year."""
    return rng.lognormal(0, stock.recruitment_sd, design.years + stock.longevity)


def sample(case, recruits, rng):
    """The fish of a case, as they are recorded. `true_age` is the whole age that they have."""
    fish = _places(case.stock, case.design, rng)
    case.before(fish, rng)
    _catch(fish, case, recruits, rng)
    _measure(fish, case, rng)
    case.after(fish, rng)
    return fish


def _places(stock, design, rng):
    """A row for each fish that is to be caught: its trip, and the rules that it lives by."""
    if design.per_trip > 1:
        effort = rng.gamma(3, size=round(design.fish / design.per_trip))
        sizes = rng.multinomial(design.fish, effort / effort.sum())
    else:
        sizes = np.ones(design.fish, int)
    n = len(sizes)
    first_day, last_day = (0, 365) if design.all_year else (152, 212)
    survey = rng.random(n) < design.survey
    trips = {
        "trip": np.arange(n),
        "year": LAST_YEAR - rng.integers(design.years, size=n),
        "season": (rng.integers(first_day, last_day, n) + 0.5) / 365,
        "survey": survey,
        "lot": rng.random(n),  # by which a fault picks its trips
        "trip_age": rng.normal(size=n),
        "trip_length": rng.normal(size=n),
        "trip_weight": rng.normal(size=n),
        "min_size": np.where(survey, 0.0, design.limit),
    }
    rules = {
        "max_size": np.inf,
        "undersized": 0.0,  # the chance that a fish under the minimum is kept
        "hook50": -np.inf,  # the length at which the gear holds half of the fish
        "dome": 0.0,  # the rate at which selectivity falls after the full age
        "earlier_z": stock.z,
        "years_at_z": np.inf,  # for how long `z` has held, after `earlier_z`
    }
    columns = {name: np.repeat(values, sizes) for name, values in trips.items()}
    columns["female"] = rng.random(design.fish) < 0.5
    return pd.DataFrame(columns | asdict(stock) | rules)


def _within_trips(trip_effect, share, rng):
    """Standard normal values, with this share of their variance among trips."""
    return np.sqrt(share) * trip_effect + np.sqrt(1 - share) * rng.normal(size=len(trip_effect))


def _cumulative_ages(fish, ages, recruits):
    """For each row, the share of the fish that meet the gear and are of each age or younger."""
    z, earlier_z, years_at_z, full_age, dome, year = (
        fish[[name]].to_numpy()
        for name in ("z", "earlier_z", "years_at_z", "full_age", "dome", "year")
    )
    recent = np.minimum(ages, years_at_z)
    alive = recruits[LAST_YEAR - year + ages] * np.exp(-z * recent - earlier_z * (ages - recent))
    selected = np.minimum(ages / full_age, 1) ** 3 * np.exp(-dome * np.fmax(ages - full_age, 0))
    totals = np.cumsum(alive * selected, axis=1)
    return totals / totals[:, -1:]


def _catch(fish, case, recruits, rng):
    """Give each row an age and a length, drawing again until the gear and the law keep the fish."""
    stock, design = case.stock, case.design
    ages = np.arange(1, stock.longevity + 1)
    cumulative = _cumulative_ages(fish, ages, recruits)
    columns = {name: fish[name].to_numpy() for name in fish}
    age, length = np.zeros(len(fish), int), np.zeros(len(fish))
    empty = np.arange(len(fish))
    while len(empty):
        row = {name: values[empty] for name, values in columns.items()}
        # Ages are drawn by their rank, so that schooling leaves the composition as it is.
        rank = ndtr(_within_trips(row["trip_age"], design.schooling, rng))
        age[empty] = ages[(cumulative[empty] < rank[:, None]).sum(axis=1)]
        mean = row["linf"] * (1 - np.exp(-row["k"] * (age[empty] + row["season"] - row["t0"])))
        scatter = stock.cv * _within_trips(row["trip_length"], design.trip_share, rng)
        factor = np.exp(scatter - stock.cv**2 / 2) if stock.lognormal else 1 + scatter
        drawn = np.round(mean * factor)
        length[empty] = drawn

        chance = expit((drawn - row["hook50"]) / (0.04 * stock.linf))
        chance *= np.where(drawn < row["min_size"], row["undersized"], 1)
        chance *= drawn <= row["max_size"]
        empty = empty[rng.random(len(empty)) >= chance]
    fish["true_age"], fish["age"], fish["length"] = age, age, length


def _measure(fish, case, rng):
    """Weigh and stage each fish, and choose those to age."""
    stock, design = case.stock, case.design
    scatter = stock.weight_sd * _within_trips(fish["trip_weight"], design.trip_share, rng)
    condition = np.exp(scatter - stock.weight_sd**2 / 2)
    fish["weight"] = fish["a"] * fish["length"] ** fish["b"] * condition
    chance = expit((fish["length"] - fish["l50"]) / fish["ogive_scale"])
    fish["mature"] = rng.random(len(fish)) < chance
    fish["aged"] = rng.random(len(fish)) < design.aged
