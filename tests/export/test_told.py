"""What an export says that it assumed or left out, from each side of the line that decides it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from agebook.study import run_study
from support.errors import Notice
from tests.export.readers import labelled, lines


@pytest.fixture
def grown(study):
    def run(fish, more=""):
        path = study(f"growth.variance: constant_cv\n{more}", fish)
        return run_study(path, only="growth", brief=True)

    return run


@pytest.mark.parametrize("trips, is_told", [(2, True), (3, False), (6, False)])
def test_samples_of_under_three_trips(grown, exported, simulated, trips, is_told):
    fish = simulated(n=240)[["age", "length"]].assign(year=2010, trip=np.arange(240) % trips)
    assert ("three trips" in exported(grown(fish), force=True)[1]) == is_told


def test_a_stated_year_does_not_replace_the_files_own(grown, exported, simulated):
    results = grown(simulated(n=240)[["age", "length", "date"]], "export.year: 1999")
    out, _ = exported(results, force=True)
    assert list(pd.read_csv(out / "length_comps.csv")["year"]) == [2010, 2011]


@pytest.mark.parametrize(
    "month, whole_ages, is_told", [(7, True, False), (9, True, True), (9, False, False)]
)
def test_whole_ages_far_from_mid_year(grown, exported, simulated, month, whole_ages, is_told):
    fish = simulated(n=240)[["age", "length"]].assign(date=f"2010-{month:02}-15")
    results = grown(fish.eval("age = age // 1") if whole_ages else fish)
    assert ("read as mid-year" in exported(results, "bam", True)[1]) == is_told


def test_the_beaufort_compositions_are_left_out_with_the_key(whole, exported):
    doubts = whole.doubts | {"key": [Notice("Flat.", kind="flat_lengths", weight="do_not_use")]}
    for results, blocks in (whole, 1), (replace(whole, doubts=doubts), 0):
        path = exported(results, "bam")[0] / "bam.txt"
        assert len(labelled(path, "number of length bins")) == blocks
        assert len(labelled(path, "number of age bins")) == blocks


def test_parameters_are_fixed_with_loose_bounds_and_our_errors(whole, exported):
    fit = whole["growth"].fit
    linf, se = fit.params["linf"], fit.bse["linf"]
    path = exported(whole, "bam")[0] / "bam.txt"
    population, landings = labelled(path, "Linf")
    assert list(population) == pytest.approx([linf, linf / 2, linf * 2, -3, linf, se**2, 1])
    assert landings[5] == pytest.approx(-0.25)  # a negative variance is read as a CV
    t0, lower, upper, *_ = labelled(path, "t0")[0]
    assert (lower, upper) == pytest.approx((t0 - 1, t0 + 1))

    (row,) = labelled(exported(whole)[0] / "control.txt", "L_at_Amax_Fem_GP_1")
    cm = linf / 10
    assert list(row) == pytest.approx([cm / 2, cm * 2, cm, cm, se / 10, 0, -3, *[0] * 7])


def test_the_switches_of_the_data_file(whole, exported):
    out, _ = exported(whole)
    given = {label.split(":")[0]: row[0] for row, label in lines(out / "data.txt")}
    expected = {"length bin method": 2, "N_ageerror_definitions": 1, "Lbin_method": 3}
    expected |= {"Use_MeanSize-at-Age_obs": 1, "N_LengthBins": 17, "N_age_bins": 8, "Nsexes": 1}
    assert {label: given[label] for label in expected} == expected
    for name in ("age_comps", "caal", "mean_size_at_age"):
        assert set(pd.read_csv(out / f"{name}.csv")["ageerr"]) == {1}


def test_only_a_result_in_doubt_and_with_no_block_is_listed_at_the_end(whole, exported):
    odd = [Notice("Odd.", kind="odd", weight="caution")]
    doubts = dict.fromkeys(whole.topics, []) | {"growth": odd, "mortality": odd}
    text = (exported(replace(whole, doubts=doubts), "bam")[0] / "bam.txt").read_text()
    (line,) = [line for line in text.splitlines() if "not exported" in line]
    assert "Total mortality" in line
