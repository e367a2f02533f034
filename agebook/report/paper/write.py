"""Write report.docx or report.pdf."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from agebook.report.paper import arrange, pdf, template, word
from agebook.report.paper.own import read_section
from agebook.study import Results


def write(
    results: Results, out: Path, whole_book: bool, build_site: Callable[[Path], object]
) -> None:
    """Write the file `out`. The analyst's own files are checked before the slow `build_site`."""
    settings = results.study.paper
    with tempfile.TemporaryDirectory(prefix="agebook-") as scratch:
        site, folder = Path(scratch, "site"), Path(scratch, "document")
        folder.mkdir()
        own: dict[tuple[str, str], list[Any]] = {}
        for section in settings.sections:
            text = read_section(results.folder, section.file, folder)
            own.setdefault(section.place, []).append(text)
        parts = None
        if out.suffix == ".docx" and settings.template:
            parts = template.agency(results.folder / settings.template, folder)
        build_site(site)
        document = (
            arrange.book(site, folder) if whole_book else arrange.paper(results, site, folder, own)
        )
        if out.suffix == ".pdf":
            pdf.write(document, folder, out)
        else:
            parts = parts or template.standard(folder, document.page_size, document.number)
            word.write(document, folder, out, parts)
