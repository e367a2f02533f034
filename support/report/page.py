"""Show computed prose, numbered tables and numbered figures, in the book and in Jupyter alike.

Everything goes out as escaped HTML, so a species name or a label can only ever be text.
"""

import base64
import io
import warnings
from collections.abc import Iterable, Mapping
from html import escape
from itertools import count

import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from support.files.write import csv_text
from support.plot.theme import themed
from support.report import digest, formats

MOST_ROWS = 400


def _show(html: str, plain: str) -> None:
    block = f'<div class="agebook tex2jax_ignore mathjax_ignore">{html}</div>'
    display({"text/html": block, "text/plain": plain}, raw=True)


def _data_uri(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"


def _download(name: str, data: bytes) -> str:
    return (
        f'<a class="csv" download="{name}" data-holds="{digest.of_csv(data)}" '
        f'href="{_data_uri("text/csv", data)}">Download CSV</a>'
    )


class Page:
    """One page's output. `label` starts its numbers, as in Table 2.1; `unit` is that of length.

    With `simulated`, every caption says that its data are.
    """

    def __init__(self, label: str, unit: str = "mm", simulated: bool = False) -> None:
        self.label, self.unit, self.simulated = label, unit, simulated
        self._tables, self._figures = count(1), count(1)

    def _caption(self, name: str, text: str) -> str:
        text = f"{text} Simulated data." if self.simulated else text
        return (
            f'<figcaption><span class="caption-number">{name}.</span> {escape(text)}</figcaption>'
        )

    def say(self, text: str, style: str = "") -> None:
        """A paragraph. `style` may be "lead" or "caution"."""
        _show(f'<p class="{style}">{escape(text)}</p>', text)

    def points(self, items: Iterable[tuple[str, str]], style: str = "") -> None:
        """A list, in which each item opens with a few words in bold."""
        lines = [
            f"<li><strong>{escape(head)}.</strong> {escape(text)}</li>" for head, text in items
        ]
        if lines:
            _show(f'<ul class="{style}">{"".join(lines)}</ul>', f"{len(lines)} points")

    def verbatim(self, text: str) -> None:
        _show(f"<pre>{escape(text)}</pre>", text)

    def links(self, files: Iterable[str], tables: Mapping[str, pd.DataFrame] | None = None) -> None:
        """Links to files that the build writes from `tables` into `tables/`, beside the page."""
        links = []
        for name in files:
            table = (tables or {}).get(name.removesuffix(".csv"))
            holds = "" if table is None else digest.of_csv(csv_text(table).encode())
            name = escape(name)
            links.append(f'<a href="tables/{name}" data-holds="{holds}" download>{name}</a>')
        _show(f'<p class="files">{" ".join(links)}</p>', f"{len(links)} files")

    def table(
        self,
        table: pd.DataFrame,
        caption: str,
        decimals: int | str | None = None,
        most: int = MOST_ROWS,
        headings: Mapping[str, str] | None = None,
    ) -> None:
        """A rounded table, with a link to download it whole. A named index becomes columns.

        `decimals` is as in `formats.cells`. `headings` names columns that `formats` does not.
        """
        name = f"Table {self.label}.{next(self._tables)}"
        table = table.reset_index(drop=table.index.names == [None])
        shown = table.head(most)
        if "plus_group" in shown:
            ages = shown["age"].astype(str) + np.where(shown["plus_group"], "+", "")
            shown = shown.assign(age=ages).drop(columns="plus_group")
        if "note" in shown and not shown["note"].any():
            shown = shown.drop(columns="note")
        if decimals is None and {"parameter", "term"} & set(shown):
            decimals = "mixed"
        kinds = ["number" if pd.api.types.is_numeric_dtype(shown[c]) else "text" for c in shown]
        columns = [formats.cells(shown[column], self.unit, decimals) for column in shown]
        kinds = [
            f"{k} long" if max(map(len, c), default=0) > 32 else k
            for k, c in zip(kinds, columns, strict=True)
        ]

        def row(tag: str, cells: Iterable[str]) -> str:
            pairs = zip(kinds, cells, strict=True)
            return (
                f"<tr>{''.join(f'<{tag} class={k!r}>{escape(c)}</{tag}>' for k, c in pairs)}</tr>\n"
            )

        head = row("th", ((headings or {}).get(c) or formats.heading(c, self.unit) for c in shown))
        body = "".join(row("td", cells) for cells in zip(*columns, strict=True))
        if len(table) > most:
            caption += f" The first {most:,} of {len(table):,} rows; the download has them all."
        file = name.lower().replace(" ", "_").replace(".", "_")
        file = f"simulated_{file}" if self.simulated else file
        size = "wide" if len(columns) > 8 else "narrow"
        link = _download(f"{file}.csv", csv_text(table).encode())
        _show(
            f'<figure class="numbered-table">{self._caption(name, caption)}'
            '<div class="scroll" tabindex="0"><table '
            f'class="{size}"><thead>{head}</thead><tbody>{body}</tbody>'
            f"</table></div>{link}</figure>",
            name,
        )

    @themed
    def figure(self, figure: Figure, caption: str, alt: str) -> None:
        """A figure. `alt` says what it shows, for a reader who cannot see it."""
        name, image = f"Figure {self.label}.{next(self._figures)}", io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph|constrained_layout")  # odd or long labels
            figure.savefig(image, format="png", dpi=150, metadata={"Software": None})
        _show(
            f'<figure><img src="{_data_uri("image/png", image.getvalue())}" alt="{escape(alt)}" '
            f'data-plotted="{digest.of_figure(figure)}">{self._caption(name, caption)}</figure>',
            name,
        )
