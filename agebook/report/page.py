"""Show computed prose, numbered tables and numbered figures, in the book and in Jupyter alike.

Everything goes out as escaped HTML, so a species name or a label can only ever be text.
"""

import base64
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from html import escape
from itertools import count
from textwrap import dedent
from typing import LiteralString

import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from agebook.files.write import csv_text
from agebook.report import digest, formats
from agebook.study.verdicts import WORDS, is_accepted
from agebook.study.wording import lines
from support.errors import Notice, listed
from support.plot.fonts import lend_fonts
from support.plot.theme import themed

MOST_ROWS = 400
#: The style sheet treats apart a cell of more letters than this, and a table of more columns.
_LONG_CELL = 32
_NARROW_TABLE = 8
UNUSABLE = "do_not_use"
_VERDICTS = {words: verdict for verdict, words in WORDS.items()}
#: These stand between code points that are not characters.
_REFERENCE = re.compile("\ufdd0(?:(\\w+)/)?((fig|tab)-[\\w-]+)\ufdd1")
_ITALIC = re.compile("\ufdd2([^\ufdd2\ufdd3]*)\ufdd3")


def _prose(text: str) -> str:
    """Text as HTML, with a link for each `Page.ref`. The build puts the number in the link."""
    words = {"fig": "figure", "tab": "table"}

    def link(found: re.Match[str]) -> str:
        page, name, kind = found.groups()
        if page:
            return f'<a class="ref" href="{page}.html#{name}">this {words[kind]}</a>'
        return f'<a class="ref" href="#{name}">the {words[kind]}</a>'

    return _ITALIC.sub(r"<em>\1</em>", _REFERENCE.sub(link, escape(text)))


def _id(name: str) -> str:
    return f' id="{escape(name)}"' if name else ""


def _notice(notice: Notice) -> str:
    """What was found, and then the remedy or the analyst's reason. A caution shows its id."""
    name = notice.facts.get("id") if notice.weight == "caution" else None
    named = f" (Id: <code>{escape(name)}</code>)" if name else ""
    if is_accepted(notice):
        reason = f"<em>The analyst's reason:</em> {escape(notice.facts['accepted'])}"
        return f"{escape(notice.text)}{named} {reason}"
    setting = f"<pre>{escape(lines(notice))}</pre>" if notice.settings else ""
    return f"{escape(notice.text)}{named} {escape(notice.remedy)}".strip() + setting


