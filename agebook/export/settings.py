"""The `export` section of study.yml: what only the assessor knows."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from agebook.files.source import Name, Section, as_list, entry
from agebook.study.schema import Age, DayOfYear, Length, PlusGroup, Selection

Labels = Annotated[list[str], as_list]


class Fleet(Selection):
    """A fleet or survey of the assessment model, and its fish."""

    number: int = entry(..., "Its number in the model.", ge=1)
    name: str | None = entry(None, "For the comments.")
    month: float | None = entry(
        None,
        "When its samples are taken, from 1 to 12.99. Default: from their dates, or else 7.",
        ge=1,
        lt=13,
    )
    part: Literal["all", "discarded", "retained"] = entry("all", "all, discarded or retained.")
    ages: Literal["marginal", "conditional"] = entry(
        "marginal", "Which of its age rows Stock Synthesis fits: marginal or conditional."
    )

    @property
    def title(self) -> str:
        """Enough to tell it from the study's other fleets."""
        details = [self.name or "", "" if self.part == "all" else self.part]
        return f"Fleet {self.number} ({', '.join(filter(None, details))})".removesuffix(" ()")


class Sexes(Section):
    """The labels of each sex, for a model with two."""

    by: Name = entry("sex", "The column.")
    female: Labels = entry(..., "Its labels for females.", min_length=1)
    male: Labels = entry(..., "Its labels for males.", min_length=1)


class Bins(Section):
    """Length bins of one width."""

    start: Length | None = entry(None, "The first bin's lower edge, as 10 cm.", alias="from")
    end: Length | None = entry(None, "The last bin's lower edge.", alias="to")
    width: Length | None = entry(None, "Default: a round width that suits the fish.")


class DataBins(Bins):
    """The length bins of the compositions. The first and last take all fish beyond them."""

    edges: list[Length] | None = entry(None, "Or every lower edge, for uneven bins.", min_length=2)

    @model_validator(mode="before")
    @classmethod
    def _from_list(cls, data: Any) -> Any:
        return {"edges": data} if isinstance(data, list) else data

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.edges and (self.start or self.end or self.width):
            raise ValueError("Give edges, or from, to and width, but not both")
        return self


class AgeBins(Section):
    """The age bins of the compositions. The first and last take all fish beyond them."""

    start: Age | None = entry(None, "Default: the youngest age seen.", alias="from")
    end: PlusGroup | None = entry(None, "Default: the oldest seen, up to oldest_age.", alias="to")


class Settings(Section):
    """The assessment model that the results are exported to."""

    fleets: Annotated[list[Fleet], as_list] = entry([], "Default: all fish as fleet 1.")
    sexes: Sexes | None = entry(None, "As {female: F, male: M}. Default: one sex.")
    oldest_age: Annotated[Age, Field(ge=2)] | None = entry(
        None, "The model's plus group. Default: the oldest seen."
    )
    birthday: DayOfYear | None = entry(
        None, "The day from which the file's fractional ages count, as 07-01."
    )
    amin: float | None = entry(
        None, "Where Stock Synthesis's curve starts. Default: the first age that it can.", ge=0
    )
    population_bins: Bins = entry(Bins(), "Default: bins that span the fish and the curve.")
    length_bins: DataBins = entry(DataBins(), "Default: the population bins that span the fish.")
    age_bins: AgeBins = entry(AgeBins(), "Default: the ages seen.")
    maturity: Literal["age", "length"] | None = entry(
        None, "Stock Synthesis's curve: age or length. Default: age, if it was fitted."
    )
    sample_size: Literal["effective", "trips", "fish"] = entry(
        "effective", "The rule for each row's sample size: effective, trips or fish."
    )
    weight_unit: Literal["kg", "g", "tonnes"] = entry(
        "kg", "The Beaufort template's unit of weight: kg, g or tonnes."
    )
    catch_fleet: int = entry(1, "The fleet that took the hindcast's catch.", ge=1)
    year: int | None = entry(None, "The year of fish whose file has no year or date.", ge=1)

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if len({(fleet.number, fleet.part) for fleet in self.fleets}) < len(self.fleets):
            raise ValueError("Two fleets have the same number and part. Merge or renumber them")
        return self


SECTION = Settings, entry(Settings(), "For agebook export: the model's fleets, sexes and bins.")
