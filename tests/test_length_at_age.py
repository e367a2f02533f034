import numpy as np
import pandas as pd
import pytest

from agebook import published
from agebook.reproduce.shertzer import FILLS
from agebook.simulate.fish import landings
from support import (
    AgebookWarning,
    InputError,
    fill_length_at_age,
    fit_growth,
    landings_residuals,
    length_at_age,
)


def test_it_is_a_pandas_summary_with_a_plus_group(fish):
    expected = fish.groupby(np.floor(fish["age"]).clip(upper=8))["length"].agg(
        ["size", "mean", "std"]
    )
    np.testing.assert_allclose(length_at_age(fish, plus_group=8), expected)


def test_age_zero_empty_ages_and_written_plus_groups():
    fish = pd.DataFrame({"age": ["0", "2.9", "10+", " 12 ", None], "length": [9, 20, 50, 60, 30]})
    with pytest.warns(AgebookWarning, match="no age: 1"):
        table = length_at_age(fish, plus_group=10)
    assert table["n"].to_dict() == dict.fromkeys(range(11), 0) | {0: 1, 2: 1, 10: 2}
    assert table.at[10, "mean"] == pytest.approx(55, rel=1e-9) and np.isnan(table.at[2, "sd"])
    with pytest.raises(InputError, match="plus_group to 10 or less"):
        length_at_age(fish)


def test_weights_move_the_mean_and_their_scale_does_not_matter():
    fish = pd.DataFrame({"age": 1, "length": [10, 20], "w": [3000, 1000]})
    assert length_at_age(fish, 1, weights="w").loc[1].tolist() == pytest.approx([2, 12.5, 50**0.5])


@pytest.mark.parametrize("number", FILLS)
def test_the_papers_alternative_values(number, truth):
    printed = published.table(f"shertzer2025_table{number}")
    table = fill_length_at_age(printed[["age", "n", "mean", "sd"]], FILLS[number][0], truth)
    np.testing.assert_allclose(
        table[["filled_mean", "filled_sd"]], printed[["filled_mean", "filled_sd"]], atol=0.1
    )
    assert ((table["mean_source"] == "observed") == (table["n"] >= 25)).all()


def test_default_rules_are_stated_and_keep_young_fish_legal(truth):
    table = fill_length_at_age(published.table("shertzer2025_table3"), curve=truth, min_size=508)
    assert [rule["use"] for rule in table.attrs["rules"]] == ["interpolate", "copy", "curve"]
    assert table.loc[[1, 15], "mean_source"].tolist() == [
        "copy of age 2",
        "interpolated, ages 14 to 20",
    ]


def test_a_fit_can_supply_the_curve(fish):
    fit = fit_growth(fish, variance="constant_cv")
    last = fill_length_at_age(length_at_age(fish), [{"use": "curve", "offset": 0.5}], fit).loc[20]
    assert last["filled_sd"] == pytest.approx(fit.params["cv"] * fit.predict(20.5))


@pytest.mark.parametrize(
    "rules, message",
    [
        ([{"use": "curve"}], "age 1 is below the size limit"),
        ([{"use": "interpolate"}], "No rule fills age 1,"),
    ],
)
def test_doubtful_fills_draw_a_warning(truth, rules, message):
    with pytest.warns(AgebookWarning, match=message):
        fill_length_at_age(published.table("shertzer2025_table3"), rules, truth, min_size=508)


@pytest.mark.parametrize(
    "rule, message",
    [
        ({"use": "interpolat"}, "Did you mean 'interpolate'"),
        ({"use": "copy", "from": 2}, "Unknown key"),
        ({"use": "copy", "age": 15}, "age 15, which has no observed"),
        ({"use": "curve"}, "needs curve="),
    ],
)
def test_bad_rules_are_named(rule, message):
    with pytest.raises(InputError, match=message):
        fill_length_at_age(published.table("shertzer2025_table2"), [rule])


def test_the_landings_curve_misses_only_under_a_limit(truth):
    free, limited = (
        landings_residuals(landings(truth, 20_000, m).query("age < 13"))[1] for m in (0, 508)
    )
    assert (free["bias"].abs() < 4 * free["se"]).all()
    assert limited.at[3, "bias"] < -10 * limited.at[3, "se"]
