"""The units of age and of catch, against their definitions."""

import pytest

from agebook.units import CATCH_UNITS, PER_YEAR


def test_four_years_hold_one_leap_day():
    in_four_years = {unit: 4 * count for unit, count in PER_YEAR.items()}
    assert in_four_years == pytest.approx({"years": 4, "months": 48, "days": 1461})


@pytest.mark.parametrize(
    "names, amount, standard",
    [
        (["fish", "number", "numbers"], 1000, "thousands of fish"),
        (["thousands", "thousand fish", "thousands of fish"], 1, "thousands of fish"),
        (["kg", "kilograms"], 1000, "tonnes"),
        (["lb", "lbs", "pounds"], 2204.6226, "tonnes"),
        (["t", "mt", "metric tons", "tonnes"], 1, "tonnes"),
    ],
)
def test_the_catch_that_makes_one_of_a_models_units(names, amount, standard):
    for name in names:
        assert CATCH_UNITS[name].factor * amount == pytest.approx(1)
        assert CATCH_UNITS[name].standard == standard
