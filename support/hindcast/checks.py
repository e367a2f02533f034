"""What the fitted catches say against a hindcast."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from support.checks import Check, Threshold
from support.columns import Array
from support.display import number
from support.errors import Notice, listed
from support.hindcast.prediction import Prediction, quantiles
from support.hindcast.regression import Regression

MATTERS = Threshold(
    0.15,
    "The share of the model's catch that is in question. "
    "It is a judgement of how large a bias in a hindcast matters.",
)
RUNAWAY = Threshold(
    10,
    "A year's mean catch, as a multiple of the largest yearly total that was observed. "
    "It is a judgement: so large a past is taken for a runaway trend, and rules the hindcast out.",
)
#: Where no later start clears every doubt, the remedy first seeks one within this factor.
_TOLERABLE_FACTOR = 10
#: An exponent of population that is within so many standard errors of 0 is remarked on.
_EXPONENT_SES = 2


def roughly(value: float, digits: int = 2) -> str:
    """A number with no more digits than a hindcast deserves."""
    return number(float(f"{value:.{digits}g}"), digits)


def doubts(fit: Regression, past: Prediction) -> Iterator[Notice]:
    """Doubts about a hindcast, whose years are in order."""
    years, year_of_record = np.unique(fit.records["year"], return_inverse=True)
    catch = np.full((len(years), len(fit.series)), np.nan)  # blank where there is no record
    catch[year_of_record, fit.records["series"]] = fit.records["catch"]
    largest_observed = np.nansum(catch, axis=1).max()
    yield from too_far_back(Reach.of(past, largest_observed), _remark_on_exponent(fit, past))
    if not (catch > 0).all():
        hindcast = np.bincount(past.rows["series"], past.catches["catch_mean"])
        yield from handovers(fit.series, ~np.isnan(catch), hindcast, fit.data["mode"])
        # A state's censuses may stop short of a year in which only the others have a catch.
        lenient = replace(fit.covariates, extrapolate=True, interpolation="geometric")
        medians = fit.medians(lenient.of(fit.grid(years)))
        expected = medians.reshape(catch.shape) * fit.factors
        yield from zeros(catch, expected)
        yield from gaps(catch, expected)
    yield from one_catch(fit.data)


class UndeterminedHindcast(Check):
    """Could error in the coefficients put the catch, summed over the hindcast, far out?"""

    kind = "undetermined"
    judges = ("hindcast",)
    worst = "do_not_use"
    remedy = (
        "Pool states that share a fishery, or fit more years. "
        "Failing that, the earlier years cannot be had from this model: give them up with"
    )
    sets = "hindcast.years.from"
    chance = Threshold(
        0.2,
        "The chance that the summed catch is off by more than the factor that is judged. "
        "One time in five is a judgement of how much risk may pass without a doubt.",
    )
    largest_factor = Threshold(
        3,
        "The factor by which the summed catch may be off, either way. It is a judgement: "
        "a hindcast is rough at best, and serves if it has the right order of size.",
    )
    unusable_factor = Threshold(
        30,
        "The same factor. Beyond it the range of the sum spans about three orders of magnitude, "
        "which is no estimate at all.",
    )


class VagueYears(Check):
    """Are some year's limits so far apart that they say nothing of its catch?"""

    kind = "vague_years"
    judges = ("hindcast",)
    worst = "do_not_use"  # only where its notice also tells of a catch far above those observed
    remedy = UndeterminedHindcast.remedy
    sets = UndeterminedHindcast.sets
    widest_limits = Threshold(
        1000,
        "A year's upper 95% limit over its lower. It is a judgement, which guards against "
        "early years that are unknown but too small to unsettle the sum.",
    )


class AboveObserved(Check):
    """Is the hindcast for some year far above any catch that was observed?"""

    kind = "above_observed"
    judges = ("hindcast",)
    worst = "do_not_use"
    remedy = UndeterminedHindcast.remedy
    sets = UndeterminedHindcast.sets
    largest_multiple = Threshold(
        3,
        "A year's mean catch, as a multiple of the largest yearly total that was observed. "
        "It is a judgement, which guards against a well-fitted decline being run backward.",
    )
    unusable_multiple = RUNAWAY


