"""Hand a study's results to its pages."""

import os
import pickle
from pathlib import Path

from support import published
from support.report.page import Page
from support.study import Results, run_study
from support.study.wording import worded

#: The build runs the study once, and names the file of its results in this variable.
RESULTS = "AGEBOOK_RESULTS"


def page_names(results: Results) -> list[str]:
    """The study's pages, in order."""
    return ["summary", *results.topics, "record"]


def open_page(name: str) -> tuple[Page, Results]:
    """A page of the study being built or, outside a build, of the example study.

    A topic's page opens with its notices and its headline.
    """
    path = os.environ.get(RESULTS)
    results = pickle.loads(Path(path).read_bytes()) if path else run_study(published.EXAMPLE_STUDY)
    study = results.study
    page = Page(chr(ord("A") + page_names(results).index(name)), study.length_unit, study.simulated)
    simulated = f"{study.species}: simulated data, not a real stock"
    page.say(simulated if study.simulated else study.species, "lead")
    if name in results.topics:
        page.points([("Warning", worded(n)) for by, n in results.notices if by == name], "caution")
        page.say(results[name].headline())
    return page, results
