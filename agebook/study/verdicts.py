"""A verdict for each result, from the doubts about it and about what it is made from."""

from collections.abc import Mapping

import pandas as pd

from agebook.study.topic import DATA, Run
from agebook.study.wording import lines
from support.errors import Notice

ORDER = ["use", "caution", "do_not_use"]
WORDS = {"use": "Use", "caution": "Caution", "do_not_use": "Do not use"}


def doubts(run: Run, name: str, titles: Mapping[str, str]) -> list[Notice]:
    """The doubts about one result, worst first. An inherited one says where it came from,
    and holds the notice as first given in the fact `origin`."""
    sources, todo = {name}, [name]
    while todo:
        todo += (new := sorted(run.made_from.get(todo.pop(), set()) - sources))
        sources.update(new)
    found: dict[Notice, Notice] = {}
    for by, notice in run.notices:
        touched = sources.intersection(notice.facts.get("affects", [by]))
        if notice.weight == "note" or not touched or by in run.failures:
            continue
        if by == name and name not in touched:  # its own finding about one that it is made from
            continue
        source = name if name in touched else min(touched)
        if source in run.failures:
            continue
        text = f"From {titles[source].lower()}: {notice.text}"
        found.setdefault(
            notice,
            notice if source in (name, DATA) else notice.but(text=text, facts={"origin": notice}),
        )
    return sorted(found.values(), key=lambda notice: -ORDER.index(notice.weight))


def table(doubts: Mapping[str, list[Notice]]) -> pd.DataFrame:
    """A row for each doubt about each result, or one row that says to use it."""
    rows: list[tuple[str, ...]] = []
    for name, notices in doubts.items():
        rows += [(name, n.weight, n.kind, n.text, lines(n) or n.remedy) for n in notices]
        rows += [] if notices else [(name, "use", "", "The checks found nothing.", "")]
    return pd.DataFrame(rows, columns=["result", "verdict", "kind", "reason", "remedy"])
