"""Chih's experiment: samples of one stock, skewed by length, that look like different stocks."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from agebook.simulate.fish import skewed_sample
from support import age_frequency, columns, fit_growth, length_at_age
from support.errors import collected
from support.growth.compare import GroupFits
from support.reweighting import Reweighting

#: Each sample's tilt toward long fish, and its longest fish. The paper's own are only drawn.
DESIGNS = {
    "Long-fish stand-in": (0.6, np.inf),
    "Short-fish stand-in": (-0.3, 600),
    "Random": (0, np.inf),
}
STAND_INS = list(DESIGNS)[:2]
Views = dict[str, dict[str, pd.DataFrame]]


def stand_ins(population: pd.DataFrame, n: int = 2000) -> pd.DataFrame:
    """The three samples in one frame: sample, age, length."""
    parts = [
        skewed_sample(population, n, *design, seed=seed).assign(sample=name)
        for seed, (name, design) in enumerate(DESIGNS.items())
    ]
    return pd.concat(parts, ignore_index=True)


def length_frequencies(samples: pd.DataFrame, population: pd.DataFrame) -> pd.DataFrame:
    """Shares in 25 mm classes, by their midpoints: a column for each sample and the population."""
    groups = {**dict(iter(samples.groupby("sample", sort=False))), "Population": population}
    middles = {
        name: 25 * columns.length_bins(part["length"].to_numpy(), 25) + 12.5
        for name, part in groups.items()
    }
    shares = {
        name: pd.Series(values).value_counts(normalize=True) for name, values in middles.items()
    }
    return pd.DataFrame(shares).sort_index().fillna(0).loc[200:950]


def _view(fish: pd.DataFrame, weights: str | None) -> dict[str, pd.Series]:
    ages = np.arange(1, 21)
    with collected():
        return {
            "Growth curves": pd.Series(fit_growth(fish, weights=weights).predict(ages), ages),
            "Mean length at age": length_at_age(fish, weights=weights)["mean"].loc[2:10],
            "Age frequencies": age_frequency(fish, weights=weights)["proportion"].loc[1:10],
        }


def views(samples: pd.DataFrame, population: pd.DataFrame) -> Views:
    """For each kind of result, as sampled and reweighted: the stand-ins beside the population."""
    whole = _view(population, None)
    result: Views = {what: {} for what in whole}
    for title, weights in {"As sampled": None, "Reweighted": "weight"}.items():
        seen = {name: _view(samples[samples["sample"] == name], weights) for name in STAND_INS}
        for what, panels in result.items():
            of_samples = {name: view[what] for name, view in seen.items()}
            panels[title] = pd.DataFrame(of_samples | {"Population": whole[what]})
    return result


def outcome(
    seen: Views, raw: GroupFits, repaired: GroupFits, weights: Mapping[str, Reweighting]
) -> pd.DataFrame:
    """For each stand-in, before and after: its errors, and the test against the random sample."""
    rows = {}
    for name in STAND_INS:
        for title, groups in {"As sampled": raw, "Reweighted": repaired}.items():
            curves, ages = seen["Growth curves"][title], seen["Age frequencies"][title].fillna(0)
            rows[name, title] = {
                "Curve error at age 8 (mm)": curves.at[8, name] - curves.at[8, "Population"],
                "Ages misplaced (%)": 50 * (ages[name] - ages["Population"]).abs().sum(),
                "Lengths with no otoliths (%)": 100 * weights[name].uncovered,
                "p": groups.test([name, "Random"]).at["all", "p"],
            }
    return pd.DataFrame(rows).T.rename_axis(["sample", "fish"])
