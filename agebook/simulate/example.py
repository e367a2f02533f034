"""The example study's simulated stock. `python -m agebook.simulate.example` rewrites its files."""

import numpy as np
import pandas as pd
from scipy.special import expit, log_ndtr

from agebook import published
from agebook.simulate import catch
from agebook.simulate.fish import Seed, lengths
from support.columns import Array

INCH = 25.4


def red_snapper(n_trips: int = 900, seed: Seed = 2025) -> pd.DataFrame:
    """South Atlantic red snapper, 1980 to 2024, on Shertzer and Ostrowski's population curve.

    A survey takes juveniles and has no limit. Two fleets land under the paper's limits, which
    are in `min_size`. Fish of one trip are alike in age, and in length at age (rho 0.2). All
    survey fish are aged, and a third of the others. Sexes and states grow alike.
    """
    rng = np.random.default_rng(seed)
    trips = pd.DataFrame(
        {
            "trip": [f"SIM-{number:04d}" for number in range(1, n_trips + 1)],
            "date": pd.Timestamp("1980-01-01")
            + pd.to_timedelta(np.sort(rng.integers(0, 16436, n_trips)), "D"),
            "fleet": rng.choice(
                ["commercial", "recreational", "survey"], n_trips, p=[0.36, 0.46, 0.18]
            ),
            "state": rng.choice(["NC", "SC", "GA", "FL"], n_trips, p=[0.2, 0.25, 0.15, 0.4]),
            "school": rng.standard_normal(n_trips),
            "condition": rng.standard_normal(n_trips),
        }
    )
    year, survey = trips["date"].dt.year, trips["fleet"] == "survey"
    mini = (year >= 2010) & ~survey & (rng.random(n_trips) < 0.6)
    trips.loc[mini, "date"] = pd.to_datetime(
        {"year": year, "month": 7, "day": rng.integers(8, 15, n_trips)}
    )
    trips["season"] = np.where(mini, "mini", "other")
    state_law = trips["state"].isin(["GA", "FL"]) | ((trips["state"] == "SC") & (year >= 2022))
    limits = [survey | (year < 1983), year < 1992, (year < 2010) | (state_law & ~mini)]
    trips["min_size"] = np.select(limits, [0, 12 * INCH, 20 * INCH], 0)
    trips["youngest"] = np.where(survey, 0, 1)

    fish = trips.loc[trips.index.repeat(8 + rng.geometric(1 / 28, n_trips))].reset_index(drop=True)
    noise = rng.standard_normal((2, len(fish)))
    # Z is 0.25 from the youngest age caught, through a rank that a school shares in part.
    rank = np.sqrt(0.25) * fish["school"] + np.sqrt(0.75) * noise[0]
    fish["calendar_age"] = fish["youngest"] + np.floor(-log_ndtr(rank) / 0.25).clip(0, 50)
    fish["age"] = (fish["calendar_age"] + fish["date"].dt.day_of_year / 366).round(3)
    deviate = np.sqrt(0.2) * fish["condition"] + np.sqrt(0.8) * noise[1]
    fish["length"] = lengths(published.shertzer_curve(), fish["age"].to_numpy(), deviate).round()
    fish["sex"] = rng.choice(["F", "M"], len(fish))
    unaged = (fish["fleet"] != "survey") & (rng.random(len(fish)) > 1 / 3)
    fish.loc[unaged, ["age", "calendar_age", "sex"]] = np.nan
    fish = fish[
        (fish["length"] >= fish["min_size"]) & (fish["age"].fillna(1) > 0.5) & (fish["length"] > 0)
    ]
    order = ["trip", "date", "fleet", "state", "season", "sex", "length", "age", "calendar_age"]
    fish = fish[[*order, "min_size"]].astype({"length": int, "calendar_age": "Int64"})
    return fish.reset_index(drop=True)


def reads(age: Array, cv: float, readers: int = 2, seed: Seed = 0) -> pd.DataFrame:
    """Unbiased reads of these true whole ages, in columns read1, read2 and so on."""
    noise = np.random.default_rng(seed).standard_normal((readers, len(age)))
    read = np.floor(age + 0.5 + cv * np.maximum(age, 1) * noise).clip(0)
    return pd.DataFrame(read.T, columns=[f"read{i + 1}" for i in range(readers)])


def with_life_history(fish: pd.DataFrame, seed: Seed = 13) -> pd.DataFrame:
    """The fish of `red_snapper`, with weights, stages and repeat reads.

    Survey fish of 100 mm or more are weighed and staged. A tenth of the aged fish are read twice
    more, at a CV of 5%. Median weight is 1.65e-5 L^2.99 grams, and half are mature at 330 mm.
    The fish of a trip share part of their condition, and of their readiness to spawn.
    """
    rng, n = np.random.default_rng(seed), len(fish)
    shared = rng.standard_normal((2, n))[:, pd.factorize(fish["trip"])[0]]
    condition = np.exp(0.04 * shared[0] + 0.08 * rng.standard_normal(n))
    weight = np.round(1.65e-5 * fish["length"] ** 2.99 * condition)
    mature = rng.random(n) < expit(0.025 * (fish["length"] - 330) + 0.5 * shared[1])
    stage = np.where(
        mature, np.where(fish["date"].dt.month.between(5, 9), "ripe", "resting"), "immature"
    )
    dissected = (fish["fleet"] == "survey") & (fish["length"] >= 100)
    more = pd.DataFrame({"weight": weight, "maturity": stage}).where(dissected)
    twice = reads(fish["calendar_age"].to_numpy(float, na_value=np.nan), 0.05, 2, rng)
    return fish.join([more.astype({"weight": "Int64"}), twice[rng.random(n) < 0.1].astype("Int64")])


def files() -> dict[str, pd.DataFrame]:
    """The example's data files, by name."""
    surveys = catch.surveys(seed=1972)
    catches = catch.catches(range(1981, 2001), surveys, seed=1981)
    released = np.linspace(0.05, 0.5, 20)[catches["year"] - 1981]
    catches["landings"] = (catches["catch"] * (1 - released)).round().astype(int)
    catches["discards"] = (catches["catch"] * released).round().astype(int)
    return {
        "simulated_fish.csv": with_life_history(red_snapper()).drop(columns="min_size"),
        "simulated_catch.csv": catches.drop(columns=["catch", "median"]),
        "simulated_surveys.csv": surveys,
    }


if __name__ == "__main__":
    for name, table in files().items():
        table.to_csv(published.EXAMPLE_STUDY.parent / name, index=False, lineterminator="\n")
