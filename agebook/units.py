"""Units of length, weight, age and catch: their names, and every factor between them.

The methods know no unit. A study converts on the way in, and an export on the way out.
"""

import re
from typing import Any, NamedTuple

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "in": 25.4}
GRAMS = {"g": 1.0, "kg": 1000.0, "lb": 453.59237, "oz": 28.349523125}
DAYS_IN_YEAR = 365.25
PER_YEAR = {"years": 1.0, "months": 12.0, "days": DAYS_IN_YEAR}
#: Other ways to write a unit in a study file.
SPELLINGS = {
    "millimetres": "mm",
    "millimeters": "mm",
    "centimetres": "cm",
    "centimeters": "cm",
    "inch": "in",
    "inches": "in",
    '"': "in",
    "year": "years",
    "month": "months",
    "day": "days",
}
#: How a unit of length shows among the words of a header. "in" is also a preposition.
_IN_HEADERS = {"mm": r"mm\b|\bmillimet", "cm": r"cm\b|\bcentimet", "in": r'\bin$|^in\b|\binch|^"$'}
_WEIGHTS_IN_HEADERS = {
    "g": r"\b(g|gm|grams?)\b",
    "kg": r"\b(kgs?|kilo\w*)\b",
    "lb": r"\b(lbs?|pounds?)\b",
    "oz": r"\b(oz|ounces?)\b",
}


def convert_length(length: Any, unit: str, wanted: str) -> Any:
    """A length, or an array of them, in another unit."""
    return length * MILLIMETRES[unit] / MILLIMETRES[wanted]


def convert_weight(weight: Any, unit: str, wanted: str) -> Any:
    """A weight, or an array of them, in another unit."""
    return weight * GRAMS[unit] / GRAMS[wanted]


def length_unit_among(words: str) -> str | None:
    """The one unit of length that some lower-case words name."""
    return _sole_match(_IN_HEADERS, words)


def weight_unit_among(words: str) -> str | None:
    """The same for a unit of weight."""
    return _sole_match(_WEIGHTS_IN_HEADERS, words)


def _sole_match(patterns: dict[str, str], words: str) -> str | None:
    units = [unit for unit, pattern in patterns.items() if re.search(pattern, words)]
    return units[0] if len(units) == 1 else None


class CatchUnit(NamedTuple):
    """One unit of catch is `factor` of the `standard` unit, which assessment models use."""

    factor: float
    standard: str


_THOUSANDS, _TONNES = "thousands of fish", "tonnes"
_GRAMS_IN_TONNE = 1e6
CATCH_UNITS = {
    **dict.fromkeys(["fish", "number", "numbers"], CatchUnit(1e-3, _THOUSANDS)),
    **dict.fromkeys(["thousands", "thousand fish", _THOUSANDS], CatchUnit(1.0, _THOUSANDS)),
    **dict.fromkeys(["g", "grams"], CatchUnit(1 / _GRAMS_IN_TONNE, _TONNES)),
    **dict.fromkeys(["kg", "kilograms"], CatchUnit(GRAMS["kg"] / _GRAMS_IN_TONNE, _TONNES)),
    **dict.fromkeys(["lb", "lbs", "pounds"], CatchUnit(GRAMS["lb"] / _GRAMS_IN_TONNE, _TONNES)),
    **dict.fromkeys([_TONNES, "t", "mt", "metric tons"], CatchUnit(1.0, _TONNES)),
}


def fish_in(unit: str) -> float:
    """The fish in one of a unit of catch. It is 1 for a weight, which stays as it is."""
    factor, standard = CATCH_UNITS[unit]
    return 1000 * factor if standard == _THOUSANDS else 1.0


def grams_in(unit: str) -> float | None:
    """The grams in one of a unit of catch, if it is a weight."""
    factor, standard = CATCH_UNITS[unit]
    return factor * _GRAMS_IN_TONNE if standard == _TONNES else None
