"""What counts as an id."""

import pyarrow as pa
import pytest

from agebook.files.sheets import Text
from agebook.study import ids


@pytest.mark.parametrize(
    "header, sure, possible, vessel",
    [
        ("id", True, True, False),
        ("trip", True, True, False),
        ("fish#", True, True, False),
        ("permit", True, True, True),
        ("boat_name", True, True, True),
        ("boat", False, True, True),
        ("vessel nr", False, True, True),
        ("skipper", False, True, True),
        ("tripticket", False, True, False),
        ("logbook key", False, True, False),
        ("fish", False, False, False),
        ("fishery", False, False, False),
        ("vessel type", False, False, False),
        ("gear code", False, False, False),
    ],
)
def test_headers(header, sure, possible, vessel):
    assert ids.is_sure_id(header) == sure
    assert ids.is_possible_id(header) == possible
    assert ids.is_vessel_id(header) == vessel


def test_blank_cells():
    blanks, real = ["", " ", "N/A", "na", ".", "-", "0", "None", "NULL"], ["007", "10", "Nancy"]
    column = Text.of(pa.chunked_array([blanks + real]))
    assert ids.blank(column).tolist() == [True] * len(blanks) + [False] * len(real)
