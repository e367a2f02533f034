"""Put the pages in order: a study's in the shape of a paper, and the book's as they stand."""

import posixpath
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path
from typing import Any

from agebook.kinds import Fault
from agebook.report import narrative
from agebook.report.paper.limitations import limitations
from agebook.report.paper.markup import Document, parse, tag
from agebook.report.paper.pages import HEADING, read_page
from agebook.report.selections import series
from agebook.study import Results
from support.errors import InputError, listed

#: A table with more rows than this goes to the appendix.
MOST_ROWS = 30
_BOOK = "book/intro"
#: The analyst's sections, by whether they go before, open or replace a part, and which.
Own = Mapping[tuple[str, str], list[Any]]
#: Names that an analyst's text may use for what a paper now has in another place.
_MOVED = {"#index/fig-growth": "#growth/fig-growth", "#index/tab-results": "#index/tab-values"}


def paper(results: Results, site: Path, folder: Path, own: Own) -> Document:
    """A working paper. `own` has the analyst's sections, by their `place`.

    A topic's section headed "Method" goes to Methods, one whose heading starts with "Data" to
    Data, and the rest to Results. Its verdict and doubts give way to its finding.
    """
    summary, data, record, references = (
        read_page(site, name, folder) for name in ("index", "data", "record", "references")
    )
    long = _under(tag("h2", "Data"), _long_tables(data, unless="data/tab-samples"))
    data.h1.extract()
    methods, found = [], []
    for name in results.reported:
        page = read_page(site, name, folder)
        title = page.h1.get_text()
        data.extend(_take(page, "Data"))
        methods += _under(tag("h2", title), _text_of(page, "Method"))
        found.append(_demote(_with_finding(page, results, name)))
        long += _under(tag("h2", title), _long_tables(page))
    methods += _take(record, "Checks")
    found += _take(summary, "Comparison with")
    record.extend(_take(summary, "Methods not"))
    record.h1.string = "Appendix: record of this run"

    ours = {
        "abstract": _text_of(summary, "Abstract"),
        "data": [data],
        "methods": methods,
        "results": found,
        "limitations": limitations(results),
        "recommendations": _text_of(summary, "Recommendations"),
    }
    parts = {name: _part(name, elements, own) for name, elements in ours.items()}
    parts["references"] = _cited(references, [one for part in parts.values() for one in part])
    long = _under(tag("h1", "Appendix: long tables"), long)
    parts["appendix"] = [tag("hr", page=""), *long, record]
    body = tag("div")
    for name, elements in parts.items():
        body.append(tag("div", *own.get(("before", name), [])))
        body.append(tag("div", *elements, id=name))
    for lead in body.select("[data-lead]"):  # the title block names the stock
        lead.extract()
    _number(body, own)
    _link(body)
    return _with_title_block(results, body)


def _with_finding(page: Any, results: Results, name: str) -> Any:
    """A topic's page with its finding in place of all that stands above its first section."""
    for part in page.find_all(recursive=False):
        if part.name not in ("h1", "section"):
            part.extract()
    finding = tag("p", narrative.finding(results, name))
    cited = [page.select_one(f"figure:has({kind})") for kind in ("img", "table")]
    for place, figure in enumerate(filter(None, cited)):
        finding.extend([" and " if place else " See ", _pointer(figure)])
    finding.extend(["."] if any(cited) else [])
    page.h1.insert_after(finding)
    sections = page.find_all("section", recursive=False)
    for section in sections:
        if len(sections) == 1 or section.h2.get_text() == "Results":
            section.h2.extract()
    return page


def _part(name: str, ours: list[Any], own: Own) -> list[Any]:
    """A part of the paper under its heading, with the analyst's text ahead or instead of ours."""
    theirs = [*own.get(("opens", name), []), *own.get(("replaces", name), [])]
    for section in theirs:
        first = section.find(True)
        if first and first.name == "h1" and first.get_text().strip().lower() == name:
            first.extract()
    if ("replaces", name) in own:
        ours = []
    return _under(tag("h1", name.capitalize()), [*theirs, *ours])


def _with_title_block(results: Results, body: Any) -> Document:
    study, settings = results.study, results.study.paper
    subjects = {"growth": "age, growth", "maturity": "maturity", "natural_mortality": "mortality"}
    subjects |= {"catch_at_age": "catch at age", "hindcast": "historical catch"}
    words = [words for name, words in subjects.items() if name in results.reported]
    words = words or [results[name].title.lower() for name in results.reported] or ["the data"]
    subject = series(", ".join(words).split(", "))
    simulated = "Simulated data, not a real stock" if study.simulated else ""
    front = settings.affiliation, settings.number, settings.date, simulated
    return Document(
        title=settings.title or f"{study.species}: {subject}",
        body=body,
        authors=", ".join(settings.authors),
        front=tuple(line for line in front if line),
        number=settings.number or "",
        page_size=settings.page_size,
    )


