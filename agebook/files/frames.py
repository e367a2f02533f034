"""Open the files whose columns are typed: Parquet, R and SAS."""

import io
import math
import re
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from agebook.files.capacity import check_file_size
from agebook.files.sheets import SPLIT, Sheet, Text, damaged, shown
from agebook.kinds import Fault
from support.errors import InputError


def _sheet(
    kind: str, headers: Sequence[Any], column: Callable[[int], Any], name: str | None = None
) -> Sheet:
    def columns(_: int, places: Sequence[int]) -> list[Text]:
        with damaged(kind):
            found = pa.table([column(place) for place in places], list(map(str, places)))
            found.validate(full=True)
            return list(map(_text, found.columns))

    return Sheet(lambda: iter([list(map(str, headers))]), name, first_row=0, quick=columns)


def _text(column: pa.ChunkedArray) -> Text:
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    if not len(column) or pa.types.is_nested(kind) or pa.types.is_null(kind):
        return Text.blank(len(column))
    # Arrow writes a single-precision 304.8 as 304.8, where Python would add noise.
    if pa.types.is_float32(kind) or pa.types.is_integer(kind) or "string" in str(kind):
        return Text.of(column.cast("string").fill_null(""))
    coded = column.cast(kind).combine_chunks().dictionary_encode(null_encoding="encode")
    cells = pa.array(map(shown, coded.dictionary.to_pylist()), pa.string())
    return Text.of(pa.chunked_array([cells.take(coded.indices)]))


def _frame_sheet(kind: str, frame: pd.DataFrame, name: str | None = None) -> Sheet:
    def column(place: int) -> pa.ChunkedArray:
        cells = frame.iloc[:, place]
        if cells.dtype.kind == "f":  # R and SAS keep ids and years as floats
            cells = cells.astype(float).astype("str").str.removesuffix(".0")
        return pa.chunked_array([pa.array(cells.astype("str").fillna("").tolist(), pa.string())])

    check_file_size("rows in a file", len(frame), SPLIT)
    return _sheet(kind, list(frame.columns), column, name)


def parquet_sheets(data: bytes) -> list[Sheet]:
    from pyarrow import parquet

    with damaged("Parquet file"):
        file = parquet.ParquetFile(io.BytesIO(data))
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        check_file_size("rows in a file", file.metadata.num_rows, SPLIT)
        check_file_size("bytes in an unpacked file", sum(g.total_byte_size for g in groups), SPLIT)
        names = file.schema_arrow.names

    def column(place: int) -> pa.ChunkedArray:
        return file.read([names[place]], use_threads=False)[names[:place].count(names[place])]

    return [_sheet("Parquet file", names, column)]


def r_sheets(data: bytes) -> list[Sheet]:
    """The data frame of an rds file, or those of an RData file by name."""
    import rdata

    def times(values: Any, attributes: Any, unit: str) -> Any:
        moments = pd.to_datetime(np.ma.filled(values.astype(float), np.nan), unit=unit, utc=True)
        zone = next(iter(attributes.get("tzone", [])), "") or "UTC"
        return moments.tz_convert(zone).tz_localize(None)

    classes: dict[Any, Any] = {
        "Date": partial(times, unit="D"),
        "POSIXct": partial(times, unit="s"),
    }
    several = data.startswith(b"RD")
    with damaged("R file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about classes, such as tibbles, that add nothing here
        parsed = rdata.parser.parse_data(data, extension=".rda" if several else ".rds")
        found = rdata.conversion.convert(parsed, {**rdata.conversion.DEFAULT_CLASS_MAP, **classes})
    named = found if isinstance(found, dict) else {"": found}
    frames = {str(name): frame for name, frame in named.items() if isinstance(frame, pd.DataFrame)}
    if not frames:
        raise InputError("This R file holds no data frame.", "Save one.", kind=Fault.UNREAD_FORMAT)
    return [_frame_sheet("R file", frame, name or None) for name, frame in frames.items()]


def sas_sheets(data: bytes) -> list[Sheet]:
    """The table of a sas7bdat or transport file."""
    form: Any = "xport" if data.startswith(b"HEADER") else "sas7bdat"
    if data.count(b"HEADER RECORD*******MEMBER") > 1:
        raise InputError(
            "This SAS file holds several tables.", "Save one.", kind=Fault.SEVERAL_TABLES
        )
    with damaged("SAS file"):
        reader: Any = pd.read_sas(io.BytesIO(data), format=form, encoding="latin-1", iterator=True)
        if form == "xport":  # pandas takes blank text in the last row for padding, and drops it
            record_bytes = len(data.rstrip(b" ")) - reader.record_start
            reader.nobs = math.ceil(record_bytes / reader.record_length)
        rows = reader.nobs if form == "xport" else reader.row_count
        check_file_size("rows in a file", rows, SPLIT)
        if getattr(reader, "inferred_encoding", None) == "utf-8":
            reader.encoding = "utf-8"
        frame = reader.read()
        if form == "xport":
            _correct_transport_numbers(frame, reader.fields)
    return [_frame_sheet("SAS file", frame)]


def _correct_transport_numbers(frame: pd.DataFrame, fields: list[dict[str, Any]]) -> None:
    """pandas reads a transport file's 0 as a tiny number, and leaves its dates as numbers."""
    for field in fields:
        if field["ntype"] != "numeric":
            continue
        name, style = field["name"].decode(), field["nform"].decode()
        frame[name] = frame[name].mask(frame[name].abs() < 1e-70, 0)
        if re.match("DATE|MMDDYY|DDMMYY|YYMMDD|[BE]8601D", style):
            unit: Any = "s" if style.endswith(("TIME", "DT")) else "D"
            frame[name] = pd.to_datetime(frame[name], unit=unit, origin="1960-01-01")
