"""Hand a study's results to its pages."""

import os
import pickle
from pathlib import Path

from support import published
from support.report.page import Page
from support.study.run import SECTIONS, Results, run_study

#: The build runs the study once, and names the file of its results in this variable.
RESULTS = "AGEBOOK_RESULTS"


def page_names(results: Results) -> list[str]:
    """The study's pages, in order."""
    return ["summary", *(name for name in SECTIONS if name in results.sections), "record"]


def open_page(name: str) -> tuple[Page, Results]:
    """A page of the study being built or, outside a build, of the example study."""
    path = os.environ.get(RESULTS)
    results = pickle.loads(Path(path).read_bytes()) if path else run_study(published.EXAMPLE_STUDY)
    study = results.study
    page = Page(chr(ord("A") + page_names(results).index(name)), study.length_unit, study.simulated)
    page.say(study.species + ": simulated data, not a real stock" * study.simulated, "lead")
    if name in SECTIONS:
        own = [("Warning", text) for title, text in results.warnings if title == SECTIONS[name][0]]
        page.points(own, "caution")
    return page, results
