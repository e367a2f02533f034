import numpy as np
import pandas as pd
import pytest

from agebook.study.quota import flat_top


def lengths(n, seed):
    """Simulated lengths of a stock whose Z equals its k, so that they are flat by nature."""
    rng = np.random.default_rng(seed)
    mean = 700 * -np.expm1(-0.3 * (0.5 + rng.exponential(1 / 0.3, n)))
    return np.round(mean * rng.normal(1, 0.08, n))


def test_a_stock_that_is_flat_by_nature_is_seldom_taken_for_a_quota():
    assert sum(flat_top(lengths(n, n)) is not None for n in range(100, 2100, 20)) <= 3


@pytest.mark.parametrize("width, unit", [(25, 1), (10, 10), (25.4, 1), (50, 25.4)])
def test_a_quota_is_found_in_any_unit(width, unit):
    length = pd.Series(lengths(20_000, 0))
    top = flat_top(length.groupby(length // width).head(15).to_numpy() / unit)
    assert top.fish / top.width == pytest.approx(15 / (width / unit), rel=0.05)


@pytest.mark.parametrize(
    "name, length", [("hauraki_snapper", "len"), ("rock_bass_subsampled", "tl")]
)
def test_real_otolith_quotas_are_found_and_their_measured_fish_pass(real, name, length):
    fish = real(name).rename(columns=str.lower)
    assert flat_top(fish.dropna(subset="age")[length].to_numpy())
    assert not flat_top(fish[length].to_numpy())


def test_lengths_that_are_all_alike_have_no_top():
    assert flat_top(np.full(100, 300.1)) is None
