"""Simulated fish as an analyst would have them: a file with many columns, and a study.yml."""

import numpy as np
import pandas as pd

from benchmarks.trust.random_stock import SPAWNING

SYLLABLES = [first + second for first in "bdgklmnprstvz" for second in "aeiou"]


def random_words(n, rng):
    """Different words that mean nothing."""
    words = {}
    while len(words) < n:
        words["".join(rng.choice(SYLLABLES, 3))] = None
    return list(words)


def fish_file(fish, case, rng):
    """The file, and what each of its columns with a random header really holds."""
    design = case.design
    new_year = pd.to_datetime(fish["year"].astype(str), format="%Y")
    date = new_year + pd.to_timedelta((fish["season"] * 365).astype(int), unit="D")
    age = fish["age"] if design.whole_ages else (fish["age"] + fish["season"]).round(3)
    ripe = fish["season"].between(*SPAWNING)
    known = {
        "date": date,
        "age": age.where(fish["aged"]),
        "length": fish["length"],
        "weight": fish["weight"].round(1).clip(lower=0.1),
        "maturity": np.select([~fish["mature"], ripe], ["immature", "ripe"], "resting"),
    }
    if design.trip_column:
        known["trip"] = "T" + fish["trip"].astype(str)
    if design.limit:
        known["fleet"] = np.where(fish["survey"], "survey", "fishery")

    others = _meaningless(fish, rng) | _outcomes(fish, case.stock, rng)
    sex = np.where(fish["female"], "F", "M")
    if rng.random() < 0.5:
        known["sex"] = sex
    else:
        others["sex"] = sex
    if "clue" in fish:
        is_number = pd.api.types.is_float_dtype(fish["clue"])
        others["the fault's clue"] = fish["clue"] if is_number else _labels(fish["clue"], rng)

    holds = dict(zip(random_words(len(others), rng), others, strict=True))
    file = pd.DataFrame(known | {header: others[meaning] for header, meaning in holds.items()})
    return file[rng.permutation(file.columns)], holds


def study_file(case):
    """The lines of study.yml, after that of the species."""
    design = case.design
    birthday = ", birthday: 01-01" if design.whole_ages and design.all_year else ""
    lines = [
        "simulated: true",
        f"ages: {{file: fish.csv{birthday}}}",
        "weight: {unit: g}",
        "maturity: {mature: [ripe, resting]}",
    ]
    if design.limit:
        lines.append(f"size_limits: {{min: {design.limit}, where: {{fleet: fishery}}}}")
    if design.states_longevity:
        lines.append(f"natural_mortality: {{max_age: {case.stock.longevity}}}")
    return "\n".join(lines) + "\n"


def _labels(codes, rng):
    """A random word for each code."""
    codes = np.asarray(codes, int)
    return np.array(random_words(codes.max() + 1, rng))[codes]


def _meaningless(fish, rng):
    """Labels and numbers, of trips and of single fish, that bear on nothing."""
    columns = {}
    for unit, owner in {"trip": fish["trip"].to_numpy(), "fish": np.arange(len(fish))}.items():
        n = owner.max() + 1
        for i in range(rng.integers(1, 4)):
            shares = rng.dirichlet(np.full(rng.integers(2, 9), 2.0))
            codes = rng.choice(len(shares), n, p=shares)
            columns[f"{unit} label {i + 1}"] = _labels(codes[owner], rng)
        for i in range(rng.integers(1, 3)):
            numbers = rng.lognormal(rng.uniform(2, 5), rng.uniform(0.2, 0.8), n)
            columns[f"{unit} number {i + 1}"] = numbers.round(1)[owner]
    return columns


def _outcomes(fish, stock, rng):
    """Two to four columns that follow from size or age."""

    def noisy(values, sd):
        return values * rng.lognormal(0, sd, len(fish))

    graded = noisy(fish["weight"], 0.1)
    market = np.digitize(graded, graded.quantile([0.4, 0.8]))
    stage = np.where(fish["mature"], rng.integers(3, 6, len(fish)), rng.integers(1, 3, len(fish)))
    otolith = 0.02 * (fish["true_age"] + fish["season"]) ** 0.8 * fish["length"] / stock.linf
    columns = {
        "market category": _labels(market, rng),
        "maturity stage": stage,
        "another length": noisy(fish["length"] * rng.uniform(0.8, 0.95), 0.01).round(),
        "otolith weight": noisy(otolith, 0.12).round(4).where(fish["aged"]),
    }
    kept = rng.choice(list(columns), rng.integers(2, 5), replace=False)
    return {str(name): columns[name] for name in kept}