@dataclass(frozen=True, eq=False)
class Reach:
    """Three measures of how far a hindcast outruns its data, for each of its `years`."""

    years: pd.Index
    off_by: Array  # the factor by which the sum from that year to the last may be off
    limits_ratio: Array  # the upper limit over the lower
    multiple: Array  # the mean over the largest total that was observed

    @classmethod
    def of(cls, past: Prediction, largest_observed: float) -> Self:
        table = past.totals()
        mean = table["catch_mean"].to_numpy()
        # Each sum runs from its year to the last, so it judges a hindcast that starts in that year.
        drawn_sums = past.draws.means[::-1].cumsum(axis=0)
        ratios = drawn_sums / mean[::-1].cumsum()[:, None]
        factors = np.maximum(ratios, 1 / ratios)
        return cls(
            years=table.index,
            off_by=quantiles(factors, [1 - UndeterminedHindcast.chance])[::-1, 0],
            limits_ratio=(table["upper"] / table["lower"]).to_numpy(),
            multiple=mean / largest_observed,
        )


def too_far_back(reach: Reach, remark: str = "") -> Iterator[Notice]:
    """Whether the data determine the hindcast as far back as it goes.

    The three checks have one remedy, so they give one notice, of the first kind that is found.
    """
    years, off_by = reach.years, reach.off_by[0]
    findings: dict[type[Check], str] = {}
    if off_by > UndeterminedHindcast.largest_factor:
        when = f"summed from {years[0]} to {years[-1]}" if len(years) > 1 else f"for {years[0]}"
        findings[UndeterminedHindcast] = (
            f"There is a {UndeterminedHindcast.chance:.0%} chance that the catch {when} "
            f"is off by a factor of more than {roughly(off_by)}."
        )
    elif reach.limits_ratio.max() > VagueYears.widest_limits:
        findings[VagueYears] = (
            f"The limits for {years[reach.limits_ratio.argmax()]} "
            f"are a factor of {roughly(reach.limits_ratio.max())} apart."
        )
    if reach.multiple.max() > AboveObserved.largest_multiple:
        findings[AboveObserved] = (
            f"The catch for {years[reach.multiple.argmax()]} is {roughly(reach.multiple.max())} "
            "times the largest that was observed."
        )
    if not findings:
        return

    check = next(iter(findings))
    unusable = (
        off_by > UndeterminedHindcast.unusable_factor
        or reach.multiple.max() > AboveObserved.unusable_multiple
    )
    start = _later_start(reach, unusable)
    yield check.notice(
        " ".join([*findings.values(), remark]).strip(),
        "Pool states that share a fishery, or fit more years." if start is None else check.remedy,
        weight="do_not_use" if unusable else "caution",
        settings={} if start is None else {"years.from": start},
        effect=off_by - 1 if check is UndeterminedHindcast else None,
    )


def _later_start(reach: Reach, unusable: bool) -> int | None:
    """The first year from which there is no doubt; or, if `unusable`, at least only a caution."""
    too_high = reach.multiple > AboveObserved.largest_multiple
    too_vague = reach.limits_ratio > VagueYears.widest_limits
    # The years that each aim would leave out, from the best aim to the least.
    aims = [(reach.off_by > UndeterminedHindcast.largest_factor) | too_high | too_vague]
    if unusable:
        runs_away = reach.multiple > AboveObserved.unusable_multiple
        aims.append((reach.off_by > _TOLERABLE_FACTOR) | too_high)
        aims.append((reach.off_by > UndeterminedHindcast.unusable_factor) | runs_away)
    for left_out in aims:
        start = np.flatnonzero(left_out).max(initial=-1) + 1
        if start < len(reach.years):
            return int(reach.years[start])
    return None


def _remark_on_exponent(fit: Regression, past: Prediction) -> str:
    """A sentence if catch does not clearly rise with population, which the model rests on."""
    params = fit.ols.params
    if "ln(people)" not in params:
        return ""
    exponent = params["ln(people)"]
    se = past.scatter.shift[params.index.get_loc("ln(people)")].std()
    if exponent >= _EXPONENT_SES * se:
        return ""
    return (
        "The data do not show that catch rises with population: "
        f"its exponent is {number(exponent, 2)} (SE {number(se, 2)}, allowing for correlation)."
    )


class ModeRenamed(Check):
    """Does one mode take over from another in a state, so that one fishery is hindcast twice?"""

    kind = "mode_renamed"
    judges = ("hindcast",)
    worst = "do_not_use"
    remedy = (
        "If the modes are not one fishery, write their missing years as 0. "
        "If they are, give them one name with"
    )
    sets = "hindcast.rename_modes"
    largest_share = Threshold(
        MATTERS / 10,
        "The share of the hindcast that would be counted twice. It is a tenth of the 15% that "
        "matters, since a double count is a plain mistake and is easy to correct.",
    )
    unusable_share = MATTERS


