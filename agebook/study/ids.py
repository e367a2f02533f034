"""What counts as an id: which headers name one, and which of its cells are blank.

Ids are confidential. Grouping by a sure id is refused, and the groups of a possible one are
numbered. Words that are often something else are only possible ids, so that a study which groups
by them still runs.
"""

import re
from typing import Literal, NamedTuple

import numpy as np

from agebook.files.sheets import Text
from agebook.files.values import MISSING, has_word
from support.columns import Array


class IdWord(NamedTuple):
    """A word in a header, as a regular expression, and how surely it makes the column an id."""

    pattern: str
    alone: Literal["sure", "possible", "no"] = "possible"
    numbered: Literal["sure", "possible"] = "possible"  # before a word such as "no" or "code"
    of_vessel: bool = False  # it tells one vessel, or one business, from another


_OTHER_VESSEL_WORDS = (
    "vess?|vsl|ship|captain|skipper|owner|licen[cs]e|dealer|hull|mmsi|imo|call ?sign|cfr"
)
WORDS = [
    IdWord("vessel|permit", alone="sure", numbered="sure", of_vessel=True),
    IdWord("boat", numbered="sure", of_vessel=True),
    IdWord(_OTHER_VESSEL_WORDS, of_vessel=True),
    IdWord("trip|specimen", alone="sure", numbered="sure"),
    IdWord("ticket|logbook|vtr"),
    IdWord("fish", alone="no", numbered="sure"),
]
_PLAINLY_NUMBERED = "id|no|number|code|name"
#: What follows the name of a thing, in the header of its id.
NUMBERED = f"{_PLAINLY_NUMBERED}|nr|num|key"
#: With one of these, a header describes a vessel or a trip, as "boat type" does.
DESCRIPTIVE = (
    r"type|class|category|size|length|mode|group|gear|speed|power|port|area|zone|region"
    r"|state|country|flag|date|year|month|days|duration|based"
)
#: These may be parts of an id, as in [Year, Fleet, Haul], and by themselves give no one away.
_STRATA = r"yr|season|quarter|fleet|fishery|sector|survey|source|species|sex"
#: What people write, besides the usual missing values, where an id was not recorded.
PLACEHOLDER = "0|none"


def _any_of(words: list[IdWord]) -> str:
    return "(?:" + "|".join(word.pattern for word in words) + ")"


_SURE_ALONE = _any_of([word for word in WORDS if word.alone == "sure"])
_SURE_NUMBERED = _any_of([word for word in WORDS if word.numbered == "sure"])
_POSSIBLE_ALONE = _any_of([word for word in WORDS if word.alone != "no"])
_VESSEL = _any_of([word for word in WORDS if word.of_vessel])
_SURE = re.compile(rf"id|{_SURE_ALONE}|{_SURE_NUMBERED}[ _.]?({_PLAINLY_NUMBERED}|#)")
_POSSIBLE = rf"^id$|{_POSSIBLE_ALONE}(ticket)?|{_any_of(WORDS)} ?({NUMBERED})"
_BLANK = "|".join([*map(re.escape, sorted(MISSING)), PLACEHOLDER])


def is_sure_id(header: str) -> bool:
    """Is the whole of this lower-case header the name of an id, as "trip" or "boat_no" is?"""
    return bool(_SURE.fullmatch(header))


def is_possible_id(header: str) -> bool:
    """May the column hold ids? Every sure id is a possible one."""
    return has_word(header, _POSSIBLE) and not has_word(header, DESCRIPTIVE)


def describes(header: str) -> bool:
    """Does the header name a time, a place or a kind, which many trips share?"""
    return has_word(header, f"{DESCRIPTIVE}|{_STRATA}")


def is_vessel_id(header: str) -> bool:
    """May the column tell one vessel, or its owner or dealer, from another?"""
    return has_word(header, rf"{_VESSEL}({NUMBERED})?") and not has_word(header, DESCRIPTIVE)


def blank(column: Text) -> Array:
    """Which rows of a column of ids have none."""
    return column.matches(_BLANK)


def first_rows(ids: Array) -> Array:
    """For each row, the position of the first with its id. One with the id -1 stands alone."""
    rows = np.arange(len(ids))
    first = np.full(ids.max(initial=0) + 2, len(ids))  # the last place takes the id -1
    np.minimum.at(first, ids, rows)
    return np.where(ids < 0, rows, first[ids])
