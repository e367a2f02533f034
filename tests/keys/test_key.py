import joblib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agebook import published
from agebook.simulate.fish import triggerfish, triggerfish_ages
from support import AgebookWarning, InputError, age_length_key, ages_from_curve
from support.growth.curves import mean_length
from support.keys.conditional import POOLED, conditionals, spread

FISH = triggerfish(2000, triggerfish_ages(), fish_per_trip=10)
LENGTH = st.floats(1, 900)
LABEL = st.sampled_from(["a", "b", "c", None])


def test_hauraki_snapper_matches_quinn_and_deriso(real):
    fish = real("hauraki_snapper")
    table = age_length_key(fish, 1, 16, length="len").apply(fish)
    p = [3, 213, 1624, 926, 1533, 1461, 1260, 133, 277, 763, 298, 332, 162, 1017]
    se = [3, 56, 157, 158, 185, 182, 150, 50, 74, 83, 47, 50, 31, 63]
    assert table["age"].tolist() == list(range(3, 17))
    np.testing.assert_allclose(table[["proportion", "se"]].T * 1e4, [p, se], atol=0.51)


def test_both_standard_errors_by_hand():
    aged = pd.DataFrame({"age": [0, 0, 0, 1, 1], "length": [10, 10, 10, 10, 30]})
    first = (
        age_length_key(aged, plus_group=1)
        .apply(pd.DataFrame({"length": [10] * 8 + [30] * 2}))
        .iloc[0]
    )
    assert first["proportion"] == pytest.approx(0.6)
    assert first["se_summed"] == pytest.approx(0.8 * (0.75 * 0.25 / 4) ** 0.5)
    assert first["se"] ** 2 == pytest.approx(
        0.64 * 0.75 * 0.25 / 3 + (0.8 * 0.15**2 + 0.2 * 0.6**2) / 10
    )


@given(
    st.lists(st.tuples(st.integers(0, 14), LENGTH, LABEL), min_size=1, max_size=40),
    st.lists(st.tuples(LENGTH, LABEL), min_size=1, max_size=40),
    st.sampled_from([{}, {"by": "fleet"}, {"smooth": True}, {"fill": "smooth"}]),
)
def test_fish_are_conserved_and_proportions_sum_to_one(aged, measured, options):
    aged = pd.DataFrame(aged, columns=["age", "length", "fleet"])
    measured = pd.DataFrame(measured, columns=["length", "fleet"])
    table = age_length_key(aged, **options).apply(measured, by="fleet")
    totals = table.groupby("fleet", dropna=False)[["number", "proportion"]].sum()
    np.testing.assert_allclose(totals["number"], measured.groupby("fleet", dropna=False).size())
    np.testing.assert_allclose(totals["proportion"], 1)
    assert (table[["number", "se", "se_summed"]] >= 0).all(axis=None)


@pytest.mark.parametrize("length, width", [(250, 25), (0.3, 0.1), (0.7, 0.1), (12 * 25.4, 25.4)])
def test_a_length_on_an_edge_is_in_the_class_above(length, width):
    aged = pd.DataFrame({"age": [1, 2], "length": [length - width / 2, length + width / 2]})
    table = age_length_key(aged, width, 2).apply(pd.DataFrame({"length": [length]}))
    assert table["number"].tolist() == pytest.approx([0, 1], rel=1e-9)


def test_gaps_are_filled_and_reported():
    aged = pd.DataFrame({"age": ["0", "2", "10+"], "length": [110, 210, 310]})
    measured = pd.DataFrame({"length": [20, 110, 160, 190, 900, np.nan]})
    key = age_length_key(aged)
    with pytest.warns(AgebookWarning) as caught:
        table = key.apply(measured).set_index("age")
    assert table["number"].to_dict() == pytest.approx(
        dict.fromkeys(range(11), 0) | {0: 3, 2: 1, 10: 1}, rel=1e-9
    )
    assert "no length: 1" in str(caught[0].message) and "4 measured fish (80.00%)" in str(
        caught[1].message
    )
    gaps = key.gaps(measured)
    assert gaps["length"].tolist() == [0, 150, 175, 900]
    np.testing.assert_allclose(gaps["share"], 0.2)
    assert gaps["fill"].str[-3:].tolist() == ["100", "100", "200", "300"]


def test_a_key_for_each_stratum_falls_back_to_the_pooled_one():
    fish = FISH.assign(year=2000 + FISH["trip"] % 3)
    aged = fish.query("year < 2002")
    with pytest.warns(AgebookWarning, match=r"No fish were aged in \(year 2002\)"):
        table = age_length_key(aged, by="year").apply(fish).set_index("year")
    for year, source in [(2000, aged.query("year == 2000")), (2002, aged)]:
        alone = age_length_key(source).apply(fish.query("year == @year"))
        np.testing.assert_allclose(table.loc[year].tail(10), alone.tail(10))


