"""Damaged files and mistyped studies give fish or a clear error, and never a traceback."""

import gzip
import io
import os
import random
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest

from agebook.study.load import load_study, reference
from agebook.study.new import write_study
from support import InputError
from tests.study.helpers import read

CASES = Path(__file__).parents[1] / "cases"
DRAWS = int(os.environ.get("AGEBOOK_FUZZ", 14))  # set it to 200 for a long run
CELLS = ["", " ", "NA", "#REF!", "1e99", "-1", "0", "1,234", "10+", '"', "\n", ";", "Total", "age"]
CELLS += [
    "999",
    "61510",
    "0001",
    "2011-13-45",
    "cm",
    "²",
    "٣",
    "\uffff",
    "9" * 400,
    "#MERGED!",
    "\r",
]
VALUES = [
    "",
    "null",
    "NULL",
    "[]",
    "{}",
    "[[]]",
    "[a, b]",
    "{a: b}",
    "{a: [null]}",
    "0",
    "-1",
    "1e3",
    "1e99",
]
VALUES += [
    "nan",
    "on",
    "x",
    "'*'",
    "'**'",
    "'['",
    "~x",
    '"\\ud800"',
    '"\\0"',
    '"\\U99999999"',
    "8 in",
    "02-29",
    "07-01",
]
VALUES += [
    "cm",
    "days",
    "sex",
    "trip",
    "length",
    "year",
    "[date, trip]",
    "{sex: F}",
    "{year: 2010}",
    "x" * 300,
]
STUDY = (
    "species: Test\nages: data\nsize_limits: {min: 90, from: 2010, where: {fleet: Commercial}}\n"
)
SHAPES = ["", "count: age", "fish: [trip, sex]", "length_unit: sex", "trip: [date, trip]"]


def whole(fish):
    frame = fish.ages.frame
    assert frame.index.is_unique and (frame["length"] > 0).all()
    assert frame.index.intersection(fish.ages.excluded.index).empty


def mistyped(text, rng):
    cells = re.split(r"([,\n])", text)[: rng.choice([14, 40, None, None])]
    for _ in range(rng.choice([1, 3, 20])):
        cells[rng.randrange(len(cells))] = rng.choice(CELLS)
    return "".join(cells).encode()


def damaged(data, rng):
    """Bytes changed inside any wrapping, whose checksum would otherwise catch them all."""
    if data.startswith(b"\x1f\x8b"):
        return damaged(gzip.decompress(data), rng)
    if data.startswith(b"PK") and rng.random() < 0.8:
        source, out = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
        with zipfile.ZipFile(out, "w") as archive:
            for name in source.namelist():
                part = source.read(name)
                archive.writestr(
                    name, damaged(part, rng) if re.search("sheet1.xml$|^content", name) else part
                )
        return out.getvalue()
    data = bytearray(data)
    for _ in range(rng.choice([1, 2, 5])):
        data[rng.randrange(len(data))] = rng.choice(b'\0\x01\xff09A" ')
    return bytes(data[: rng.choice([None, None, None, rng.randrange(len(data))])])


def test_mistyped_cells(tmp_path):
    rng, text = random.Random(1), (CASES / "formats" / "fish.csv").read_text()
    for draw in range(3 * DRAWS):
        (tmp_path / "data").write_bytes(mistyped(text, rng))
        (path := tmp_path / "study.yml").write_text(
            f"{STUDY}ages.columns: {{{rng.choice(SHAPES)}}}"
        )
        with suppress(InputError):
            whole(read(path))
        if draw % 5 == 0:
            with suppress(InputError):
                path = write_study(tmp_path / str(draw), tmp_path / "data")[0]
            assert load_study(path)


@pytest.mark.parametrize("kind", ["csv", "txt", "xls", "ods", "rds", "xlsx", "parquet"])
def test_damaged_files(tmp_path, stock, kind):
    rng, file = random.Random(2), tmp_path / f"fish.{kind}"
    if kind in ("xlsx", "parquet"):
        (stock[:20].to_excel if kind == "xlsx" else stock[:20].to_parquet)(file)
    data = (file if file.exists() else CASES / "formats" / file.name).read_bytes()
    (path := tmp_path / "study.yml").write_text(STUDY)
    for _ in range(DRAWS // 2):
        (tmp_path / "data").write_bytes(damaged(data, rng))
        with suppress(InputError):
            whole(read(path))


def test_mistyped_studies(tmp_path):
    rng = random.Random(3)
    (tmp_path / "data").write_bytes((CASES / "formats" / "fish.csv").read_bytes())
    keys = [
        f"{place}.{key}".removeprefix("the top level.")
        for places, table in reference().items()
        for place in places.split(", ")
        for key in table["key"]
    ]
    own = [key for key in keys if key.startswith(("ages", "lengths", "size_limits"))]
    own += [
        f"ages.columns.{name}"
        for name in ("age", "trip", "date", "year", "count", "fish", "length_unit")
    ]
    for _ in range(8 * DRAWS):
        chosen = [rng.choice(rng.choice([keys, own])) for _ in range(rng.choice([1, 1, 2]))]
        lines = [f"{key}: {rng.choice(VALUES)}" for key in chosen] + ["lengths.file: data"]
        (path := tmp_path / "study.yml").write_text(STUDY + "\n".join(lines))
        with suppress(InputError):
            whole(read(path))
