"""Each notice has the weight that its effect deserves, and its remedy works as it stands."""

import numpy as np
import pandas as pd
import pytest

from agebook.simulate.fish import landings
from support import fit_groups, fit_growth
from support.growth.curves import mean_length
from support.growth.likelihood import VARIANCES


def notice(fit, kind):
    (found,) = (n for n in fit.warnings if n.kind == kind)
    return found


@pytest.mark.parametrize("variance", VARIANCES)
def test_mixed_units_make_a_doubtful_fit(truth, variance):
    fish = landings(truth, 300)
    assert not fit_growth(fish, variance=variance).doubtful
    fish.loc[fish.index % 5 > 0, "length"] /= 10
    fit = fit_growth(fish, variance=variance)
    assert fit.doubtful and notice(fit, "implausible_spread").weight == "do_not_use"


@pytest.mark.parametrize(
    "ages, mean, options",
    [
        (range(14, 30), lambda t: 890 * (1 - np.exp(-0.14 * t)), {}),
        (range(1, 7), lambda t: 300 + 60.0 * t, {}),
        (range(1, 7), lambda t: 300 + 60.0 * t, {"fixed": {"sd": 60}}),
        (range(3, 15), lambda t: 890 * (1 - np.exp(-0.25 * t)), {"curve": "richards"}),
    ],
)
def test_the_remedy_for_an_undetermined_fit_repairs_it(ages, mean, options):
    age = np.resize(ages, 300)
    fish = pd.DataFrame({"age": age, "length": np.random.default_rng(0).normal(mean(age), 60)})
    settings = notice(fit_growth(fish, **options), "undetermined").settings
    repaired = fit_growth(fish, **options | settings)
    assert not repaired.doubtful and repaired.fixed.items() >= options.get("fixed", {}).items()


@pytest.mark.parametrize("n, weight", [(150, "caution"), (20_000, "note")])
def test_outliers_are_a_doubt_only_if_they_move_the_curve(truth, n, weight):
    fish = landings(truth, n)
    fish.loc[:2, ["age", "length"]] = 1, 900
    fit = fit_growth(fish)
    rest, ages = fit_growth(fish.drop(fit.outliers().index)), fish["age"].quantile([0.01, 0.99])
    found = notice(fit, "outliers")
    assert found.weight == weight
    assert found.facts["shift"] == pytest.approx(
        np.abs(rest.predict(ages) / fit.predict(ages) - 1).max(), 0.05
    )


@pytest.mark.parametrize("young, weight", [(10, "caution"), (1, "note")])
def test_a_negative_length_is_a_doubt_where_there_are_fish(young, weight):
    fish = landings({"linf": 800, "k": 0.3, "t0": 0.9, "sd": 20}, 500, youngest=2)
    fish.loc[: young - 1] = [0.3, 10, 0]
    found = notice(fit_growth(fish), "negative_length")
    assert found.weight == weight and fit_growth(fish, **found.settings).predict(0.3) > 0


def test_the_remedy_for_shrinking_stops_it():
    params = {"linf": 300, "k": 0.6, "t0": -0.5, "amplitude": 1.8, "ts": 0.2, "sd": 10}
    fish, curve = landings(params, 500, mortality=1), "seasonal_von_bertalanffy"
    settings = notice(fit_growth(fish, curve=curve), "shrinking").settings
    lengths = fit_growth(fish, curve=curve, **settings).predict(np.linspace(1, 3, 200))
    assert (np.diff(lengths) >= 0).all()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("variance", VARIANCES)
def test_lengths_read_off_a_curve_are_doubtful_and_do_not_overflow(truth, variance):
    fish = landings(truth, 200).assign(sex=["F", "M"] * 100)
    fish["length"] = mean_length(truth, fish["age"])
    groups = fit_groups(fish, "sex", min_size=200, variance=variance)
    assert groups.test().at["all", "note"] == "doubtful fit"
