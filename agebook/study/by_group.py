"""Fit a result to each group of a column, beside the pooled one."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, TypeVar

import pandas as pd
from pydantic import Field, model_validator

from agebook.files.source import Name, as_list, entry
from agebook.kinds import Note
from agebook.study import outcomes
from agebook.study.schema import Selection, Study
from support.capacity import check_size
from support.checks import Threshold
from support.errors import FitError, about, collected, warn

T = TypeVar("T")
#: A group with fewer fish is skipped.
FEWEST = 20
LARGE = Threshold(
    0.1,
    "The group's share of the fish. A smaller one, such as fish of unknown sex, gets only a note. "
    "Females and males always count, since an assessment may use the fit of either.",
)


def sets_verdict(label: object, fish: int, of: int) -> bool:
    """Whether doubts about a group's own fit count against the result."""
    return fish > LARGE * of or outcomes.is_a_sex(label)


class Grouped(Selection):
    """A section that can be fitted by group."""

    by: Annotated[list[Name], as_list, Field(max_length=1)] | None = entry(
        None, "A column of groups, each to be fitted too. Default: growth.by. null pools them."
    )

    @model_validator(mode="before")
    @classmethod
    def _null_pools(cls, data: Any) -> Any:
        """For any other key, null asks for the default."""
        return data | {"by": []} if isinstance(data, dict) and data.get("by", "") is None else data

    def grouped_by(self, study: Study) -> str | None:
        if self.by is None:
            return study.growth.by
        return self.by[0] if self.by else None


def fit_each(
    rows: pd.DataFrame, by: str, usable: pd.Series, fit: Callable[[pd.DataFrame], T]
) -> dict[Any, T]:
    """`fit` for each group of the `usable` rows. It gives its own doubts, or a `FitError`."""
    sizes = usable.groupby(rows[by]).sum()
    check_size("groups to compare", len(sizes), f"Is '{by}' an id? Choose a coarser column.")
    fits = {}
    for label, n in sizes.items():
        try:
            if n < FEWEST:
                raise FitError(f"It has only {n:,} fish with the values that are needed.")
            with about(f"{by} {label}"):
                group = rows[rows[by].isin([label])]
                fits[label] = _fit_one(fit, group, sets_verdict(label, n, sizes.sum()))
        except FitError as error:
            why = error.notice.text.removeprefix(f"{by} {label}: ")
            warn(f"The group {by} {label} is skipped. {why}", kind=Note.THIN_GROUP)
    return fits


def _fit_one(fit: Callable[[pd.DataFrame], T], group: pd.DataFrame, is_large: bool) -> T:
    """A group that cannot be used is skipped, if it is small, and so sets no verdict."""
    with collected() as notices:
        fitted = fit(group)
    for notice in notices:
        if notice.weight == "do_not_use" and not is_large:
            raise FitError(notice.text)
    for notice in notices:
        if notice.check:  # its plain notes are those of the pooled fit
            warn(notice if is_large else notice.at_most("note"))
    return fitted


@contextmanager
def unless_grouped(groups: Collection[Any]) -> Iterator[None]:
    """For a pooled fit. Where there are fits by group, their checks take the place of its own."""
    with collected() as notices:
        yield
    for notice in notices:
        if not (groups and notice.check):
            warn(notice)
