"""Error rates, power and interval coverage when fish are sampled by trip.

Usage: python benchmarks/cluster_tests.py [black_sea_bass.csv]
"""

import sys
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from agebook.simulate.trip_trials import coverage, rejected, rejection_rates
from support import compare_growth
from support.replicates import run_replicates


def report(title, trial, trips, **options):
    cases = [
        {"n_trips": n, "limit": limit, "weighted": weighted}
        for n, limit, weighted in product(trips, [0, 508], [False, True])
    ]
    table = pd.DataFrame([case | dict(trial(**case, **options, workers=-1)) for case in cases])
    print(f"\n{title} (%)\n{table.round(1).to_string(index=False)}", flush=True)


def random_split(fish, collections, rng):
    """Two groups of real collections, drawn at random, so that no true difference exists."""
    group = np.full(fish["trip"].max() + 1, np.nan)
    group[rng.choice(len(group), 2 * collections, replace=False)] = np.arange(2 * collections) % 2
    fish = fish.assign(group=group[fish["trip"]]).dropna()
    return rejected(compare_growth(fish, "group", age="Age", length="TL", cluster="trip"))


if __name__ == "__main__":
    report("95% intervals that cover the truth, of 2,000", coverage, [50, 100], replicates=2000)
    report("True null rejected, of 1,000", rejection_rates, [20, 40])
    report("6% difference found, of 1,000", rejection_rates, [40], scale=1.06)
    for path in sys.argv[1:]:
        bass = pd.read_csv(path)
        bass = bass[["Age", "TL"]].assign(trip=pd.factorize(bass["collection"])[0])
        for size in (100, 400):
            draws = run_replicates(partial(random_split, bass, size), 1000, workers=-1)
            rates = 100 * pd.DataFrame(draws).mean(skipna=False)
            print(f"\nTrue null rejected, {size} real collections a group, of 1,000 (%)")
            print(rates.round(1).to_frame().T.to_string(index=False))
