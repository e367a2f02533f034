"""Size tables and images to the page. Lengths are in points."""

import copy
import unicodedata
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from agebook.report.paper.markup import tag

#: Of the type in tables, as word.xml and pdf.typ set it, and the space in a cell beside it.
SIZE, PADDING = 8.5, 8.0
#: A longer word may be broken, as pdf.typ allows.
LONGEST_WORD = 24
#: A taller table may break across pages. A taller image is made smaller.
TALLEST = 440
_THUMBNAIL = 90  # the width of an image in a table


def fit(body: Any, width: float, folder: Path) -> None:
    """Give each table's columns their share of the `width`, and each image its size."""
    for table in body("table"):
        if not table.select_one("[colspan], [rowspan]"):
            _fit_table(table, width)
    for cell in body.select("[data-align]"):
        cell["style"] = f"text-align: {cell.attrs.pop('data-align')}"
    for image in body("img"):
        with Image.open(folder / image["src"]) as picture:
            across, down = picture.size
        room = _THUMBNAIL if image.find_parent("table") else 0.86 * width
        image["width"] = f"{min(room, across * 0.75, TALLEST * across / down):.0f}pt"


def _width(text: str) -> float:
    """About the width of some text in Arial, which is wider than most faces that it may be in."""

    def ems(letter: str) -> float:
        if letter in "mwMW%∞@" or unicodedata.east_asian_width(letter) in "WF":
            return 0.95
        return 0.33 if letter in " .,:;()-fijlrt" else 0.7 if letter.isupper() else 0.56

    return SIZE * sum(map(ems, text)) + PADDING


def _needs(cell: Any) -> tuple[float, float]:
    """The least width that a cell can have, and its width on one line."""
    if cell.img:
        return _THUMBNAIL + PADDING, _THUMBNAIL + PADDING
    text = cell.get_text() + "".join(math["data-tex"][:8] for math in cell.select("[data-tex]"))
    text = "".join(c if c.isspace() else "0" for c in text) if cell.code else text
    words = text.replace("\n", " ").split(" ")
    least = max(_width(word[:LONGEST_WORD]) for word in words)
    if cell.name == "th":  # bold, and on up to three lines
        least = 1.06 * max(least, _width(text) / 2.4)
        return least, least
    return max(least, min(_width(text), 24 + _width(text) / 4, 100)), _width(text)


def _fit_table(table: Any, width: float) -> None:
    """A table too wide for the page is cut in two, and each part has its first columns."""
    rows = [row(["th", "td"]) for row in table("tr")]
    needs = np.array([[_needs(cell) for cell in row] for row in rows])
    least, most = np.minimum(needs.max(axis=0), [width / 2, np.inf]).T
    if least.sum() > width:
        labels = [not cell.has_attr("data-align") for cell in rows[0][:3]]
        repeated = max(1, [*labels, False].index(False))
        repeated = int(min(repeated, (least.cumsum() <= width / 2).sum()))
        cut = int((least.cumsum() <= width).sum())
        cut = min(cut, max(repeated + 1, (len(least) + repeated + 1) // 2))
        rest = copy.copy(table)
        for row, twin in zip(rows, rest("tr"), strict=True):
            for cell in [*row[cut:], *twin(["th", "td"])[repeated:cut]]:
                cell.extract()
        if (figure := table.parent).name == "figure":
            caption = copy.copy(figure.figcaption)  # whole, since it may say "Do not use"
            for number in caption.select("[data-number]"):
                number.replace_with(tag("strong", f"{number['data-number']}, continued."))
            figure.insert_after(tag("figure", caption, rest))
        else:
            table.insert_after(rest)
        _fit_table(table, width)
        _fit_table(rest, width)
        return
    if most.sum() <= width:
        widths = most + min((width - most.sum()) / len(most), 16)
    else:
        wish = np.sqrt(most - least)  # so that one very long cell does not take it all
        widths = least + wish / wish.sum() * (width - least.sum())
    columns = [tag("col") for _ in widths]
    for column, share in zip(columns, widths / width, strict=True):
        column["style"] = f"width: {100 * share:.2f}%"
    table.insert(0, tag("colgroup", *columns))
    lines = np.ceil(needs[..., 1] / widths - 1e-9).max(axis=1)
    if (lines * 1.2 * SIZE + 4).sum() < TALLEST and np.median(lines) == 1:  # prose may break
        table["data-whole"] = ""
