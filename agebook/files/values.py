"""Read cells of text as numbers, dates and labels. Where a cell could mean two things, say so."""

import calendar
import re
import unicodedata
from collections.abc import Iterable, Mapping
from datetime import date
from functools import lru_cache
from typing import NamedTuple

MISSING = frozenset(["", "na", "n/a", "#n/a", "n.a.", "<na>", "nan", "null", ".", "-", "–", "—"])
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_EXCEL_ZERO = date(1899, 12, 30).toordinal()
#: Invisible characters go, and full-width ones become their plain twins.
_PLAIN = dict.fromkeys([0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF]) | {
    code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)
}
TOTAL = re.compile(r"(grand |sub ?)?totals?:?|sum:?|mean:?|average:?", re.IGNORECASE)
ERROR = re.compile(r"#(REF|DIV/0|VALUE|NUM|NULL|SPILL|CALC|FIELD|UNKNOWN)!|#NAME\?|Err:5\d\d|#{4,}")
NTH = re.compile(r"(.+) \(([1-9]\d?)\)")  # one of several columns with the same header
SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")  # a spreadsheet's number for a day
_LAST_SERIAL = 80_000  # in the year 2119
#: The share of a column's cells that must agree, for it to be taken as dates with no separators.
_NEARLY_ALL = 0.9
_PLAIN_NUMBER = re.compile(r"(\d{1,20})(?:\.(\d{1,20}))?")


def tidy(text: str) -> str:
    """Text without stray, doubled or invisible spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_PLAIN)
    return " ".join(text.split())


def fold(text: str) -> str:
    """The form in which headers and labels are compared: tidy, and in one letter case."""
    return tidy(text).casefold()


@lru_cache(4096)
def header_words(header: str) -> str:
    """A header as lower-case words: "TotalLength_mm" gives "total length mm"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).replace("#", " no ")
    return " ".join(re.findall(r'[^\W\d_]+|^"$', spaced.casefold()))  # a lone " is inches


def has_word(header: str, pattern: str) -> bool:
    """Does the pattern match one or more whole words of the header?"""
    return bool(re.search(rf"\b(?:{pattern})\b", header_words(header)))


def label(text: str) -> str:
    """A tidy label, with the `.00` that a spreadsheet adds to a whole number removed."""
    text = tidy(text)
    if not text.endswith("0"):
        return text
    return re.sub(r"^(-?\d+)[.,]0{1,2}$|^(\d{4})[.,]0+$", r"\1\2", text)


def _number_form(point: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+"
    return re.compile(
        rf"[+-]?(?:(?:{grouped}|\d+)(?:[{point}]\d*)?|[{point}]\d+)(?:[eE][+-]?\d{{1,2}})?"
    )


_FORMS = {".": _number_form(".", ","), ",": _number_form(",", ".")}


def number_readings(text: str) -> dict[str, float]:
    """The value of tidy text under each decimal mark that can read it. `1,234` has two."""
    if plain := _PLAIN_NUMBER.fullmatch(text):
        whole, part = plain.groups("")  # most cells, for which this is much quicker
        grouped = not part or (len(part) == 3 and len(whole) <= 3 and whole[0] in "123456789")
        return {".": float(text), ",": float(whole + part)} if grouped else {".": float(text)}
    text = text.replace("−", "-").removeprefix("'")
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
        for mark, form in _FORMS.items()
        if len(text) < 50 and form.fullmatch(text)
    }


def sole_reading(readings: Iterable[Mapping[str, object]]) -> set[str]:
    """The conventions shown by values that can be read in one way only."""
    return {next(iter(reading)) for reading in readings if len(reading) == 1}


class Days(NamedTuple):
    """The first and last day, as ordinals, that a date may mean. A year spans all of its days."""

    first: int
    last: int


def days_of(year: int, month: int | None = None, day: int | None = None) -> Days | None:
    """The days of a year, a month or one date. Two-digit years run from 1950 to 2049."""
    if year < 50:
        year += 2000
    elif year < 100:
        year += 1900
    if not 1800 <= year <= 2200 or 0 in (month, day):
        return None
    try:
        last = date(year, month or 12, day or calendar.monthrange(year, month or 12)[1])
        return Days(date(year, month or 1, day or 1).toordinal(), last.toordinal())
    except ValueError:
        return None


