"""What each exported row is worth, as a number of independent fish."""

import numpy as np
import pandas as pd

#: The columns that tell one sample from another. `fleet` is a place in `Samples.fleets`.
SAMPLE = ["fleet", "year"]
#: How each of the rules under export.sample_size is worded, for a composition of some `value`.
RULES = {
    "effective": "the number of independent fish that they are worth, given any weights and the "
    "correlation of {value} within trips, which is estimated from all of a fleet's years",
    "trips": "the number of their trips",
    "fish": "the number of fish",
}


def sizes(
    fish: pd.DataFrame, rows: list[str], value: str, given: str | None = None
) -> pd.DataFrame:
    """For each row: its `fish`, its `trips`, and the `effective` number of fish.

    If fish of weights w have the correlation ρ within a trip, whose weights add up to W, their
    mean is as precise as that of (Σ w)² / Σ [(1 - ρ) w² + ρ W²] independent fish. For equal trips
    of m fish that is Chih's n / [1 + (m - 1) ρ]. If the rows hold another column `given`, ρ is
    that of what this column leaves unexplained.
    """
    rho = correlations(fish, value, given)["rho"]
    by_trip = fish.assign(square=fish["weight"] ** 2).groupby([*rows, "trip"])
    trips = by_trip.agg(fish=("weight", "size"), weight=("weight", "sum"), square=("square", "sum"))
    own = rho[trips.index.get_level_values("fleet")].to_numpy()
    variance = (1 - own) * trips["square"] + own * trips["weight"] ** 2
    total = trips.assign(trips=1, variance=variance).groupby(rows).sum()
    effective = (total["weight"] ** 2 / total["variance"]).round(3)
    return total[["fish", "trips"]].assign(effective=effective)


def correlations(fish: pd.DataFrame, value: str, given: str | None = None) -> pd.DataFrame:
    """By fleet: `rho` within trips, and the degrees of freedom `df` between them.

    It comes from one analysis of variance, of trips within years. Where no year has two trips it
    cannot be estimated, and is 1, so that each trip counts as one fish.
    """
    cell = [fish[name] for name in (SAMPLE if given is None else [*SAMPLE, "sex", given])]
    values = fish[value].astype(float)
    fish = fish.assign(deviation=values - values.groupby(cell).transform("mean"))
    found = {fleet: _analysis_of_variance(own) for fleet, own in fish.groupby("fleet")}
    return pd.DataFrame(found.values(), list(found), ["rho", "df"])


def _analysis_of_variance(fish: pd.DataFrame) -> tuple[float, int]:
    trips = fish.groupby(["year", "trip"])["deviation"].agg(["size", "mean"])
    m = trips["size"]
    in_year = m.groupby("year").transform("sum")
    df_between, df_within = len(trips) - fish["year"].nunique(), len(fish) - len(trips)
    if not (df_between and df_within):
        return 1.0, df_between
    between = (m * trips["mean"] ** 2).sum()
    within = (fish["deviation"] ** 2).sum() - between
    between, within = between / df_between, within / df_within
    usual_size = (len(fish) - (m**2 / in_year).sum()) / df_between
    spread = between + (usual_size - 1) * within
    rho = (between - within) / spread if spread > 0 else 0
    return float(np.clip(rho, 0, 1)), df_between
