"""Size tables and images to the page. Lengths are in points."""

import copy
import unicodedata
from itertools import takewhile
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
        natural = across * 0.75  # at 96 pixels to the inch
        image["width"] = f"{min(room, natural, TALLEST * across / down):.0f}pt"


def _width(text: str) -> float:
    """About the width of some text in Arial, which is wider than most faces that it may be in."""

    def ems(letter: str) -> float:
        if letter in "mwMW%∞@" or unicodedata.east_asian_width(letter) in "WF":
            return 0.95
        if letter in " .,:;()-fijlrt":
            return 0.33
        return 0.7 if letter.isupper() else 0.56

    return SIZE * sum(map(ems, text)) + PADDING


def _needs(cell: Any) -> tuple[float, float]:
    """The least width that a cell can have, and its width on one line."""
    if cell.img:
        return _THUMBNAIL + PADDING, _THUMBNAIL + PADDING
    text = cell.get_text() + "".join(math["data-tex"][:8] for math in cell.select("[data-tex]"))
    if cell.code:  # every letter of code is as wide as a digit
        text = "".join(letter if letter.isspace() else "0" for letter in text)
    words = text.replace("\n", " ").split(" ")
    least = max(_width(word[:LONGEST_WORD]) for word in words)
    if cell.name == "th":  # bold, and on up to three lines
        least = 1.06 * max(least, _width(text) / 2.4)
        return least, least
    one_line = _width(text)
    wrapped = min(one_line, 24 + one_line / 4, 100)  # prose may take about four lines
    return max(least, wrapped), one_line


def _fit_table(table: Any, width: float) -> None:
    """A table too wide for the page is cut in two, and each part has its first columns."""
    rows = [row(["th", "td"]) for row in table("tr")]
    needs = np.array([[_needs(cell) for cell in row] for row in rows])
    least = np.minimum(needs[..., 0].max(axis=0), width / 2)
    most = needs[..., 1].max(axis=0)
    if least.sum() > width:
        rest = _cut_in_two(table, least, width)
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


def _cut_in_two(table: Any, least: np.ndarray, width: float) -> Any:
    """Move the later columns, whose widths are at `least` these, to a new table, and return it."""
    rows = [row(["th", "td"]) for row in table("tr")]
    # Both parts have the columns of labels that lead the table: one to three, in half the page.
    labels = list(takewhile(lambda cell: not cell.has_attr("data-align"), rows[0][:3]))
    in_half_the_page = int((least.cumsum() <= width / 2).sum())
    repeated = min(max(1, len(labels)), in_half_the_page)
    # Cut where the parts have as many columns each, or sooner if the page is full.
    in_the_page = int((least.cumsum() <= width).sum())
    halfway = max(repeated + 1, (len(least) + repeated + 1) // 2)
    cut = min(in_the_page, halfway)

    rest = copy.copy(table)
    for row, same_row in zip(rows, rest("tr"), strict=True):
        for cell in [*row[cut:], *same_row(["th", "td"])[repeated:cut]]:
            cell.extract()
    figure = table.parent
    if figure.name == "figure":
        caption = copy.copy(figure.figcaption)  # whole, since it may say "Do not use"
        for number in caption.select("[data-number]"):
            number.replace_with(tag("strong", f"{number['data-number']}, continued."))
        figure.insert_after(tag("figure", caption, rest))
    else:
        table.insert_after(rest)
    return rest