def handovers(
    series: pd.DataFrame, recorded: Array, hindcast: Array, fitted_modes: pd.Series
) -> Iterator[Notice]:
    """Modes of a state that never share a year.

    `recorded` says which `series` (columns) have a record in each year (rows). `hindcast` is each
    one's total, and `fitted_modes` has the mode of every catch that was fitted.
    """
    modes, states = series["mode"].to_numpy(), series["state"].to_numpy()
    share_a_year = recorded.T @ recorded
    apart = (states[:, None] == states) & ~share_a_year
    if not apart.any():
        return
    from scipy.sparse.csgraph import connected_components

    # Series that are linked by handovers are taken for one fishery.
    _, fishery_of = connected_components(apart)
    first_year = recorded.argmax(axis=0)
    records = fitted_modes.value_counts().sort_index()
    new_names: dict[str, str] = {}
    counted_twice = 0.0
    for fishery in np.unique(fishery_of[apart.any(axis=0)]):
        members = np.flatnonzero(fishery_of == fishery)
        successors = members[first_year[members] > first_year[members].min()]
        counted_twice += hindcast[successors].sum()
        commonest = records[records.index.isin(modes[members])].idxmax()
        new_names |= {mode: commonest for mode in modes[members] if mode != commonest}
    share = counted_twice / hindcast.sum()
    if share > ModeRenamed.largest_share:
        yield ModeRenamed.notice(
            f"The modes {listed(sorted({*new_names, *new_names.values()}))} take "
            "over from each other within a state, and each is hindcast in full. "
            f"If they are one fishery, {share:.0%} of the hindcast is counted twice.",
            "If they are not, write their missing years as 0. If they are, give them one name.",
            weight="do_not_use" if share > ModeRenamed.unusable_share else "caution",
            effect=share,
            facts={"names": new_names},
        )


class ManyZeros(Check):
    """Do zeros, which a regression of log catch cannot see, stand where much catch is expected?"""

    kind = "many_zeros"
    judges = ("hindcast",)
    remedy = "Blank any that mean 'not surveyed', and add sparse series together."
    largest_share = MATTERS


def zeros(catch: Array, expected: Array) -> Iterator[Notice]:
    """Both are by fitted year and series."""
    zero = catch == 0
    share = expected[zero].sum() / expected.sum()
    if share > ManyZeros.largest_share:
        yield ManyZeros.notice(
            f"Zeros ({zero.sum():,} of the catches) stand where the model expects {share:.0%} "
            "of the catch. They lower the mean, but the trends and the limits leave them out.",
            effect=share,
        )


class SeriesGaps(Check):
    """Does the model put much of its catch in years for which a series has no record?"""

    kind = "series_gaps"
    judges = ("hindcast",)
    remedy = "Write true zeros as 0, and give each series one name."
    largest_share = MATTERS


def gaps(catch: Array, expected: Array) -> Iterator[Notice]:
    """Both are by fitted year and series. `catch` is blank where there is no record."""
    share = expected[np.isnan(catch)].sum() / expected.sum()
    if share > SeriesGaps.largest_share:
        yield SeriesGaps.notice(
            "Some series have no record in some of the fitted years, "
            f"and the model puts {share:.0%} of its catch there. If nothing was caught then, "
            "or it was recorded under another name, the hindcast is too high by about as much.",
            effect=share,
        )


class OneCatch(Check):
    """Does a single catch outweigh all the rest, as one in the wrong unit would?"""

    kind = "one_catch"
    judges = ("hindcast",)
    remedy = "Check it for a recording error."
    largest_share = Threshold(
        0.5, "The largest catch's share of all that was fitted. Beyond it, it outweighs the rest."
    )
    fewest_catches = Threshold(
        20,
        "The number of catches that were fitted. It is a judgement: among fewer, "
        "ordinary log-normal scatter can put half of the total in one, so the check is not made.",
    )


def one_catch(data: pd.DataFrame) -> Iterator[Notice]:
    largest = data.iloc[data["catch"].argmax()]
    share = largest["catch"] / data["catch"].sum()
    if share > OneCatch.largest_share and len(data) >= OneCatch.fewest_catches:
        yield OneCatch.notice(
            f"One catch ({largest['state']}, {largest['mode']}, {largest['year']}) is {share:.0%} "
            "of all that was fitted, and the mean of its series rests on it."
        )
