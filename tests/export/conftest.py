from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from agebook.export.models import export
from agebook.export.settings import Settings
from agebook.study import run_study

WHOLE = """
species: Test
ages: {file: fish.csv}
growth: {by: sex, variance: constant_cv}
weight: {unit: g}
maturity: {mature: ripe}
proportion_male: {male: M, female: F, ignore: U}
key: {by: [fleet, year], separate: true, plus_group: 8, replicates: 2}
design_effects: {by: [fleet, year], replicates: 2}
length_at_age: {min_n: 30}
export:
  fleets:
    - {number: 2, where: {fleet: hook}, part: retained}
    - {number: 5, where: {fleet: trap}, month: 5, ages: conditional}
  oldest_age: 20
  age_bins: {from: 1, to: 8}
  population_bins: {from: 10 cm, to: 120 cm, width: 2 cm}
  length_bins: {from: 26 cm, to: 90 cm, width: 4 cm}
"""


@pytest.fixture(scope="session")
def simulated():
    """Simulated fish in mm and g: 15 trips for each of two fleets and years, born on 1 January."""

    def make(t0=-0.41, n=2400):
        rng = np.random.default_rng(7)
        trip = np.arange(n) % 60
        day = rng.integers(0, 365, 60)[trip]
        whole = 1 + rng.poisson(rng.uniform(1, 5, 60)[trip])
        age, sex = whole + day / 365, rng.choice(["F", "M", "U"], n, p=[0.45, 0.45, 0.1])
        linf = 890.03 * np.select([sex == "F", sex == "M"], [1.03, 0.97], 1)
        length = linf * -np.expm1(-0.23 * (age - t0)) * rng.normal(1, 0.08, n)
        fish = {
            "trip": [f"TRIP-{number:04d}" for number in trip],
            "fleet": np.where(trip % 2, "hook", "trap"),
            "date": pd.to_datetime((2010 + trip // 30).astype(str)) + pd.to_timedelta(day, "D"),
            "sex": sex,
            "age": age.round(4),
            "length": length.round(1),
            "weight": (2e-5 * length**2.95 * rng.lognormal(0, 0.1, n)).round(),
            "maturity": np.where(rng.logistic(2.5, 0.6, n) < whole, "ripe", "immature"),
        }
        reads = np.floor(rng.normal(whole + 0.5, 0.07 * whole, (2, n))).clip(0)
        return pd.DataFrame(fish).assign(read1=reads[0], read2=reads[1])

    return make


@pytest.fixture(scope="session")
def whole(tmp_path_factory, simulated):
    """The results of a study with every topic of fish. A third of its fish are not aged."""
    folder, fish = tmp_path_factory.mktemp("whole"), simulated()
    fish.loc[fish.index // 60 % 3 == 0, "age"] = None
    fish.to_csv(folder / "fish.csv", index=False)
    (folder / "study.yml").write_text(WHOLE)
    return run_study(folder)


@pytest.fixture(scope="session")
def exported(tmp_path_factory):
    """Export results, with some export keys changed. Returns the folder, and what was told."""
    done = {}

    def run(results, model="ss3", force=False, **keys):
        if (case := (results, model, force, str(keys))) not in done:
            changes, out = Settings.model_validate(keys), tmp_path_factory.mktemp(model)
            section = results.study.export.model_copy(update={k: getattr(changes, k) for k in keys})
            results = replace(results, study=results.study.model_copy(update={"export": section}))
            done[case] = out, " ".join(export(results, model, out, force))
        return done[case]

    return run
