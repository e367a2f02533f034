"""A study's conversions between types of length."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Self

import pandas as pd

import support
from agebook.checks.length_types import check_ratio, check_scatter
from agebook.files.source import as_list, entry
from agebook.files.table import rows_by_file
from agebook.study.fish import LENGTH
from agebook.study.topic import FishUsed, Run, Topic
from support.conversions import SLIP, ConversionFit
from support.display import number
from support.errors import InputError, about, collected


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
        fish = run.measured if headers else None
        if not fish:
            return None
        own = fish.source.mapped.get("length", "length")
        cluster = "trip" if "trip" in fish.ages.frame else None
        fits, slips = {}, []
        for header in headers:
            other = fish.column("other_length", LENGTH, header)
            if other is None:
                raise InputError(fish.ages.layout.absent(header, header).notice.but(remedy=""))
            rows = fish.ages.frame.assign(_other=other)
            with about(header):
                fit = support.fit_conversion(rows, "_other", "length", cluster)
                check_ratio(fit)
                check_scatter(fit)
            fits[header, own] = fit
            with collected():  # the same fish, and so the same notices
                fits[own, header] = support.fit_conversion(rows, "length", "_other", cluster)
            slips.append(fish.ages.trace(fit.excluded.index[fit.excluded == SLIP]))
        table = pd.DataFrame(
            [_row(measured, wanted, fit) for (measured, wanted), fit in fits.items()]
        )
        return cls(
            tables={"length_types": table}, fits=fits, row_lists={"length_slips": pd.concat(slips)}
        )

    def fish_used(self) -> FishUsed:
        return FishUsed(max(fit.nobs for fit in self.fits.values()), "Fish measured in two ways")

    def headline(self) -> str:
        to_own_length = list(self.fits.items())[::2]  # each is followed by its reverse
        return " ".join(
            f"From {fit.nobs:,} fish, {wanted} = {number(fit.params['intercept'], 3)} "
            f"+ {number(fit.params['slope'], 4)} × {measured}."
            for (measured, wanted), fit in to_own_length
        )

    def details(self) -> Iterator[str]:
        slips = self.row_lists["length_slips"]
        if len(slips):
            yield f"Likely recording errors in a length, set aside: {rows_by_file(slips)}"


def _row(measured: str, wanted: str, fit: ConversionFit) -> dict[str, str | float]:
    """One conversion, as a row of the topic's table."""
    least, most = fit.span
    return {
        "measured": measured,
        "wanted": wanted,
        "n": fit.nobs,
        "intercept": fit.params["intercept"],
        "intercept_se": fit.bse["intercept"],
        "slope": fit.params["slope"],
        "slope_se": fit.bse["slope"],
        "sd": fit.sd,
        "from": least,
        "to": most,
    }
