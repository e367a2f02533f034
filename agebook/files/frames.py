"""Open the files whose columns are typed: Parquet and SAS, and what R's share with them."""

import io
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import pyarrow as pa

from agebook.files.capacity import FILE_LIMITS, check_file_size
from agebook.files.sheets import FROM_1960, SPLIT, Marks, Sheet, Text, damaged, shown
from agebook.kinds import Fault
from support.errors import InputError

#: SAS formats that show a number as seconds since 1960, and as days.
_SAS_MOMENT = re.compile(r"DATETIME|DATEAMPM|MDYAMPM|DT|(B|E|IS)8601(D[NTXZ]|LX)|NLDATM|EURDFDT")
_SAS_DAY = re.compile(
    r"DATE|DDMMYY|MMDDYY|MMYY|MONYY|YY[MQ]|(B|E|IS)8601DA|W(ORD|EEK)DAT|NLDATE|EURDF|JULIAN"
)
_DAY = 86_400  # seconds
_FARTHEST_DAY = 90_000  # from 1960, in the year 2206
_TRANSPORT_RECORD = 80  # bytes


def typed_sheet(
    kind: str,
    headers: Sequence[Any],
    rows: int,
    column: Callable[[int], pa.ChunkedArray],
    name: str | None = None,
) -> Sheet:
    """A table whose size is known before any `column` of it is read."""

    def columns(_: int, places: Sequence[int]) -> list[Text]:
        check_file_size("rows in a file", rows, SPLIT)
        check_file_size("cells in a file", rows * len(places), SPLIT)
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


def as_text(cells: pd.Series) -> pa.ChunkedArray:
    if cells.dtype.kind == "f":  # R and SAS keep ids and years as floats
        cells = cells.astype(float).astype("str").str.removesuffix(".0")
    return pa.chunked_array([pa.array(cells.astype("str").fillna("").tolist(), pa.string())])


def parquet_sheets(data: bytes) -> list[Sheet]:
    from pyarrow import parquet

    with damaged("Parquet file"):
        file = parquet.ParquetFile(io.BytesIO(data))
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        check_file_size("bytes in an unpacked file", sum(g.total_byte_size for g in groups), SPLIT)
        names = file.schema_arrow.names

    def column(place: int) -> pa.ChunkedArray:
        return file.read([names[place]], use_threads=False)[names[:place].count(names[place])]

    return [typed_sheet("Parquet file", names, file.metadata.num_rows, column)]


def sas_sheets(data: bytes) -> list[Sheet]:
    """The table of a sas7bdat or transport file, without the rows that were deleted in SAS."""
    if data.count(b"HEADER RECORD*******MEMBER") > 1:
        raise InputError(
            "This SAS file holds several tables.", "Save one.", kind=Fault.SEVERAL_TABLES
        )
    with damaged("SAS file"):
        frame, styles = _read_sas(data)

    def column(place: int) -> pa.ChunkedArray:
        cells, style = frame.iloc[:, place], (styles[frame.columns[place]] or "").upper()
        if cells.dtype.kind == "f" and (_SAS_MOMENT.match(style) or _SAS_DAY.match(style)):
            seconds = cells if _SAS_MOMENT.match(style) else cells * _DAY
            # A code such as 99999999 is no date, and stays as it is to be reported.
            seconds = seconds.where(seconds.abs() < _FARTHEST_DAY * _DAY).round()
            dates = pd.to_datetime(seconds, unit="s", origin="1960-01-01")
            cells = dates.astype("str").where(dates.notna(), cells.astype("str"))
        return as_text(cells)

    sheet = typed_sheet("SAS file", list(frame.columns), len(frame), column)
    return [replace(sheet, marks=partial(Marks, epoch=FROM_1960))]


def _read_sas(data: bytes) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The rows, to just past the limits, and each column's format."""
    import pyreadstat

    transport = data.startswith(b"HEADER")
    if transport and len(data) % _TRANSPORT_RECORD:
        raise ValueError("it ends in the middle of a record")
    reader: Any = pyreadstat.read_xport if transport else pyreadstat.read_sas7bdat
    _, about = reader(io.BytesIO(data), metadataonly=True, encoding="LATIN1")
    most = min(
        FILE_LIMITS["rows in a file"], FILE_LIMITS["cells in a file"] // about.number_columns
    )
    read = partial(reader, disable_datetime_conversion=True, row_limit=most + 1)
    try:
        frame, about = read(io.BytesIO(data))
    except (UnicodeError, pyreadstat.ReadstatError):  # its encoding is not stated, or is wrong
        frame, about = read(io.BytesIO(data), encoding="LATIN1")
    return frame, about.original_variable_types
