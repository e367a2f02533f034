"""What a report says of the data and cannot read in them, and the previous assessment's values."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator

from agebook.files.source import Name, Section, as_list, entry
from agebook.files.values import fold, has_word
from agebook.study import header_hints
from agebook.study.fish import Fish
from agebook.study.privacy import hidden_names
from agebook.study.schema import Age, Length, Size, Study

if TYPE_CHECKING:
    from agebook.study.run import Results

#: The usual types of length: the abbreviation of each, and how it shows in a header.
LENGTH_TYPES = {
    "maximum total length": ("MTL", r"mtl|max(imum)? (total|tl)"),
    "total length": ("TL", r"n?tl(mm|cm)?|total|tot(al)?len(gth)?"),
    "fork length": ("FL", r"fl(mm|cm)?|fork|fork?len(gth)?"),
    "standard length": ("SL", r"sl(mm|cm)?|standard|(std|stan|standard)len(gth)?"),
}


def _length_type(text: Any) -> Any:
    for name, (short, _) in LENGTH_TYPES.items():
        if isinstance(text, str) and fold(text) in (fold(short), name.removesuffix(" length")):
            return name
    return text


class About(Section):
    """The description of the data, in the report and the working paper."""

    scientific_name: str | None = entry(None, "As Centropristis striata.", max_length=200)
    length: Annotated[str | None, BeforeValidator(_length_type)] = entry(
        None, "total, fork, standard, or your own words. Default: what the header shows."
    )
    region: str | None = entry(None, "To follow 'sampled in', as the Gulf.", max_length=300)
    collected_by: str | None = entry(None, "To follow 'sampled by'.", max_length=500)
    aged_from: str | None = entry(
        None, "To follow 'aged from', as sectioned otoliths.", max_length=300
    )
    years: str | None = entry(None, "The years, if the file has no dates.", max_length=100)
    by: Name | None = entry(
        None, "The column of sources, for the table of samples. Default: a public one, if any."
    )
    confidential: bool = entry(
        True, "Withhold a year's samples if they are from under three trips or vessels."
    )


class Previous(Section):
    """The values of a previous assessment, in this study's units and on its scale of age."""

    name: str = entry("Previous assessment", "As SEDAR 56.", max_length=40)
    group: str | None = entry(None, "The label of the group that they are for. Default: all fish.")
    linf: Length | None = entry(None, "Growth: L∞.")
    k: float | None = entry(None, "Growth: k, per year.", gt=0)
    t0: float | None = entry(None, "Growth: t₀, in years.")
    a: float | None = entry(None, "Weight: a, in W = aLᵇ.", gt=0)
    b: float | None = entry(None, "Weight: b.", gt=0)
    a50: float | None = entry(None, "The age at 50% maturity.")
    l50: Length | None = entry(None, "The length at 50% maturity.")
    male_a50: float | None = entry(None, "The age at 50% male.")
    male_l50: Length | None = entry(None, "The length at 50% male.")
    m: float | None = entry(None, "Natural mortality, per year.", gt=0)
    max_age: Age | None = entry(None, "Longevity.")
    z: float | None = entry(None, "Total mortality, per year.", gt=0)

    def values(self, unit: str) -> dict[str, float]:
        """Those that are given, with lengths in this unit."""
        given = {key: x for key, x in self if x is not None and key not in ("name", "group")}
        return {key: x.to(unit) if isinstance(x, Size) else x for key, x in given.items()}


SECTIONS = {
    "about": (About, entry(About(), "What the report says of the data.")),
    "previous": (
        Annotated[list[Previous], as_list],
        entry([], "The previous assessment's values, to compare with. One item for each group."),
    ),
}


def length_type(study: Study) -> str | None:
    """The stated type of length, or else the one that every file's header names."""
    if study.about.length:
        return study.about.length
    sources = [source for source in (study.ages, study.lengths) if source]
    found = {_type_in(header) for source in sources for header in source.spellings("length")}
    return found.pop() if len(found) == 1 else None


def _type_in(header: str) -> str | None:
    names = [name for name, (_, words) in LENGTH_TYPES.items() if has_word(header, words)]
    if names[:1] == ["maximum total length"]:
        return names[0]
    return names[0] if len(names) == 1 else None


def length_unit(study: Study) -> str:
    """The unit with the abbreviation of the type of length, if it has one, as mm TL."""
    short, _ = LENGTH_TYPES.get(length_type(study) or "", ("", ""))
    return f"{study.length_unit} {short}".strip()


def source_column(study: Study, fish: Fish) -> str | None:
    """The stated column of sources, or else one of fleets or surveys whose labels are public."""
    if study.about.by:
        return study.about.by
    named = dict.fromkeys([*study.groups(), *study.labels()])
    hidden = hidden_names(study)
    shown = [name for name in named if name not in hidden]
    both = [name for name in shown if name in fish.ages.frame and name in fish.lengths.frame]
    return next(iter(header_hints.suggested("fishery", both)), None)


def lacking(results: "Results") -> Iterator[tuple[str, str]]:
    """What a review panel would ask for, and the line of study.yml that gives it."""
    study, fish, about = results.study, results.measured, results.study.about
    if not study.paper.authors:
        yield "its authors", "paper.authors: [<names>]"
    if not about.scientific_name:
        yield "the scientific name", "about.scientific_name: <name>"
    if not about.region:
        yield "the region", "about.region: <where>"
    if not fish:
        return
    if not about.collected_by:
        yield "who took the samples", "about.collected_by: <programmes>"
    if not length_type(study):
        yield "the type of length", "about.length: <total, fork or standard>"
    if fish.has_ages and not about.aged_from:
        yield "how the fish were aged", "about.aged_from: <structure>"
    years = fish.lengths.frame.reindex(columns=["year"])["year"].nunique()
    if not (years or about.years):
        yield "the years sampled", "about.years: <years>"
    sources = header_hints.suggested("fishery", fish.lengths.headers)
    if sources and not source_column(study, fish):
        yield "the samples by source", f"about.by: {sources[0]}"
    key = results.topics.get("key") and results["key"]
    if key and years > 1 and not key.all_aged and "year" not in key.settings.by:
        yield (
            "an age composition for each year",
            f"key.by: [{', '.join(['year', *key.settings.by])}]",
        )
    if "weight" in results.topics and not study.weight.unit:
        yield "the unit of weight", "weight.unit: <g, kg, lb or oz>"
