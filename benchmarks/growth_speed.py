"""Time the growth fit beside TMB (or plain SciPy, where R or TMB is absent), on simulated fish.

The two take turns, so that both meet the same machine. Each figure is a median of CPU times.
"""

import shutil
import subprocess
import time
import timeit
import tracemalloc
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from scipy import optimize, stats
from threadpoolctl import threadpool_limits

from agebook import published
from agebook.simulate.fish import landings
from support import fit_growth
from support.errors import collected

HERE = Path(__file__).parent
FOLDER = HERE.parent / "_build" / "benchmarks"  # keeps the compiled model between runs
N, PAIRS = 82_438, 5


def stock(n, ties=True):
    """Fish under three limits (none, 12 and 20 inches), aged to the day unless `ties` is off."""
    fish = landings(published.shertzer_curve(), n, [0, 304.8, 508], youngest=0.5)
    fish["trip"] = np.arange(n) // 20
    if not ties:
        fish["age"] += np.random.default_rng(1).uniform(-0.5, 0.5, n) / 365
    return fish


def seconds(call, repeat):
    return np.median(timeit.repeat(call, timer=time.process_time, number=1, repeat=repeat))


def ours(fish):
    fit = fit_growth(fish, min_size="min_size")
    return fit.params, fit.bse


@contextmanager
def tmb(fish):
    """A function that fits once in a waiting R, and gives the time, the estimates and the SEs."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    shutil.copy2(HERE / "growth.cpp", FOLDER)
    fish.to_csv(FOLDER / "fish.csv", index=False)
    command, pipe = ["Rscript", str(HERE / "growth.R"), "fish.csv"], subprocess.PIPE
    with subprocess.Popen(command, cwd=FOLDER, stdin=pipe, stdout=pipe, text=True) as r:

        def fit():
            print(file=r.stdin, flush=True)
            line = next(line for line in r.stdout if line.startswith("result"))
            values = np.array(line.split()[1:], dtype=float)
            return values[0], values[1:5], values[5:]

        yield fit


@contextmanager
def plain_scipy(fish):
    age, length, limit = (fish[name].to_numpy() for name in ("age", "length", "min_size"))
    limit = np.where(limit > 0, limit, -np.inf)

    def natural(x):
        return np.array([np.exp(x[0]), np.exp(x[1]), x[2], np.exp(x[3])])

    def cost(x):
        linf, k, t0, sd = natural(x)
        mean = linf * (1 - np.exp(-k * (age - t0)))
        return np.mean(stats.norm.logsf(limit, mean, sd) - stats.norm.logpdf(length, mean, sd))

    def fit():
        return optimize.minimize(cost, [np.log(900), np.log(0.2), 0, np.log(60)], tol=1e-7)

    yield lambda: (seconds(fit, 1), natural(fit().x), None)


def has_tmb():
    probe = ["Rscript", "-e", "library(TMB)"]
    return shutil.which("Rscript") and not subprocess.run(probe, capture_output=True).returncode


def against_baseline():
    name, baseline = ("TMB", tmb) if has_tmb() else ("SciPy", plain_scipy)
    for ties in (False, True):
        fish, pairs = stock(N, ties), []
        with baseline(fish) as fit_theirs:
            for _ in range(PAIRS):
                theirs, estimates, errors = fit_theirs()
                pairs.append((seconds(partial(ours, fish), 15), theirs))
        (mine, theirs), ratios = np.median(pairs, axis=0), [b / a for a, b in pairs]
        params, bse = ours(fish)
        print(
            f"{'Aged to the day' if ties else 'No two ages equal'}: "
            f"{mine * 1e3:.1f} ms, {name} {theirs:.2f} s, {np.median(ratios):.0f} times faster "
            f"({min(ratios):.0f} to {max(ratios):.0f} over {PAIRS} pairs). "
            f"Estimates differ by {np.abs(params / estimates - 1).max():.0e}"
            + ("" if errors is None else f", SEs by {np.abs(bse / errors - 1).max():.0e}")
        )
    fit = fit_growth(fish, min_size="min_size", cluster="trip")
    mine = seconds(partial(fit.bootstrap, 1000), 1)
    print(f"1,000 trip-bootstrap refits: {mine:.2f} s, or {mine / theirs:.1f} {name} fits")


def scaling():
    for ties in (True, False):
        times = [seconds(partial(ours, stock(n, ties)), 3) for n in (N, 10 * N, 100 * N)]
        fish = stock(10_000_000, ties)
        tracemalloc.start()
        fit_growth(fish, min_size="min_size", cluster="trip")
        peak = tracemalloc.get_traced_memory()[1] + fish.memory_usage().sum()
        tracemalloc.stop()
        print(
            f"{'Aged to the day' if ties else 'No two ages equal'}: "
            f"10 times the fish takes {times[1] / times[0]:.1f} times as long, "
            f"and 10 times more {times[2] / times[1]:.1f}. "
            f"Ten million fish with trips peak at {peak / 1e9:.2f} GB, data included"
        )


if __name__ == "__main__":
    with collected(), threadpool_limits(1):
        against_baseline()
        scaling()
