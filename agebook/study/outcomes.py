"""Tell a column that follows from a fish's size or age from one that says where it came from.

Mature fish are longer at each age than immature ones, and so are those in a larger market
category. That is no fault in the sample, so such columns must not be taken for groups.
"""

import numpy as np
import pandas as pd

from agebook.files.values import fold
from agebook.study import header_hints
from support.columns import Array, cross_count

FOLLOWS_SIZE = "It follows from the size or age of the fish."
SEX_CHANGE = "The sex ratio turns over with age, as in a protogynous or protandrous species."

#: A number follows from size or age if its rank correlation with either is at least this. Depth
#: or latitude seldom comes near it, and another measurement of the fish seldom falls short.
CORRELATED = 0.6
#: A label is outgrown if the largest fish have under this share of the number that they would by
#: chance. A gear that takes small fish still takes some large ones, but they are never immature.
OUTGROWN = 0.06
#: Within trips, a label follows size if this share of the smallest fifth of the fish would have
#: to change their labels to match the largest fifth.
TURNOVER = 0.5
#: In a species that changes sex, one sex is at most `YOUNG_SHARE` of the youngest tenth of the
#: fish, and most of the oldest tenth, with a rise of at least `RISE`. Sexes that merely differ in
#: mortality start from a half.
YOUNG_SHARE, RISE = 0.3, 0.4
#: A column gives the maturity stage if knowing it leaves no more than this share of the mistakes
#: that would be made in guessing which fish are mature.
MISJUDGED = 0.1
#: No scale of stages or market categories is longer.
MOST_STAGES = 12
#: Fewer fish, or fish expected, show nothing.
FEWEST_FISH, FEWEST_EXPECTED = 50, 5
_FEMALE, _MALE = ("f", "female"), ("m", "male")


def is_female(label: object) -> bool:
    return fold(str(label)) in _FEMALE


def is_a_sex(label: object) -> bool:
    return fold(str(label)) in (*_FEMALE, *_MALE)


def two_sexes(header: str, name: str, labels: pd.Series) -> list[str] | None:
    """The labels of the two sexes, if this is a column of them."""
    counts = labels.value_counts()
    females = [label for label in counts.index if is_female(label)]
    males = [label for label in counts.index if fold(str(label)) in _MALE]
    is_named = name == "sex" or header_hints.suggests("sex", header)
    if females and males and (is_named or counts[[*females, *males]].sum() > counts.sum() / 2):
        return [females[0], males[0]]
    return list(counts.index[:2]) if is_named and len(counts) > 1 else None


def changes_sex(codes: Array, fish: pd.DataFrame) -> bool:
    """`codes` are 0 and 1 for the two sexes."""
    age = fish["age"].to_numpy(float)
    known = (codes >= 0) & ~np.isnan(age)
    if known.sum() < FEWEST_FISH:
        return False
    codes, age = codes[known], age[known]
    youngest, oldest = np.quantile(age, [0.1, 0.9])
    for sex in (0, 1):
        young, old = (codes[age <= youngest] == sex).mean(), (codes[age >= oldest] == sex).mean()
        if young <= YOUNG_SHARE and old > 0.5 and old - young >= RISE:
            return True
    return False


def of_numbers(values: Array, fish: pd.DataFrame) -> str | None:
    """The reason to pass over a numeric column, if it has one."""
    for measure in ("length", "age"):
        both = pd.DataFrame({"value": values, "size": fish[measure].to_numpy(float)}).dropna()
        if len(both) > 2 and abs(both.rank().corr().iloc[0, 1]) >= CORRELATED:
            return FOLLOWS_SIZE
    return None


def of_labels(header: str, codes: Array, fish: pd.DataFrame, by_trip: bool | None) -> str | None:
    """The same for a column of labels. `by_trip` is None if the file has no trips to judge by."""
    if header_hints.suggests("maturity", header):
        return FOLLOWS_SIZE
    if by_trip:
        return None
    if by_trip is None and header_hints.suggests("source", header):
        return None
    if codes.max() >= MOST_STAGES:
        return None
    for measure in ("length", "age"):
        size = fish[measure].to_numpy(float)
        known = (codes >= 0) & ~np.isnan(size)
        if known.sum() < FEWEST_FISH:
            continue
        own, size = codes[known], size[known]
        if _is_outgrown(own, size) or (by_trip is False and _turnover(own, size) >= TURNOVER):
            return FOLLOWS_SIZE
    return None


def tells_maturity(codes: Array, mature: Array) -> bool:
    """Whether a column's labels say which fish are mature, as a second scale of stages does.

    `mature` is 1, 0 or NaN for each fish.
    """
    known = (codes >= 0) & ~np.isnan(mature)
    if known.sum() < FEWEST_FISH or codes.max() >= MOST_STAGES:
        return False
    fish = cross_count(codes[known], mature[known].astype(int), (codes.max() + 1, 2))
    # The fish that would be misjudged by the commoner state: of all fish, and of their label's.
    without, with_labels = fish.sum(axis=0).min(), fish.min(axis=1).sum()
    return bool(without >= FEWEST_EXPECTED and with_labels <= MISJUDGED * without)


def _is_outgrown(codes: Array, size: Array) -> bool:
    """Whether the largest fish all but lack a label that many of the others have."""
    for code, share in enumerate(np.bincount(codes) / len(codes)):
        if share < 0.02:  # a rare label is a slip, or a remark
            continue
        largest = size >= np.quantile(size, 1 - min(0.25, (1 - share) / 2))
        expected = share * largest.sum()
        if expected >= FEWEST_EXPECTED and (codes[largest] == code).sum() < OUTGROWN * expected:
            return True
    return False


def _turnover(codes: Array, size: Array) -> float:
    """Half the summed difference between the labels' shares in the smallest and largest fifths."""
    small, large = np.quantile(size, [0.2, 0.8])
    ends = [codes[size <= small], codes[size >= large]]
    first, last = (np.bincount(end, minlength=codes.max() + 1) / len(end) for end in ends)
    return float(np.abs(first - last).sum() / 2)
