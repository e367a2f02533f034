"""Hand a study's results to its pages."""

import os
import pickle
from pathlib import Path

from support import published
from support.report.page import Page
from support.study import Results, run_study
from support.study.verdicts import WORDS
from support.study.wording import worded

#: The build runs the study once, and names the file of its results in this variable.
RESULTS = "AGEBOOK_RESULTS"


def page_names(results: Results) -> list[str]:
    """The study's pages, in order."""
    return ["summary", *results.topics, "record"]


def open_page(name: str) -> tuple[Page, Results]:
    """A page of the study being built or, outside a build, of the example study.

    A topic's page opens with its verdict, its headline, and the doubts and notes about it.
    """
    path = os.environ.get(RESULTS)
    results = pickle.loads(Path(path).read_bytes()) if path else run_study(published.EXAMPLE_STUDY)
    study = results.study
    page = Page(chr(ord("A") + page_names(results).index(name)), study.length_unit, study.simulated)
    simulated = f"{study.species}: simulated data, not a real stock"
    page.say(simulated if study.simulated else study.species, "lead")
    if name in results.topics:
        verdict, topic = results.verdict(name), results[name]
        page.say(f"Verdict: {WORDS[verdict].lower()}. {results.headline(name)}", verdict)
        page.points([(WORDS[n.weight], worded(n)) for n in results.doubts[name]], "caution")
        notes = [n for by, n in results.notices if by == name and n.weight == "note"]
        assumed = [("Assumed", topic.assumes)] if topic.assumes else []
        page.points([*(("Note", worded(note)) for note in notes), *assumed])
    return page, results