def book(site: Path, folder: Path) -> Document:
    """The whole book, in the order of its side bar, with its figures and tables as numbered."""
    body = tag("div", read_page(site, _BOOK, folder))
    body.h1.string = "Introduction"
    side_bar = parse((site / f"{_BOOK}.html").read_text("utf-8")).select_one("nav.bd-docs-nav")
    for caption in side_bar.select("p.caption"):
        for place, link in enumerate(caption.find_next_sibling("ul")("a")):
            name = posixpath.join(posixpath.dirname(_BOOK), link["href"]).removesuffix(".html")
            part = [] if place else [tag("h1", caption.get_text())]
            body.extend([tag("hr", page=""), *part, _demote(read_page(site, name, folder))])
    _link(body)
    subtitle = "Age, growth and catch data, made ready for a stock assessment"
    return Document("agebook", body, front=(subtitle,), contents=True)


def _take(page: Any, start: str) -> list[Any]:
    """Remove and return the page's sections whose headings start so."""
    sections = page.find_all("section", recursive=False)
    return [section.extract() for section in sections if section.h2.get_text().startswith(start)]


def _text_of(page: Any, start: str) -> list[Any]:
    """Remove those sections, and return what they hold but for their headings."""
    parts = [part for section in _take(page, start) for part in section.find_all(recursive=False)]
    return [part for part in parts if part.name != "h2"]


def _under(heading: Any, elements: list[Any]) -> list[Any]:
    return [heading, *elements] if elements else []


def _demote(page: Any) -> Any:
    for heading in page.find_all(HEADING):
        heading.name = f"h{min(int(heading.name[1]) + 1, 6)}"
    return page


def _long_tables(page: Any, unless: str = "") -> list[Any]:
    """Remove and return the long tables. Each leaves a sentence that points to it."""
    long = [figure for figure in page("figure") if len(figure.select("tbody tr")) > MOST_ROWS]
    long = [figure for figure in long if figure.get("id") != unless]
    for figure in long:
        pointer = _pointer(figure)
        caption = "".join(part.get_text() for part in figure.figcaption.contents[1:]).strip()
        # The caption's first sentence, after any "Do not use." in bold.
        opening = caption.split(". ")[: 2 if figure.figcaption.strong else 1]
        words = f", in the appendix: {'. '.join(opening).removesuffix('.')}."
        figure.replace_with(tag("p", "See ", pointer, words))
    return long


def _pointer(figure: Any) -> Any:
    """A link to a figure or a table. `_number` fills in its words."""
    figure.attrs.setdefault("id", f"exhibit{id(figure)}")
    pointer = tag("a")
    pointer["href"] = f"#{figure['id']}"
    return pointer


def _cited(references: Any, text: Iterable[Any]) -> list[Any]:
    """The heading and the entries of the works that the text cites."""
    cited = {link["href"][1:] for part in text for link in part.select("a[href]")}
    entries = [entry for entry in references("div") if entry.get("id") in cited]
    for entry in entries:
        entry["data-custom-style"] = "Bibliography"
    return _under(references.h1, entries)


def _number(body: Any, own: Own) -> None:
    """Number the figures and tables through the paper, and say so wherever they are cited."""
    counters: dict[str, Any] = defaultdict(lambda: count(1))
    numbers = {}
    for figure in body("figure"):
        series = "Table " if figure.table else "Figure "
        series += "A" if figure.find_parent(id="appendix") else ""
        number = f"{series}{next(counters[series])}"
        if old := figure.select_one("[data-number]"):
            old.replace_with(tag("span", number=number))
        else:
            figure.figcaption.insert(0, " ")
            figure.figcaption.insert(0, tag("span", number=number))
        numbers[f"#{figure.get('id')}"] = number
    for sections in own.values():
        for section in sections:
            _check_references(section, numbers)
    for link in body.select("a[href]"):
        if link["href"] in numbers:
            link.string = numbers[link["href"]]


def _check_references(section: Any, numbers: Mapping[str, str]) -> None:
    """Refuse an analyst's reference to a figure or table that the paper does not have."""
    for link in section.select("a[href^='#']"):
        link["href"] = _MOVED.get(link["href"], link["href"])
        if link["href"] not in numbers:
            named = [name for name in numbers if "/" in name]  # as #growth/fig-growth
            raise InputError(
                f"paper.sections: no figure or table is named {link['href']}.",
                f"Choose from: {listed(named, 60)}.",
                kind=Fault.UNKNOWN_CHOICE,
            )


def _link(body: Any) -> None:
    """Keep only the links that lead somewhere, with plain names for their targets and no others."""
    targets = {f"#{element['id']}" for element in body.find_all(id=True)}
    names: dict[str, str] = {}
    for link in body("a"):
        href = link.get("href", "#")
        if href in targets:
            name = names.setdefault(href[1:], f"Ref{len(names) + 1}")
            link["href"] = f"#{name}"
        elif href.startswith("#"):
            link.unwrap()
    for element in body.find_all(id=True):
        old_id = element.attrs.pop("id")
        if old_id not in names:
            continue
        name = names.pop(old_id)  # so that, of two elements with one id, only the first gets it
        if element.name == "figure":
            element.select_one("[data-number]")["data-name"] = name
        else:
            start = element.find([HEADING, "p"]) if element.name in ("section", "div") else None
            (start or element).insert(0, tag("span", anchor=name))
    for wrapper in body(["section", "div", "span"]):
        if not wrapper.attrs:
            wrapper.unwrap()
