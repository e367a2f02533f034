"""Run seeded replicates through joblib, with the same result on any number of workers."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from threading import Lock
from typing import Any, TypeVar

import numpy as np

from support.capacity import check_size
from support.columns import Array
from support.errors import InputError, collected

T = TypeVar("T")
Streams = Sequence[np.random.Generator]
BATCH = 25
#: A caller may set a function to wrap the batches, given their label and number, as tqdm does.
PROGRESS: ContextVar[Callable[[Iterable[Any], str, int], Iterable[Any]] | None] = ContextVar(
    "progress", default=None
)


def run_replicates(
    draw: Callable[[np.random.Generator], T],
    replicates: int,
    seed: int = 0,
    workers: int | None = None,
    label: str = "Replicates",
) -> list[T]:
    """Call `draw` once for each replicate, each time with a random stream of its own.

    `workers` is joblib's `n_jobs`. Left as None, it follows `joblib.parallel_config`, which is
    also how to choose the Dask backend. Warnings from single replicates are silenced, so `draw`
    should return what matters.
    """
    return run_batches(partial(map, draw), replicates, seed, workers, label)


def run_batches(
    draw: Callable[[Streams], Iterable[T]],
    replicates: int,
    seed: int = 0,
    workers: int | None = None,
    label: str = "Replicates",
) -> list[T]:
    """`run_replicates`, for a `draw` that takes several streams and gives a result for each."""
    if replicates < 2:
        raise InputError(f"replicates is {replicates}.", "Use at least 2; 1,000 is usual.")
    check_size("replicates", replicates, "Use fewer.")
    seeds = np.random.SeedSequence(seed).spawn(replicates)
    batches = [seeds[i : i + BATCH] for i in range(0, replicates, BATCH)]
    with _one_thread():
        done = _mapped(partial(_batch, draw), batches, workers)
        if show_progress := PROGRESS.get():
            done = show_progress(done, label, len(batches))
        return [result for batch in done for result in batch]


def _mapped(call: Callable[[Any], T], items: Sequence[Any], workers: int | None) -> Iterable[T]:
    """`map`, through joblib if it could have more than one worker. It is slow to import."""
    if workers is None and "joblib" not in sys.modules:  # so nothing has chosen a backend
        return map(call, items)
    from joblib.parallel import Parallel, delayed, get_active_backend

    backend, _ = get_active_backend()
    output = "generator" if backend.supports_return_generator else "list"
    return Parallel(n_jobs=workers, return_as=output)(map(delayed(call), items))


def _batch(
    draw: Callable[[Streams], Iterable[T]], seeds: Sequence[np.random.SeedSequence]
) -> list[T]:
    with _one_thread(), collected():
        return list(draw([np.random.default_rng(seed) for seed in seeds]))


_LOCK = Lock()
_LIMIT = ExitStack()  # holds the limit on threads while it is in force
_holders = 0  # the number of callers that need it


@contextmanager
def _one_thread() -> Iterator[None]:
    """One BLAS thread keeps the order of every sum, and so its last digit, fixed.

    The limit is the whole process's, so the first thread in sets it and the last one out lifts it.
    """
    from threadpoolctl import threadpool_limits

    global _holders
    with _LOCK:
        if not _holders:
            _LIMIT.enter_context(threadpool_limits(1))
        _holders += 1
    try:
        yield
    finally:
        with _LOCK:
            _holders -= 1
            if not _holders:
                _LIMIT.close()


def times_drawn(rng: np.random.Generator, units: int) -> Array:
    """How often each unit appears when all are resampled with replacement."""
    return np.bincount(rng.integers(units, size=units), minlength=units).astype(float)
