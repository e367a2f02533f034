"""Time the growth fit beside TMB (or plain SciPy, where R or TMB is absent), on simulated fish."""

import shutil
import subprocess
import tempfile
import timeit
import tracemalloc
from pathlib import Path

import numpy as np
from scipy import optimize, stats

from support import fit_growth, published
from support.errors import collected
from support.simulate.fish import landings

HERE = Path(__file__).parent
N = 82_438


def stock(n, ties=True):
    """Fish under three limits (none, 12 and 20 inches), aged to the day unless `ties` is off."""
    fish = landings(published.shertzer_curve(), n, [0, 304.8, 508], youngest=0.5)
    fish["trip"] = np.arange(n) // 20
    if not ties:
        fish["age"] += np.random.default_rng(1).uniform(-0.5, 0.5, n) / 365
    return fish


def seconds(call, repeat=15):
    return min(timeit.repeat(call, number=1, repeat=repeat))


def tmb(fish, folder):
    shutil.copy(HERE / "growth.cpp", folder)
    fish.to_csv(folder / "fish.csv", index=False)
    command = ["Rscript", str(HERE / "growth.R"), "fish.csv"]
    text = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    time, *values = map(float, text.rsplit("result", 1)[1].split())
    return time, np.array(values[:4]), np.array(values[4:])


def plain_scipy(fish, folder):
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

    return seconds(fit, 3), natural(fit().x), None


def has_tmb():
    probe = ["Rscript", "-e", "library(TMB)"]
    return shutil.which("Rscript") and not subprocess.run(probe, capture_output=True).returncode


def against_baseline(folder):
    name, baseline = ("TMB", tmb) if has_tmb() else ("SciPy", plain_scipy)
    for ties in (False, True):
        fish = stock(N, ties)
        theirs, estimates, errors = baseline(fish, folder)
        fit = fit_growth(fish, min_size="min_size")
        ours = seconds(lambda fish=fish: fit_growth(fish, min_size="min_size").bse)
        print(
            f"{'Aged to the day' if ties else 'No two ages equal'}: {ours * 1e3:.1f} ms, "
            f"{name} {theirs:.2f} s, {theirs / ours:.0f} times faster. "
            f"Estimates differ by {np.abs(fit.params / estimates - 1).max():.0e}"
            + ("" if errors is None else f", SEs by {np.abs(fit.bse / errors - 1).max():.0e}")
        )
    fit = fit_growth(fish, min_size="min_size", cluster="trip")
    ours = seconds(lambda: fit.bootstrap(1000), 2)
    print(f"1,000 trip-bootstrap refits: {ours:.2f} s, or {ours / theirs:.1f} {name} fits")


def scaling():
    for ties in (True, False):
        times = []
        for n in (N, 10 * N, 100 * N):
            fish = stock(n, ties)
            times.append(seconds(lambda fish=fish: fit_growth(fish, min_size="min_size"), 7))
        fish = stock(10_000_000, ties)
        tracemalloc.start()
        fit_growth(fish, min_size="min_size", cluster="trip")
        peak = tracemalloc.get_traced_memory()[1] + fish.memory_usage().sum()
        tracemalloc.stop()
        print(
            f"{'Aged to the day' if ties else 'No two ages equal'}: 10 times the fish takes "
            f"{times[1] / times[0]:.1f} times as long, and 10 "
            f"times more {times[2] / times[1]:.1f}. "
            f"Ten million fish with trips peak at {peak / 1e9:.2f} GB, data included"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, collected():
        against_baseline(Path(scratch))
        scaling()
