"""A verdict for each result, from the doubts about it and about what it is made from."""

from collections.abc import Iterable, Mapping

import pandas as pd

from agebook.study.topic import DATA, Run
from agebook.study.wording import lines
from support.errors import Notice

ORDER = ["use", "caution", "do_not_use"]
WORDS = {"use": "Use", "caution": "Caution", "do_not_use": "Do not use"}


def verdict(doubts: Iterable[Notice]) -> str:
    """The worst weight among a result's doubts, or "use" if it has none."""
    return max((doubt.weight for doubt in doubts), key=ORDER.index, default="use")


def doubts(run: Run, name: str, titles: Mapping[str, str]) -> list[Notice]:
    """The doubts about one result, worst first.

    An inherited one says where it came from, and holds the notice as first given in the fact
    `origin`.
    """
    sources = _sources(run, name)
    found: dict[Notice, Notice] = {}
    for finder, notice in run.notices:
        touched = sources.intersection(notice.facts.get("affects", [finder]))
        if notice.weight == "note" or not touched or finder in run.failures:
            continue
        if finder == name and name not in touched:  # its own finding about one of its sources
            continue
        source = name if name in touched else min(touched)
        if source in (name, DATA):
            found.setdefault(notice, notice)
        elif source not in run.failures:
            text = f"From {titles[source].lower()}: {notice.text}"
            found.setdefault(notice, notice.but(text=text, facts={"origin": notice}))
    return sorted(found.values(), key=lambda notice: -ORDER.index(notice.weight))


def _sources(run: Run, name: str) -> set[str]:
    """A result, and all that it is made from, at any remove."""
    sources, waiting = {name}, [name]
    while waiting:
        new = run.made_from.get(waiting.pop(), set()) - sources
        sources |= new
        waiting += new
    return sources


def table(doubts: Mapping[str, list[Notice]]) -> pd.DataFrame:
    """A row for each doubt about each result, or one row that says to use it."""
    rows: list[tuple[str, ...]] = []
    for name, notices in doubts.items():
        rows += [(name, n.weight, n.kind, n.text, lines(n) or n.remedy) for n in notices]
        rows += [] if notices else [(name, "use", "", "The checks found nothing.", "")]
    return pd.DataFrame(rows, columns=["result", "verdict", "kind", "reason", "remedy"])
