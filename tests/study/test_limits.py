"""Size limits that seem to be in the wrong unit."""

import pytest

from support import InputError
from tests.study.helpers import notices_of


@pytest.mark.parametrize("times, is_noted", [(5, False), (7, True)])
def test_a_minimum_size_far_below_the_median_fish(study, stock, times, is_noted):
    path = study(f"size_limits: {{min: {stock['length'].median() / times:.1f}}}")
    assert ("rule_far_below" in {notice.kind for notice in notices_of(path)}) == is_noted


def test_a_conversion_that_makes_a_limit_negative_names_its_rule(study):
    rules = "size_limits: [{min: 200}, {min: 300, convert: {intercept: -400, slope: 1.1}}]"
    with pytest.raises(InputError, match="rule 2 comes to min -70 mm"):
        notices_of(study(rules))
