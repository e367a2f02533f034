"""What the fitted catches say against a hindcast."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from support.columns import Array
from support.display import number
from support.errors import Notice, Weight, listed
from support.hindcast.prediction import Prediction, quantiles
from support.hindcast.regression import Regression

#: A hindcast's sum is wrong when it is off by this factor, and no estimate at all at the second.
WRONG, UNDETERMINED = 3, 30
CHANCE = 0.2  # of being that far off, which is as much as passes without a doubt
#: The same two levels, for a year's mean as a multiple of the largest total that was observed.
HIGH, RUNAWAY = 3, 10
VAGUE = 1000  # a year's upper limit over its lower
MATTERS = 0.15  # the share of the catch that zeros, gaps and double counts may stand for


def roughly(value: float, digits: int = 2) -> str:
    """A number with no more digits than a hindcast deserves."""
    return number(float(f"{value:.{digits}g}"), digits)


def doubts(fit: Regression, past: Prediction) -> Iterator[Notice]:
    """Doubts about a hindcast, whose years are in order."""
    years, when = np.unique(fit.records["year"], return_inverse=True)
    catch = np.full((len(years), len(fit.series)), np.nan)  # blank where there is no record
    catch[when, fit.records["series"]] = fit.records["catch"]
    yield from _reach(fit, past, np.nansum(catch, axis=1).max())
    if not (catch > 0).all():
        yield from _handovers(fit, past, ~np.isnan(catch))
        # A state's censuses may stop short of a year in which only the others have a catch.
        lenient = replace(fit.covariates, extrapolate=True, interpolation="geometric")
        medians = fit.medians(lenient.of(fit.grid(years)))
        yield from _gaps(catch, medians.reshape(catch.shape) * fit.factors)
    yield from _one_catch(fit.data)


def _reach(fit: Regression, past: Prediction, largest: float) -> Iterator[Notice]:
    """Whether the data determine the hindcast as far back as it goes, and how far they do."""
    table = past.totals()
    years, mean = table.index, table["catch_mean"].to_numpy()
    # Each sum runs from its year to the last, so it judges a hindcast that starts in that year.
    sums = past.draws[1][::-1].cumsum(axis=0) / mean[::-1].cumsum()[:, None]
    off = quantiles(np.maximum(sums, 1 / sums), [1 - CHANCE])[::-1, 0]
    excess, span = mean / largest, (table["upper"] / table["lower"]).to_numpy()
    highest, vaguest = excess.argmax(), span.argmax()
    weight: Weight = "do_not_use" if off[0] > UNDETERMINED or excess.max() > RUNAWAY else "caution"

    findings = {}
    if off[0] > WRONG:
        when = f"summed from {years[0]} to {years[-1]}" if len(years) > 1 else f"for {years[0]}"
        findings["undetermined"] = (
            f"There is a {CHANCE:.0%} chance that the catch {when} "
            f"is off by a factor of more than {roughly(off[0])}."
        )
    elif span.max() > VAGUE:
        findings["vague_years"] = (
            f"The limits for {years[vaguest]} are a factor of {roughly(span.max())} apart."
        )
    if excess.max() > HIGH:
        findings["above_observed"] = (
            f"The catch for {years[highest]} is {roughly(excess.max())} times the largest "
            "that was observed."
        )
    if not findings:
        return
    text = list(findings.values())
    if (power := fit.ols.params.get("ln(people)")) is not None:
        se = past.scatter.shift[fit.ols.params.index.get_loc("ln(people)")].std()
        if power < 2 * se:
            text.append(
                "The data do not show that catch rises with population: "
                f"its exponent is {number(power, 2)} (SE {number(se, 2)}, "
                "allowing for correlation)."
            )

    def first_after(bad: Array) -> dict[str, int]:
        start = np.flatnonzero(bad).max(initial=-1) + 1
        return {"years.from": int(years[start])} if start < len(years) else {}

    settings = first_after((off > WRONG) | (excess > HIGH) | (span > VAGUE))
    if weight == "do_not_use":  # settle for a start that leaves a caution
        for factor, multiple in (10, HIGH), (UNDETERMINED, RUNAWAY):
            settings = settings or first_after((off > factor) | (excess > multiple))
    remedy = "Pool states that share a fishery, or fit more years"
    yield Notice(
        " ".join(text),
        f"{remedy}. Failing that, start later with" if settings else f"{remedy}.",
        kind=next(iter(findings)),
        weight=weight,
        settings=settings,
    )


def _handovers(fit: Regression, past: Prediction, recorded: Array) -> Iterator[Notice]:
    """Modes of a state that never share a year. Under two names, one fishery is hindcast twice."""
    modes, states = fit.series["mode"].to_numpy(), fit.series["state"].to_numpy()
    apart = (states[:, None] == states) & ~(recorded.T @ recorded)
    if not apart.any():
        return
    from scipy.sparse.csgraph import connected_components

    mean = np.bincount(past.rows["series"], past.catches["catch_mean"])
    first, fishery = recorded.argmax(axis=0), connected_components(apart)[1]
    rank = fit.data["mode"].value_counts().sort_index()
    names: dict[str, str] = {}
    twice = 0.0
    for one in np.unique(fishery[apart.any(axis=0)]):
        members = np.flatnonzero(fishery == one)
        twice += mean[members[first[members] > first[members].min()]].sum()
        usual = rank[rank.index.isin(modes[members])].idxmax()
        names |= {mode: usual for mode in modes[members] if mode != usual}
    if (share := twice / mean.sum()) > MATTERS / 10:
        yield Notice(
            f"The modes {listed(sorted({*names, *names.values()}))} take "
            "over from each other within a state, and each is hindcast in full. "
            f"If they are one fishery, {share:.0%} of the hindcast is counted twice.",
            "If they are not, write their missing years as 0. If they are, give them one name.",
            kind="mode_renamed",
            weight="do_not_use" if share > MATTERS else "caution",
            facts={"names": names},
        )


def _gaps(catch: Array, mean: Array) -> Iterator[Notice]:
    """Zeros, which the regression cannot see, and years in which a series has no record."""
    zero, absent = catch == 0, np.isnan(catch)
    if (share := mean[zero].sum() / mean.sum()) > MATTERS:
        yield Notice(
            f"Zeros ({zero.sum():,} of the catches) stand where the model expects {share:.0%} "
            "of the catch. They lower the mean, but the trends and the limits leave them out.",
            "Blank any that mean 'not surveyed', and add sparse series together.",
            kind="many_zeros",
            weight="caution",
        )
    if (share := mean[absent].sum() / mean.sum()) > MATTERS:
        yield Notice(
            "Some series have no record in some of the fitted years, "
            f"and the model puts {share:.0%} of its catch there. If nothing was caught then, "
            "or it was recorded under another name, the hindcast is too high by about as much.",
            "Write true zeros as 0, and give each series one name.",
            kind="series_gaps",
            weight="caution",
        )


def _one_catch(data: pd.DataFrame) -> Iterator[Notice]:
    """A single catch that outweighs all the rest, as a slip of units would."""
    top = data.iloc[data["catch"].argmax()]
    share = top["catch"] / data["catch"].sum()
    if share > 0.5 and len(data) >= 20:
        yield Notice(
            f"One catch ({top['state']}, {top['mode']}, {top['year']}) is {share:.0%} of all "
            "that was fitted, and the mean of its series rests on it.",
            "Check it for a slip.",
            kind="one_catch",
            weight="caution",
        )


def backtest_doubts(table: pd.DataFrame) -> Iterator[Notice]:
    """Whether the model missed the hidden years of `Hindcast.backtest`, by more than its limits."""
    missed = (~table["observed"].between(table["lower"], table["upper"])).sum()
    ratio = table["catch_mean"].sum() / table["observed"].sum()
    if missed >= len(table) / 3 and not 0.5 < ratio < 2:
        yield Notice(
            "Refitted without its first years, "
            f"the model gives {roughly(ratio)} times their catch, "
            f"and its limits miss {missed} of the {len(table)}. "
            "It may miss the years before them as badly.",
            "Look for a change in the survey or the fishery, and fit only the years before it.",
            kind="failed_backtest",
            weight="caution",
        )