def _data_uri(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"


def _download(name: str, data: bytes) -> str:
    return (
        f'<a class="csv" download="{name}" data-holds="{digest.of_csv(data)}" '
        f'href="{_data_uri("text/csv", data)}">Download CSV</a>'
    )


def _is_numeric(values: pd.Series) -> bool:
    """Whether a column holds numbers, or pairs of them such as 241 (82)."""
    if pd.api.types.is_numeric_dtype(values):
        return True
    return bool(values.dropna().astype(str).str.fullmatch(r"[\d,]+ \([\d,]+\)").all())


def _for_reading(table: pd.DataFrame) -> pd.DataFrame:
    """The table with its plus group written as 15+, and with no empty column of notes."""
    if "plus_group" in table:
        ages = table["age"].astype(str) + np.where(table["plus_group"], "+", "")
        table = table.assign(age=ages).drop(columns="plus_group")
    if "note" in table and not table["note"].any():
        table = table.drop(columns="note")
    return table


@dataclass(frozen=True)
class _Column:
    """A column of a table, as text."""

    name: str
    heading: str
    cells: list[str]
    is_numeric: bool

    def html(self) -> list[str]:
        """The heading and then each cell, in the classes that the style sheet goes by."""
        classes = "number" if self.is_numeric else "text"
        if any(len(text) > _LONG_CELL for text in self.cells):
            classes += " long"
        html = [f"<th class='{classes}'>{escape(self.heading)}</th>"]
        for text in self.cells:
            is_verdict = self.name == "Verdict" and text in _VERDICTS
            colour = f" {_VERDICTS[text]}" if is_verdict else ""
            html.append(f"<td class='{classes}{colour}'>{escape(text)}</td>")
        return html


def _table(columns: list[_Column]) -> str:
    rows = zip(*(column.html() for column in columns), strict=True)
    html = [f"<tr>{''.join(row)}</tr>\n" for row in rows]
    head, body = "".join(html[:1]), "".join(html[1:])
    size = "wide" if len(columns) > _NARROW_TABLE else "narrow"
    return f'<table class="{size}"><thead>{head}</thead><tbody>{body}</tbody></table>'


class Page:
    """One page's output. `label` starts its numbers, as in Table 2.1; `unit` is that of length.

    With `simulated`, every caption says that its data are. With `unusable`, each says "Do not use".
    """

    def __init__(
        self, label: str, unit: str = "mm", simulated: bool = False, unusable: bool = False
    ) -> None:
        self.label, self.unit, self.simulated, self.unusable = label, unit, simulated, unusable
        self._tables, self._figures = count(1), count(1)
        self._classes = "agebook tex2jax_ignore mathjax_ignore"

    def _show(self, html: str, plain: str) -> None:
        block = f'<div class="{self._classes}">{html}</div>'
        display({"text/html": block, "text/plain": plain}, raw=True)

    def _list(self, points: list[str], style: str) -> None:
        if points:
            items = "".join(f"<li>{point}</li>" for point in points)
            self._show(f'<ul class="{style}">{items}</ul>', f"{len(points)} points")

    @contextmanager
    def web_only(self, condition: object = True) -> Iterator[None]:
        """Keep what is shown inside this block out of Word and PDF, if the condition holds."""
        usual = self._classes
        self._classes += " tag_web-only" if condition else ""
        yield
        self._classes = usual

    @staticmethod
    def method(markdown: LiteralString) -> None:
        """Our own text, with equations and citations, for a method that only some studies use."""
        display({"text/markdown": dedent(markdown).strip()}, raw=True)

    @staticmethod
    def italic(text: str) -> str:
        """For a sentence: text in italics."""
        return f"\ufdd2{text}\ufdd3"

    def _caption(self, number: str, text: str, unusable: bool) -> str:
        text = _prose(f"{text} Simulated data." if self.simulated else text)
        if unusable:
            text = f'<strong class="{UNUSABLE}">{WORDS[UNUSABLE]}.</strong> {text}'
        return f'<figcaption><span class="caption-number">{number}.</span> {text}</figcaption>'

    @staticmethod
    def ref(name: str) -> str:
        """For a sentence: the number of the figure or table of this `name`, above or below.

        A name starts with "fig-" or "tab-". In Markdown, write [the figure](#fig-name). One on
        another of a study's pages is named as in "growth/fig-growth", and is numbered on paper.
        """
        return f"\ufdd0{name}\ufdd1"

    def say(self, text: str, style: str = "") -> None:
        """A paragraph. `style` may be "lead", or a verdict such as "caution"."""
        self._show(
            f'<p class="{style}">{_prose(text)}</p>',
            _ITALIC.sub(r"\1", _REFERENCE.sub(r"\2", text)),
        )

    def points(self, items: Iterable[tuple[str, str]], style: str = "") -> None:
        """A list, in which each item opens with a few words in bold."""
        self._list(
            [f"<strong>{escape(head)}.</strong> {_prose(text)}" for head, text in items], style
        )

    def notices(self, items: Iterable[tuple[str, Notice]], style: str = "") -> None:
        """As `points`, for a study's notices. The lines to add to study.yml stand apart."""
        points = [f"<strong>{escape(head)}.</strong> {_notice(one)}" for head, one in items]
        self._list(points, style)

    def verbatim(self, text: str) -> None:
        self._show(f"<pre>{escape(text)}</pre>", text)

    def links(self, files: Iterable[str], tables: Mapping[str, pd.DataFrame] | None = None) -> None:
        """Links to files that the build writes from `tables` into `tables/`, beside the page."""
        links = []
        for name in files:
            table = (tables or {}).get(name.removesuffix(".csv"))
            holds = "" if table is None else digest.of_csv(csv_text(table).encode())
            name = escape(name)
            links.append(f'<a href="tables/{name}" data-holds="{holds}" download>{name}</a>')
        self._show(f'<p class="files">{" ".join(links)}</p>', f"{len(links)} files")

    def table(
        self,
        table: pd.DataFrame,
        caption: str,
        decimals: int | str | None = None,
        most: int = MOST_ROWS,
        headings: Mapping[str, str] | None = None,
        name: str = "",
    ) -> None:
        """A rounded table, with a link to download it whole. A named index becomes columns.

        `decimals` is as in `formats.cells`. `headings` names columns that `formats` does not.
        `name` is for `ref`.
        """
        number = f"Table {self.label}.{next(self._tables)}"
        table = table.reset_index(drop=table.index.names == [None])
        table = table.assign(verdict=UNUSABLE) if self.unusable else table
        unusable = self.unusable or set(table.get("verdict", [])) == {UNUSABLE}
        shown = _for_reading(table.head(most).drop(columns=["verdict"] if unusable else []))
        if decimals is None and {"parameter", "term"} & set(shown):
            decimals = "mixed"
        columns = [
            _Column(
                name=column,
                heading=(headings or {}).get(column) or formats.heading(column, self.unit),
                cells=formats.cells(shown[column], self.unit, decimals),
                is_numeric=_is_numeric(table[column]),
            )
            for column in shown
        ]
        if len(table) > most:
            caption += f" The first {most:,} of {len(table):,} rows; its CSV file has them all."
        file = number.lower().replace(" ", "_").replace(".", "_")
        file = f"simulated_{file}" if self.simulated else file
        link = _download(f"{file}.csv", csv_text(table).encode())
        self._show(
            f'<figure class="numbered-table"{_id(name)}>{self._caption(number, caption, unusable)}'
            f'<div class="scroll" tabindex="0">{_table(columns)}</div>{link}</figure>',
            number,
        )

    @themed
    def figure(self, figure: Figure, caption: str, alt: str, name: str = "") -> None:
        """A figure. `alt` says what it shows, for a reader who cannot see it."""
        number = f"Figure {self.label}.{next(self._figures)}"
        image = io.BytesIO()
        if lacking := lend_fonts(figure):
            caption += (
                f" This machine has no font for {listed(lacking)}, "
                "so the figure has boxes for them. "
                "Install one, such as Noto Sans CJK, and build again."
            )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph|constrained_layout")  # said above, or harmless
            figure.savefig(image, format="png", dpi=150, metadata={"Software": None})
        self._show(
            f'<figure{_id(name)}><img src="{_data_uri("image/png", image.getvalue())}" '
            f'alt="{escape(alt)}" data-plotted="{digest.of_figure(figure)}">'
            f"{self._caption(number, caption, self.unusable)}</figure>",
            number,
        )
