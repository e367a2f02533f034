"""Run seeded replicates through joblib, with the same result on any number of workers."""

import sys
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from support.capacity import check_size
from support.columns import Array
from support.errors import InputError, collected

T = TypeVar("T")
BATCH = 25


def run_replicates(
    draw: Callable[[np.random.Generator], T],
    replicates: int,
    seed: int = 0,
    workers: int | None = None,
    label: str = "Replicates",
) -> list[T]:
    """Call `draw` once for each replicate, each time with a random stream of its own.

    `workers` is joblib's `n_jobs`. Left as None, it follows `joblib.parallel_config`, which is
    also how to choose the Dask backend. A progress bar shows only in a terminal. agebook's
    warnings from single replicates are silenced, so `draw` should return what matters.
    """
    from joblib import Parallel, delayed
    from tqdm import tqdm

    if replicates < 2:
        raise InputError(f"replicates is {replicates}.", "Use at least 2; 1,000 is usual.")
    check_size("replicates", replicates, "Use fewer.")
    seeds = np.random.SeedSequence(seed).spawn(replicates)
    batches = (delayed(_batch)(draw, seeds[i : i + BATCH]) for i in range(0, replicates, BATCH))
    results: list[T] = []
    hidden = not (sys.stderr and sys.stderr.isatty())
    with tqdm(total=replicates, desc=label, leave=False, disable=hidden) as bar:
        for batch in Parallel(n_jobs=workers, return_as="generator")(batches):
            results += batch
            bar.update(len(batch))
    return results


def _batch(
    draw: Callable[[np.random.Generator], T], seeds: Sequence[np.random.SeedSequence]
) -> list[T]:
    from threadpoolctl import threadpool_limits

    # One BLAS thread keeps the order of every sum, and so its last digit, fixed.
    with threadpool_limits(1), collected():
        return [draw(np.random.default_rng(seed)) for seed in seeds]


def times_drawn(rng: np.random.Generator, units: int) -> Array:
    """How often each unit appears when all are resampled with replacement."""
    return np.bincount(rng.integers(units, size=units), minlength=units).astype(float)
