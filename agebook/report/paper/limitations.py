"""The cautions of a study, for a reader: what was found, without the remedies or the settings."""

from typing import Any

from agebook.report.paper.markup import tag
from agebook.report.selections import series
from agebook.study import Results
from agebook.study.verdicts import is_accepted, once_each
from support.errors import Notice


def limitations(results: Results) -> list[Any]:
    """Each doubt once, under the result in which it arose, and then what no check can see."""
    found = {
        name: results.doubts[name] + results.accepted.get(name, []) for name in results.reported
    }
    finder = {notice: name for name, notice in results.notices}
    under: dict[str, list[Any]] = {name: [] for name in ["data", *results.reported]}
    for doubt, names in once_each(found).items():
        own = finder.get(doubt)
        home = own if own == "data" or own in names else names[0]
        others = [] if home == "data" else [results[n].title.lower() for n in names if n != home]
        under[home].append(tag("li", *_words(doubt, others)))

    opening = "The checks found nothing in these data that would move a result by much."
    if any(under.values()):
        opening = (
            "The following features of the data could move a result by an amount that matters."
        )
    parts = [tag("p", opening)]
    for name, items in under.items():
        if items:
            title = "All results" if name == "data" else results[name].title
            parts += [tag("h2", title), tag("ul", *items)]
    assumed = [
        tag("li", tag("strong", f"{results[name].title}."), f" {results[name].assumes}")
        for name in results.reported
        if results[name].assumes and results.verdict(name) != "do_not_use"
    ]
    if assumed:
        parts += [tag("h2", "Assumptions that the data cannot test"), tag("ul", *assumed)]
    return parts


def _words(doubt: Notice, others: list[str]) -> list[Any]:
    words: list[Any] = [doubt.text]
    if doubt.weight == "do_not_use":
        words.insert(0, tag("strong", "No value is recommended. "))
    if others:
        words.append(f" This also bears on {series(others)}.")
    if is_accepted(doubt):
        words += [" ", tag("em", "Accepted by the authors:"), f" {doubt.facts['accepted']}"]
    return words
