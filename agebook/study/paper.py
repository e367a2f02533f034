"""The `paper` section of study.yml: what a working paper has that the data do not give."""

from typing import Annotated, Any, Literal

from pydantic import model_validator

from agebook.files.source import Section, as_list, entry


class OwnSection(Section):
    """A section that the analyst wrote."""

    file: str = entry(..., "A Markdown file, relative to the study file.")
    before: Literal["summary", "data", "methods", "results", "references", "appendix"] = entry(
        "references", "summary, data, methods, results, references or appendix."
    )

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data


class Paper(Section):
    """The working paper, in Word or PDF."""

    title: str | None = entry(None, "Default: one made from the species.", max_length=300)
    authors: Annotated[list[str], as_list] = entry([], "Their names, as [A. Smith, B. Jones].")
    affiliation: str | None = entry(None, "Where they work.", max_length=500)
    date: str | None = entry(None, "As it should be printed.", max_length=100)
    number: str | None = entry(None, "The document number.", max_length=100)
    sections: Annotated[list[OwnSection], as_list] = entry([], "Your own sections, in Markdown.")
    template: str | None = entry(None, "A Word file whose styles, margins and headers to use.")
    page_size: Literal["letter", "a4"] = entry("letter", "letter or a4. A template has its own.")


SECTION = Paper, entry(Paper(), "The working paper that --format docx and pdf write.")