def date_readings(text: str, year_first: bool = False) -> dict[str, Days]:
    """The meaning of tidy text as a date, under each order of day and month that can read it."""
    text = re.sub(r"[ t:,]+\d{1,2}:\d\d.*$", "", text.casefold())  # the time of day
    if year_first:
        match = re.fullmatch(r"(\d\d)[-/. ]+(\d{1,2})[-/. ]+(\d{1,2})", text)
        both = {"year_first": days_of(*map(int, match.groups())) if match else _plain_date(text)}
    elif match := re.fullmatch(r"(\d{1,2})[-/. ]+(\d{1,2})[-/. ]+(\d{4}|\d\d)", text):
        one, two, year = map(int, match.groups())
        both = {"month_first": days_of(year, one, two), "day_first": days_of(year, two, one)}
    else:
        both = dict.fromkeys(["month_first", "day_first"], _plain_date(text))
    return {order: days for order, days in both.items() if days}


def packed_readings(text: str) -> dict[str, Days]:
    """The past dates that digits such as 61510 may mean, having lost a leading zero or not."""
    if not re.fullmatch(r"\d{5,8}", text):
        return {}
    if len(text) % 2:
        text = "0" + text
    one, two, year = int(text[:2]), int(text[2:4]), int(text[4:])
    orders = {
        "month_first": days_of(year, one, two),
        "day_first": days_of(year, two, one),
        "year_first": days_of(int(text[:-4]), int(text[-4:-2]), int(text[-2:])),
    }
    today = date.today().toordinal()
    return {order: days for order, days in orders.items() if days and days.first <= today}


def are_packed(cells: Iterable[str]) -> bool:
    """Is this a column of dates such as 61510, and not of serial numbers or of 20100615?"""
    cells = list(filter(None, cells))
    if sum(map(str.isdecimal, cells)) < _NEARLY_ALL * len(cells):
        return False
    packed = list(filter(packed_readings, cells))
    if not packed or len(packed) < _NEARLY_ALL * len(cells):
        return False
    days = [_plain_date(cell) for cell in packed]
    firsts = [day.first for day in days if day and day.first <= date.today().toordinal()]
    if len(firsts) < _NEARLY_ALL * len(packed):  # they cannot be read in any other way
        return True
    # Serial numbers that span many years end in any two digits, and these end in a few years.
    years = [(int(cell[-2:]) + 50) % 100 for cell in packed]  # from 1950
    could_be_serial = max(map(len, packed)) == 5
    spread_as_serial = max(firsts) - min(firsts) > 3000  # days
    close_as_years = max(years) - min(years) <= 30
    enough_to_tell = len(packed) >= 12
    return could_be_serial and spread_as_serial and close_as_years and enough_to_tell


def _plain_date(text: str) -> Days | None:
    """A date with one meaning: its year comes first, its month is named, or it is a serial."""
    # 2011-09-03, 20110903, 2011-09, 2011.0 or 2011.
    year_first = r"(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d)|-(\d\d?)|[.,]0+)?"
    if match := re.fullmatch(year_first, text):
        return days_of(*(int(part) for part in match.groups() if part))
    if match := SERIAL.fullmatch(text):
        serial = _EXCEL_ZERO + int(match[1])
        return Days(serial, serial) if int(match[1]) < _LAST_SERIAL else None
    months = [word[:3] for word in re.findall("[a-z]+", text) if word[:3] in _MONTHS]
    parts = re.findall(r"\d+", text)
    if len(months) != 1 or not 0 < len(parts) < 3 or max(map(len, parts)) > 4:
        return None
    year, *day = parts if len(parts[0]) == 4 else parts[::-1]
    if len(year) == 4 or (day and len(year) == 2):
        return days_of(int(year), _MONTHS.index(months[0]) + 1, *map(int, day))
    return None
