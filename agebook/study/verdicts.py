"""A verdict for each result, from the doubts about it and about what it is made from."""

import math
from collections.abc import Iterable, Iterator, Mapping

import pandas as pd

from agebook.kinds import Note
from agebook.study.topic import DATA, Run
from agebook.study.wording import lines
from support.errors import Notice, nearest

ORDER = ["use", "caution", "do_not_use"]
COLUMNS = ["result", "verdict", "kind", "reason", "remedy", "id", "column", "effect", "accepted"]
WORDS = {"use": "Use", "caution": "Caution", "do_not_use": "Do not use"}


def verdict(doubts: Iterable[Notice]) -> str:
    """The worst weight among a result's doubts, or "use" if it has none."""
    return max((doubt.weight for doubt in doubts), key=ORDER.index, default="use")


def doubts(run: Run, name: str, titles: Mapping[str, str]) -> list[Notice]:
    """The doubts about one result, worst first, with any that the study accepts.

    An inherited one says where it came from, and holds the notice as first given in the fact
    `origin`.
    """
    found = []
    for origin, (source, doubt) in _reaching(run, name).items():
        finders = [finder for finder, notice in run.notices if notice is origin]
        if source in (name, DATA):
            found.append(origin)
        elif finders != [name]:  # or else it is its own finding about one of its sources
            text = f"From {titles[source].lower()}: {origin.text}"
            found.append(doubt.but(text=text, facts={"origin": origin}))
    return sorted(found, key=lambda notice: -ORDER.index(notice.weight))


def _reaching(run: Run, name: str) -> dict[Notice, tuple[str, Notice]]:
    """For each doubt that bears on a result: what it was first about, and it as it arrives."""
    if name in run.failures:
        return {}
    found = {}
    for finder, notice in run.notices:
        is_doubt = notice.weight != "note" and finder not in run.failures
        if is_doubt and name in notice.facts.get("affects", [finder]):
            found[notice] = name, notice
    for source, link in run.made_from.get(name, {}).items():
        for origin, (about, doubt) in _reaching(run, source).items():
            carried = doubt if about == DATA else link.carry(doubt)
            if carried is not None:
                found.setdefault(origin, (about, carried))
    return found


def once_each(doubts: Mapping[str, list[Notice]]) -> dict[Notice, list[str]]:
    """Each doubt as it was first given, and the results that it bears on.

    What must not be used comes first; then doubts about the data, whose remedies can change all
    the rest; then the others, by the size of their effects.
    """
    results: dict[Notice, list[str]] = {}
    for name, notices in doubts.items():
        for doubt in notices:
            results.setdefault(doubt.facts.get("origin", doubt), []).append(name)

    def rank(doubt: Notice) -> tuple[int, bool, float]:
        is_of_data = doubt.facts.get("id", "").startswith(f"{DATA}-")
        effect = doubt.effect if doubt.effect and math.isfinite(doubt.effect) else 0
        return ORDER.index(doubt.weight), is_of_data, effect

    return {doubt: results[doubt] for doubt in sorted(results, key=rank, reverse=True)}


def is_accepted(doubt: Notice) -> bool:
    return "accepted" in doubt.facts


def stale_acceptances(run: Run, whole: bool) -> Iterator[Notice]:
    """A note for each acceptance that sets no caution aside. `whole` says that every topic ran."""
    doubts = [notice for _, notice in run.notices if "id" in notice.facts]
    ids = {doubt.facts["id"] for doubt in doubts}
    refused = {doubt.facts["id"] for doubt in doubts if not is_accepted(doubt)}
    for name in run.study.accept:
        if name in refused:
            text = f"The study accepts {name}, but a verdict of do not use cannot be accepted."
            remedy = "Follow its remedy instead."
        elif name not in ids and whole:
            text = f"The study accepts {name}, which matches no caution.{nearest(name, ids)}"
            remedy = "Correct it, or remove it from accept."
        else:
            continue
        yield Notice(text, remedy, kind=Note.STALE_ACCEPTANCE, facts={"accepts": name})


def table(doubts: Mapping[str, list[Notice]]) -> pd.DataFrame:
    """A row for each doubt about each result, or one row that says to use it."""
    rows: list[dict[str, object]] = []
    for name, notices in doubts.items():
        if not notices:
            rows.append({"result": name, "verdict": "use", "reason": "The checks found nothing."})
        for doubt in notices:
            rows.append(
                {
                    "result": name,
                    "verdict": "use" if is_accepted(doubt) else doubt.weight,
                    "kind": doubt.kind,
                    "reason": doubt.text,
                    "remedy": lines(doubt) or doubt.remedy,
                    "id": doubt.facts.get("id"),
                    "column": doubt.facts.get("column"),
                    "effect": doubt.effect,
                    "accepted": doubt.facts.get("accepted"),
                }
            )
    found = pd.DataFrame(rows, columns=COLUMNS).astype({"effect": float})
    words = [name for name in COLUMNS if name != "effect"]
    return found.astype(dict.fromkeys(words, "str")).fillna(dict.fromkeys(words, ""))
