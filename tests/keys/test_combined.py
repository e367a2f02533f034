import numpy as np
import pandas as pd
import pytest

from agebook.simulate.fish import triggerfish, triggerfish_ages
from support import AgebookWarning, InputError, age_length_key, combined_key

FISH = triggerfish(1200, triggerfish_ages()).assign(year=[1, 2, 3] * 400)
FISH["age"] = FISH["age"].where((FISH.index < 600) & (FISH["year"] < 3))


def test_hoenig_and_heiseys_example_matches_alkr(real):
    table = real("hoenig_heisey").melt("length_bin")
    rows = table.loc[table.index.repeat(table["value"])]
    age = pd.to_numeric(rows["variable"].str[3:], errors="coerce")
    fish = pd.DataFrame({"length": rows["length_bin"], "age": age, "target": age.isna()})
    key = combined_key(fish, "target", 1, None)
    shares = key.apply(fish[fish["target"]])["proportion"]
    np.testing.assert_allclose(shares, [0.176676, 0.301586, 0.367033, 0.154705], atol=1e-5)
    assert key.llf == pytest.approx(-3788.979, abs=1e-3)


@pytest.mark.parametrize(
    "hidden, llf, shares",
    [
        (True, -43351.798, [0.029372, 0.285700, 0.040361, 0.191761, 0.288208, 0.164598]),
        (False, -43689.692, [0.031928, 0.193269, 0.171076, 0.063335, 0.297712, 0.242680]),
    ],
)
def test_trawl_snapper_match_alkr(real, hidden, llf, shares):
    fish = real("hauraki_trawl_snapper").query("len >= 11")
    target = fish["survey"] == "KAH0012"
    fish["age"] = fish["age"].mask(target & hidden)
    key = combined_key(fish, "survey", list(range(10, 51, 2)), 6, length="len")
    np.testing.assert_allclose(key.apply(fish[target])["proportion"], shares, atol=1e-5)
    assert key.converged and key.llf == pytest.approx(llf, abs=1e-3)


def test_with_one_stratum_it_is_the_ordinary_key():
    ours, plain = (key.apply(FISH) for key in (combined_key(FISH, None), age_length_key(FISH)))
    np.testing.assert_allclose(ours["number"], plain["number"], atol=1e-5)


def test_the_measured_fish_may_come_apart_and_none_is_lost():
    fish = pd.concat([FISH, pd.DataFrame({"length": [2000], "year": 3})], ignore_index=True)
    apart = combined_key(fish.dropna(), "year", 50, 4, measured=fish[["year", "length"]])
    with pytest.warns(AgebookWarning, match="no aged fish .*2000"):
        table = apart.apply(fish)
    np.testing.assert_allclose(table.groupby("year")["number"].sum(), [400, 400, 401])
    pd.testing.assert_frame_equal(table, combined_key(fish, "year", 50, 4).apply(fish))
    assert apart.table().query("year == 3")["n"].eq(0).all()


def test_the_bootstrap_shows_what_otoliths_are_worth():
    key = combined_key(FISH, "year", 50, 4)
    error = key.bootstrap(FISH, replicates=25).query("age == 3")["se_bootstrap"].to_numpy()
    assert error[2] > 2 * error[:2].max()
    with pytest.raises(InputError, match="all the measured fish"):
        key.bootstrap(FISH.head(100))
