"""Find a source's files, and tell from its contents, not its name, what kind each is."""

import bz2
import glob
import gzip
import io
import lzma
import os
import re
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from agebook.files import frames, r_data, workbooks
from agebook.files.capacity import FILE_LIMITS, check_file_size
from agebook.files.sheets import SPLIT, Sheet, as_utf8, damaged
from agebook.files.text import text_sheets
from agebook.kinds import Fault
from support.errors import InputError, listed

_UNPACKED = "bytes in an unpacked file"
_PACKED: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_OPENERS = {
    rb"PAR1": frames.parquet_sheets,
    rb"RD[AXB][23]\n|X\n\0|A\r?\n[23]\r?\n": r_data.r_sheets,
    rb"HEADER RECORD\*+LIBRARY|\0{12}\xc2\xea\x81\x60": frames.sas_sheets,
}
_UNREAD = {
    rb"%PDF": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0": "a picture",
    rb"\0\x01\0\0Standard (Jet|ACE)": "an Access database",
    rb"SQLite format": "an SQLite database",
    rb"\$FL[23]": "an SPSS file",
    rb"<stata_dta>": "a Stata file",
    rb"HEADER RECORD\*+LIBV8|\*\*COMPRESSED\*\*": "a SAS transport file other than XPORT 5",
    rb"MATLAB \d|\x89HDF|CDF[\x01\x02]": "a MATLAB, HDF5 or NetCDF file",
    rb"ARROW1|FEA1": "a Feather file",
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|.{257}ustar": "a 7z, RAR, zstd or tar archive",
    rb"\{\\rtf": "a word-processor document",
    rb"(\xef\xbb\xbf)?\s*<(?i:\?xml|!doctype|html|table)": "a web page or XML",
    rb'\s*(\{\s*"|\[\s*[\[{])': "JSON",
}


def find_files(names: list[str], folder: Path) -> list[Path]:
    """The files that these names and patterns mean. A file that exists wins over a pattern."""
    paths = []
    for name in names:
        name = os.path.expanduser(name.replace("\\", "/"))
        found = []
        if not os.path.exists(folder / name) and re.search(r"[*?[]", name) and "\0" not in name:
            found = [folder / match for match in sorted(glob.glob(name, root_dir=folder))]
        # An open workbook leaves a lock file beside it.
        found = [path for path in found if path.is_file() and not path.name.startswith("~$")]
        paths += found or [folder / name]
    check_file_size("files in a list", len(paths), "Join them.")
    return paths


def open_sheets(data: bytes, encoding: str | None = None, depth: int = 0) -> list[Sheet]:
    """Every way to read the file."""

    def among(kinds: dict[bytes, Any]) -> Any:
        """The entry for the first pattern with which the file starts."""
        for start, entry in kinds.items():
            if re.match(start, data[:400], re.S):
                return entry
        return None

    if depth > 2:
        raise _unread("an archive of archives")
    if unpack := among(_PACKED):
        with damaged("compressed file"):
            return open_sheets(_unpacked(unpack(io.BytesIO(data))), encoding, depth + 1)
    if data.startswith(b"PK\x03\x04"):
        return _zipped(data, encoding, depth)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise _unread("a password-protected workbook")
        if "WordDocument".encode("utf-16-le") in data:
            raise _unread("a word-processor document")
        return workbooks.calamine_sheets(data)
    if opener := among(_OPENERS):
        return opener(data)
    if kind := among(_UNREAD):
        raise _unread(kind)
    return text_sheets(as_utf8(data, encoding))


def _unread(kind: str) -> InputError:
    return InputError(
        f"This is {kind}, not a text file or a table that agebook reads.",
        "Save the table as CSV or xlsx.",
        kind=Fault.UNREAD_FORMAT,
    )


def _unpacked(file: Any) -> bytes:
    data = io.BytesIO()
    while block := file.read(min(FILE_LIMITS[_UNPACKED], 1 << 24)):
        data.write(block)
        check_file_size(_UNPACKED, data.tell(), SPLIT)
    return data.getvalue()


def _zipped(data: bytes, encoding: str | None, depth: int) -> list[Sheet]:
    """A workbook, or an archive of one table."""
    with damaged("zip archive or workbook"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_file_size(_UNPACKED, sum(part.file_size for part in archive.infolist()), SPLIT)
        names = archive.namelist()
        kind = archive.read("mimetype") if "mimetype" in names else b""
        if "word/document.xml" in names or kind.endswith(b"opendocument.text"):
            raise _unread("a word-processor document")
        if "xl/workbook.bin" in names:
            raise _unread("a binary (xlsb) workbook")
        if "[Content_Types].xml" in names:
            return workbooks.xlsx_sheets(data)
        if b"spreadsheet" in kind:
            return workbooks.calamine_sheets(data)
        extras = r"(?i)/$|^__MACOSX|(^|/)(\.|read_?me|licen[cs]e)|\.(pdf|md|docx?|html?|xml|json)$"
        tables = [name for name in names if not re.search(extras, name)]
        if len(tables) != 1:
            raise InputError(
                f"This zip archive holds {len(tables):,} tables, not one.",
                "Unpack it, and name the files to read.",
                kind=Fault.SEVERAL_TABLES,
                private=f"It has: {listed(names)}.",
            )
        inner = _unpacked(archive.open(tables[0]))
    return open_sheets(inner, encoding, depth + 1)
