import time

import joblib
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from support.errors import AgebookWarning, warn
from support.replicates import run_replicates


def threads():
    return {library["num_threads"] for library in threadpool_info()}


def draw(rng):
    warn("This is silenced.", kind="test")
    values = rng.normal(size=20_000)
    return values @ values


def threads_after_a_pause(rng):
    time.sleep(rng.random() / 500)
    return threads()


@pytest.mark.parametrize("backend", ["loky", "multiprocessing", "threading", "sequential"])
def test_every_backend_gives_the_serial_result(backend, capsys):
    with joblib.parallel_config(backend=backend, n_jobs=2):
        parallel = run_replicates(draw, 60, seed=3)
    assert (
        parallel == pytest.approx(run_replicates(draw, 60, seed=3), rel=1e-9)
        and len(np.unique(parallel)) == 60
    )
    assert capsys.readouterr().err == ""


def test_threads_share_one_blas_limit_and_restore_what_they_found():
    with threadpool_limits(2), joblib.parallel_config(backend="threading", n_jobs=3):
        before = threads()
        assert all(seen == {1} for seen in run_replicates(threads_after_a_pause, 80))
        assert threads() == before
    with pytest.warns(AgebookWarning):
        warn("This is heard.", kind="test")
