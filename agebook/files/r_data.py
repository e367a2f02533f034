"""Open R's files. Only data frames are converted, a column at a time, so the rest does no harm."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from agebook.files.frames import as_text, typed_sheet
from agebook.files.sheets import Sheet, damaged
from agebook.kinds import Fault, Note
from support.errors import InputError, warn

Convert = Callable[[Any], Any]  # from an object as rdata parses it, to its value
_DAY, _HOUR = 86_400, 3_600  # seconds
#: Midnight in Hawaii is 10:00 UTC on the same day. In New Zealand's summer it is 11:00 on the day
#: before, and so is any later hour.
_FIRST_EASTERN_MIDNIGHT = 11 * _HOUR
#: R's codes for its base namespace and for an unbound value, and for an empty environment.
_UNKNOWN_TO_RDATA, _EMPTY = (b"\0\0\0\xfa", b"\0\0\0\xfc"), b"\0\0\0\xf2"


def r_sheets(data: bytes) -> list[Sheet]:
    """The data frame of an rds file, or those of an RData file or a list by name."""
    import rdata

    with damaged("R file"):
        parsed = _parsed(data)
        convert = rdata.conversion.SimpleConverter(
            {}, default_encoding=parsed.extra.encoding
        ).convert
        top = parsed.object
        if _is_frame(top, convert):
            named = {"": top}
        elif top.info.type.name == "VEC":
            named = dict(zip(_attribute(top, "names", convert), top.value, strict=False))
        else:
            named = _pairs(top, convert)
        sheets = [
            _sheet(frame, str(name) or None, convert)
            for name, frame in named.items()
            if _is_frame(frame, convert)
        ]
    if not sheets:
        raise InputError("This R file holds no data frame.", "Save one.", kind=Fault.UNREAD_FORMAT)
    return sheets


def _parsed(data: bytes) -> Any:
    import rdata

    try:
        return rdata.parser.parse_data(data, extension=".rda" if data[:2] == b"RD" else ".rds")
    except ValueError:
        if binary := re.match(rb"(RDX[23]\n)?X\n", data):
            return _parsed_past_models(data[binary.end() :])
        raise


def _parsed_past_models(data: bytes) -> Any:
    """A fitted model may hold two markers that rdata stops at. They are read as a third."""
    from rdata.parser import DEFAULT_ALTREP_MAP
    from rdata.parser._parser import BYTECODE_SPECIAL_SET
    from rdata.parser._xdr import ParserXDR

    begun = {kind.value for kind in BYTECODE_SPECIAL_SET}  # whose code has been read already

    class Parser(ParserXDR):
        def parse_R_object(
            self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: Any = None
        ) -> Any:
            at = self.file.tell()
            if info_int not in begun and data[at : at + 4] in _UNKNOWN_TO_RDATA:
                self.file.write(_EMPTY)  # to the parser's own copy
                self.file.seek(at)
            return super().parse_R_object(reference_list, bytecode_rep_list, info_int)

    parser = Parser(
        memoryview(data), expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP
    )
    return parser.parse_all()


def _pairs(node: Any, convert: Convert) -> dict[str, Any]:
    """The members of a linked list, in which R keeps attributes and saved objects."""
    pairs = {}
    while node is not None and node.info.type.name == "LIST":
        pairs[str(convert(node.tag))] = node.value[0]
        node = node.value[1]
    return pairs


def _attribute(node: Any, name: str, convert: Convert) -> Any:
    attributes = _pairs(node.attributes, convert)
    return convert(attributes[name]) if name in attributes else []


def _is_frame(node: Any, convert: Convert) -> bool:
    return node.info.type.name == "VEC" and "data.frame" in list(_attribute(node, "class", convert))


def _sheet(frame: Any, name: str | None, convert: Convert) -> Sheet:
    headers = list(_attribute(frame, "names", convert))
    row_names = _attribute(frame, "row.names", convert)
    numbered = len(row_names) == 2 and np.ma.is_masked(row_names)  # kept as NA and the count
    rows = abs(int(row_names[1])) if numbered else len(row_names)

    def column(place: int) -> Any:
        cells = _cells(frame.value[place], headers[place], convert)
        # A matrix or a list has no one value for each row.
        return as_text(cells if len(cells) == rows else pd.Series([None] * rows))

    return typed_sheet("R file", headers, rows, column, name)


def _cells(node: Any, header: str, convert: Convert) -> pd.Series:
    """A column as R shows it."""
    attribute = partial(_attribute, node, convert=convert)
    classes, kind = list(attribute("class")), node.info.type.name
    if "POSIXlt" in classes:
        return _calendar_days(dict(zip(attribute("names"), node.value, strict=True)))
    if kind == "STR":
        return pd.Series([convert(cell) for cell in node.value], dtype=object)
    if kind not in ("LGL", "INT", "REAL"):
        return pd.Series([])
    numbers = _numbers(node)
    if "factor" in classes:
        return numbers.map(dict(enumerate(attribute("levels"), 1)))
    if "Date" in classes:
        return pd.to_datetime(numbers, unit="D")
    if "POSIXct" in classes:
        return _local_times(numbers, next(iter(attribute("tzone")), ""), header)
    if "integer64" in classes:  # whole numbers in the bytes of floats, of which the least is NA
        whole = pd.Series(numbers.to_numpy().view(np.int64), dtype="Int64")
        return whole.mask(whole == np.iinfo(np.int64).min)
    return numbers.map({0: "False", 1: "True"}) if kind == "LGL" else numbers


def _numbers(node: Any) -> pd.Series:
    return pd.Series(np.ma.filled(node.value.astype(float), np.nan))


def _calendar_days(parts: Mapping[str, Any]) -> pd.Series:
    year, month, day = (_numbers(parts[name]) for name in ("year", "mon", "mday"))
    days = pd.DataFrame({"year": year + 1900, "month": month + 1, "day": day})
    return pd.to_datetime(days, errors="coerce")


def _local_times(seconds: pd.Series, zone: str, header: str) -> pd.Series:
    """Moments on the clock of their zone. With none, R showed them on its computer's own."""
    seconds = seconds.where(np.isfinite(seconds))
    if zone:
        return pd.to_datetime(seconds, unit="s", utc=True).dt.tz_convert(zone).dt.tz_localize(None)
    clock = (seconds % _DAY).dropna().unique()
    if clock.any():
        # Dates with no time were midnights, which summer time moves by an hour.
        midnights = len(clock) <= 2 and not (clock % (_HOUR / 4)).any()
        if midnights:
            seconds = (seconds + _DAY - _FIRST_EASTERN_MIDNIGHT) // _DAY * _DAY
        warn(
            f"Column '{header}' has times with no time zone, so its dates may be a day out. They "
            f"were read as {'midnights where the file was saved' if midnights else 'UTC'}.",
            "If that matters, save the column as text, with R's format().",
            kind=Note.NO_TIME_ZONE,
        )
    return pd.to_datetime(seconds, unit="s")
