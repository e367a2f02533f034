"""The `paper` section of study.yml: what a working paper has that the data do not give."""

from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from agebook.files.source import Section, as_list, entry
from agebook.study.schema import one_of
from agebook.study.topics import TOPICS

#: The parts of a paper. "summary" is the first release's name for the abstract.
Part = Literal[
    "summary",
    "abstract",
    "data",
    "methods",
    "results",
    "limitations",
    "recommendations",
    "references",
    "appendix",
]


class OwnSection(Section):
    """A section that the analyst wrote."""

    file: str = entry(..., "A Markdown file, relative to the study file.")
    before: Part = entry(
        "references",
        "abstract, data, methods, results, limitations, recommendations, references or appendix.",
    )
    opens: (
        Literal["abstract", "data", "methods", "results", "limitations", "recommendations"] | None
    ) = entry(
        None, "Or the part, up to recommendations, in which it goes first, under our heading."
    )
    replaces: Literal["abstract", "recommendations"] | None = entry(
        None, "Or abstract or recommendations, to stand under that heading in place of ours."
    )

    @property
    def place(self) -> tuple[str, str]:
        """Whether it goes before, opens or replaces a part, and which."""
        if self.opens or self.replaces:
            return ("opens", self.opens) if self.opens else ("replaces", str(self.replaces))
        return "before", "abstract" if self.before == "summary" else self.before

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if len(self.model_fields_set - {"file"}) > 1:
            raise ValueError("Give only one of before, opens and replaces")
        return self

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
    omit: Annotated[list[Annotated[str, one_of("topic", [t.name for t in TOPICS])]], as_list] = (
        entry([], "Topics to leave out of the paper, as [design_effects, mortality].")
    )
    template: str | None = entry(None, "A Word file whose styles, margins and headers to use.")
    page_size: Literal["letter", "a4"] = entry("letter", "letter or a4. A template has its own.")


SECTION = Paper, entry(Paper(), "The working paper that --format docx and pdf write.")
