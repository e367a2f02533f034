"""A study's selections of fish, in words that a page may show."""

from collections.abc import Iterable
from typing import Any

from agebook.study import Results, outcomes
from agebook.study.privacy import hidden_names, is_sex_column
from agebook.study.schema import Range, Selection


def series(items: Iterable[object], last: str = "and") -> str:
    """A, B and C."""
    *others, final = map(str, items)
    return f"{', '.join(others)} {last} {final}" if others else final


def sex_of(column: str, labels: Iterable[Any]) -> str | None:
    """Females or males, if that is what these labels of this column are."""
    labels = list(labels)
    if not (labels and is_sex_column(column) and all(map(outcomes.is_a_sex, labels))):
        return None
    sexes = {"females" if outcomes.is_female(label) else "males" for label in labels}
    return series(sorted(sexes))


def in_words(results: Results, selection: Selection) -> str:
    """Such as "females; year from 2002 to 2010". It is empty if all fish are selected."""
    hidden = hidden_names(results.study)

    def condition(column: str, labels: Any) -> str:
        if column in hidden:
            return f"certain values of {column}"
        if isinstance(labels, Range):
            return f"{column} {labels}"
        shown = ["blank" if label is None else label for label in labels] or ["none"]
        return sex_of(column, labels) or f"{column} {series(shown, 'or')}"

    said = [condition(*item) for item in selection.where.items()]
    if selection.unless:
        said.append(f"excluding {' with '.join(condition(*i) for i in selection.unless.items())}")
    return "; ".join(said)