def test_the_smoothed_key_is_statsmodels_multinomial_logit():
    from statsmodels.discrete.discrete_model import MNLogit

    fish = FISH.query("age > 0").assign(one=1, x=FISH["length"] // 25)
    logit = MNLogit(fish["age"].clip(upper=6), fish[["one", "x"]]).fit(disp=0)
    key = age_length_key(fish, plus_group=6, smooth=True)
    np.testing.assert_allclose(
        key.apply(fish)["proportion"], logit.predict().mean(axis=0), atol=1e-6
    )
    row = key.table().query("length == 350")
    np.testing.assert_allclose(row["proportion"], logit.predict([[1, 14]])[0], atol=1e-6)
    draws = np.random.default_rng(0).multivariate_normal(
        logit.params.to_numpy().ravel("F"), logit.cov_params(), 3000
    )
    spread = np.std(
        [logit.model.predict(d.reshape(2, -1, order="F"), np.array([[1, 14]]))[0] for d in draws],
        axis=0,
    )
    np.testing.assert_allclose(row["se"][1:], spread[1:], rtol=0.1)


def test_the_bootstrap_matches_the_formula_only_for_independent_fish():
    ratios = []
    for size in (1, 40):
        fish = triggerfish(4000, triggerfish_ages(), fish_per_trip=size)
        key = age_length_key(fish[::2])
        table = key.bootstrap(fish, replicates=300).set_index("age").loc[[2, 3, 5, 10]]
        ratios.append((table["se_bootstrap"] / table["se"]).mean())
    assert ratios[0] == pytest.approx(1, abs=0.1) and ratios[1] > 1.4
    with joblib.parallel_config(backend="multiprocessing", n_jobs=2):
        parallel = key.bootstrap(fish, replicates=60)
    pd.testing.assert_frame_equal(key.bootstrap(fish, replicates=60), parallel, rtol=1e-9)


def test_a_fish_with_no_trip_is_counted_and_drawn_once():
    fish = FISH.assign(trip=np.nan)
    with pytest.warns(AgebookWarning, match="no trip id for 2,000 fish"):
        blank = age_length_key(fish[::2]).bootstrap(fish, replicates=20)
    fish["trip"] = fish.index
    pd.testing.assert_frame_equal(blank, age_length_key(fish[::2]).bootstrap(fish, replicates=20))


def test_too_many_bins_are_refused():
    with pytest.raises(InputError, match="Too many length bins"):
        age_length_key(FISH, bin_width=1e-6)


@pytest.mark.parametrize("region", published.saul_curves())
def test_the_inverted_curve_returns_the_ages_of_fish_on_the_curve(region):
    params = published.saul_curves()[region]
    fish = pd.DataFrame({"length": mean_length(params, [0.5, 3, 3.99, 9.5, 10, 25])})
    table = ages_from_curve(fish, params).set_index("age")["number"]
    assert table[table > 0].to_dict() == {0: 1, 3: 2, 9: 1, 10: 2}


def test_a_fish_longer_than_linf_joins_the_plus_group():
    with pytest.warns(AgebookWarning, match="longer than linf.*1 in all"):
        table = ages_from_curve(
            pd.DataFrame({"length": [300, 500]}), published.saul_curves()["Western Gulf"]
        )
    assert table["number"].iloc[-1] == table.attrs["beyond_linf"] == 1


def test_uneven_classes_by_hand():
    aged = pd.DataFrame({"age": [1, 2, 2, 3, 4], "length": [100, 199, 200, 299, 9000]})
    key = age_length_key(aged, [100, 200, 300, 320, 500], 4)
    assert key.table().groupby("length")["n"].first().to_dict() == {
        100: 2,
        200: 2,
        300: 0,
        320: 0,
        500: 1,
    }
    # The middle of 320 to 500 is nearer that of 200 to 300 than that of the open class, 590.
    measured = pd.DataFrame({"length": [50, 150, 310, 499, 500]})
    assert key.apply(measured)["number"].tolist() == pytest.approx([1, 2, 1, 1], rel=1e-9)
    assert key.gaps(measured)["length"].tolist() == [0, 300, 320]


@pytest.mark.parametrize("options", [{}, {"smooth": True}])
def test_even_edges_are_a_width(options):
    tables = [
        age_length_key(FISH[:300], w, **options).apply(FISH) for w in (25, range(25, 999, 25))
    ]
    pd.testing.assert_frame_equal(*tables)


@pytest.mark.parametrize("edges", [[], [100], [200, 100], [100, 100], [-1, 5], [1, np.nan], "wide"])
def test_edges_that_do_not_rise_are_refused(edges):
    with pytest.raises(InputError, match="lower edges"):
        age_length_key(FISH, edges)


@given(st.integers(0, 10_000))
def test_the_replicates_shortcut_is_the_key(seed):
    rng = np.random.default_rng(seed)
    places, which = np.cumsum(rng.integers(1, 4, 8)), np.array([0, 1, 2, POOLED])
    aged, measured = rng.poisson([[[0.02]], [[0.2]], [[1]]], (3, 8, 3)), rng.poisson(3, (4, 8))
    keys = conditionals(places, aged, False, "nearest")
    slow = [
        n @ keys.get(i, keys[POOLED]).proportions(places)
        for i, n in zip(which, measured, strict=True)
    ]
    np.testing.assert_allclose(spread(places, which, False, "nearest", aged, measured), slow)


def test_a_smoothed_key_of_eighty_ages_solves_its_likelihood_equations():
    rng = np.random.default_rng(0)
    age = np.minimum(rng.geometric(0.04, 3000), 80)
    length = -600 * np.expm1(-0.07 * age) * rng.normal(1, 0.08, len(age))
    fish = pd.DataFrame({"age": age, "length": length, "trip": np.arange(3000) % 200})
    table = age_length_key(fish, 10, 80, smooth=True).bootstrap(fish, replicates=10)
    np.testing.assert_allclose(table["number"], np.bincount(age)[1:], atol=1e-4)
    assert table["se_bootstrap"].notna().all()
