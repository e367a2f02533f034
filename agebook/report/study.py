"""Hand a study's results to its pages."""

import os
import pickle
import re
from pathlib import Path

from agebook import published
from agebook.fork import book_study
from agebook.report.notebooks import RESULTS
from agebook.report.page import UNUSABLE, Page
from agebook.study import Results, run_study
from agebook.study.load import load_study
from agebook.study.verdicts import ORDER, WORDS, is_accepted
from support.errors import Notice


def current() -> Results:
    """The results of the study being built or, outside a build, of the book's own."""
    path = os.environ.get(RESULTS)
    return pickle.loads(Path(path).read_bytes()) if path else run_study(book_study())


def is_example(results: Results) -> bool:
    """Whether these are the simulated red snapper that the book comes with."""
    example = load_study(published.EXAMPLE_STUDY)[0]
    return results.study.simulated and results.study.species == example.species


def title(results: Results, words: str) -> str:
    """The species and some more words. The theme does not escape titles, so only letters pass."""
    species = " ".join(re.sub(r"[^\w\s,.()-]|_", " ", results.study.species).split())[:80]
    return f"{species or 'Stock'}{words}{' (simulated)' if results.study.simulated else ''}"


def page_names(results: Results) -> list[str]:
    """The study's pages, in order."""
    return ["summary", "data", *results.reported, "record"]


class StudyPage(Page):
    """A page of a study's report, lettered by its place among them."""

    def __init__(self, name: str, results: Results) -> None:
        label, study = chr(ord("A") + page_names(results).index(name)), results.study
        unusable = name in results.topics and results.verdict(name) == UNUSABLE
        super().__init__(label, study.length_unit, study.simulated, unusable)
        self.results = results


def open_page(name: str) -> tuple[StudyPage, Results]:
    """A page of the `current` study, and its results.

    A topic's page opens with its verdict, its headline, and the doubts and notes about it.
    """
    results = current()
    study = results.study
    verdict = results.verdict(name) if name in results.topics else None
    page = StudyPage(name, results)
    simulated = f"{study.species}: simulated data, not a real stock"
    page.say(simulated if study.simulated else study.species, "lead")
    if verdict:
        page.say(f"Verdict: {_verdict_in_words(results, name)}. {results.headline(name)}", verdict)
        _show_doubts(page, results, name)
        own = [notice for topic, notice in results.notices if topic == name]
        page.notices(("Note", notice) for notice in own if notice.weight == "note")
        if results[name].assumes:
            page.points([("Assumed", results[name].assumes)])
    return page, results


def _verdict_in_words(results: Results, name: str) -> str:
    words, accepted = WORDS[results.verdict(name)].lower(), len(results.accepted.get(name, []))
    if not accepted:
        return words
    return f"{words}, with {'one caution' if accepted == 1 else f'{accepted} cautions'} accepted"


def _show_doubts(page: Page, results: Results, name: str) -> None:
    """A box for each weight of doubt, the worst first, and then for the accepted cautions.

    Those from other topics stand apart.
    """
    boxes: dict[str, list[tuple[str, Notice]]] = {}
    for doubt in [*results.doubts[name], *results.accepted.get(name, [])]:
        style, head = str(doubt.weight), WORDS[doubt.weight]
        if is_accepted(doubt):
            style, head = "use", "Accepted"
        if (name, doubt) not in results.notices:
            style += " inherited"
        boxes.setdefault(style, []).append((head, doubt))
    for style in sorted(boxes, key=lambda style: (-ORDER.index(style.split()[0]), style)):
        page.notices(boxes[style], style)
