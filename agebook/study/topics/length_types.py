"""A study's conversions between types of length."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Self

import pandas as pd

import support
from agebook.files.source import as_list, entry
from agebook.study.fish import LENGTH
from agebook.study.topic import Run, Topic
from support.conversions import SLIP, ConversionFit
from support.display import number
from support.errors import InputError, about, collected, listed, warn

COLUMNS = ["measured", "wanted", "n", "intercept", "intercept_se", "slope", "slope_se", "sd"]
COLUMNS += ["from", "to"]


@dataclass(frozen=True, eq=False)
class LengthTypes(Topic):
    """A line each way between the study's length and each other type, by (measured, wanted)."""

    name = key = "length_types"
    title = "Length types"
    section = (
        Annotated[list[str], as_list],
        entry([], "The headers of other types of length, to convert to and from."),
    )
    needs = "the header of another type of length under length_types"
    assumes = "Both lengths were taken on the same fish in the same state, fresh or preserved."

    fits: dict[tuple[str, str], ConversionFit]

    @classmethod
    def compute(cls, run: Run, headers: list[str]) -> Self | None:
        if not (headers and (fish := run.fish)):
            return None
        own = fish.source.mapped.get("length", "length")
        cluster = "trip" if "trip" in fish.ages.frame else None
        fits, slips = {}, []
        for header in headers:
            if (other := fish.column("other_length", LENGTH, header)) is None:
                raise InputError(fish.ages.layout.absent(header, header).notice.but(remedy=""))
            rows = fish.ages.frame.assign(_other=other)
            with about(header):
                fit = fits[header, own] = support.fit_conversion(rows, "_other", "length", cluster)
                _check(fit)
            with collected():  # the same fish, and so the same notices
                fits[own, header] = support.fit_conversion(rows, "length", "_other", cluster)
            slips.append(fish.ages.trace(fit.excluded.index[fit.excluded == SLIP]))
        table = pd.DataFrame(
            [
                (*names, fit.nobs, *fit.table()[["estimate", "se"]].stack(), fit.sd, *fit.span)
                for names, fit in fits.items()
            ],
            columns=COLUMNS,
        )
        return cls({"length_types": table}, fits, row_lists={"length_slips": pd.concat(slips)})

    def headline(self) -> str:
        return " ".join(
            f"From {fit.nobs:,} fish, {wanted} = {number(fit.params['intercept'], 3)} "
            f"+ {number(fit.params['slope'], 4)} × {measured}."
            for (measured, wanted), fit in list(self.fits.items())[::2]
        )

    def details(self) -> Iterator[str]:
        if len(slips := self.row_lists["length_slips"]):
            yield f"Likely slips in a length, set aside: row {listed(slips['row'], 30)}"


def _check(fit: ConversionFit) -> None:
    x, y = fit.data.mean()
    if not 0.5 < y / x < 2:
        warn(
            f"The study's lengths are {y / x:.3g} times these, which suggests another unit.",
            "Check the column, and give both lengths in one unit.",
            kind="odd_ratio",
            weight="caution",
        )
    if fit.sd > 0.08 * y:
        warn(
            f"A converted length is uncertain by {fit.sd / y:.0%} of the mean, "
            "which is too much for two lengths of one fish.",
            "Check the column, and look for rows that are out of step.",
            kind="wide_scatter",
            weight="caution",
        )
