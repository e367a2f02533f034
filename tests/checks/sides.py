"""Tests on each side of a check's threshold. `test_catalogue` wants one for every threshold.

`pytest tests/checks --scale-thresholds 3` triples each threshold for its own test, and 0.33 cuts it
to a third. Every test that has a threshold should then fail for at least one of its values.
"""

import pytest

from support.errors import WEIGHTS, collected

#: Each (check, name of a threshold) that has a test. The name is None for a check with none.
TESTED = set()


def each_side(check, threshold, outcomes):
    """Run a test for each `value`, with the weight that is `expected` there: None for no notice."""
    assert threshold is None or threshold in check.thresholds(), threshold
    assert len(set(outcomes.values())) > 1, "both sides must be tried"
    TESTED.add((check, threshold))
    mark = pytest.mark.threshold(check, threshold)
    cases = [pytest.param(*case, marks=mark, id=str(case[0])) for case in outcomes.items()]
    return pytest.mark.parametrize("value, expected", cases)


def found(check, notices):
    """The worst weight that the check gave, among notices or a study's results; or None."""
    if hasattr(notices, "notices"):
        notices = [notice for _, notice in notices.notices]
    weights = [notice.weight for notice in notices if notice.check is check]
    return max(weights, key=WEIGHTS.index, default=None)


def given(check, function, *arguments):
    """The same, for the notices that a function gives."""
    with collected() as notices:
        function(*arguments)
    return found(check, notices)
