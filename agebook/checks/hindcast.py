"""A study's doubts about its hindcast, beyond those that `Hindcast.doubts` gives any caller."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from agebook.kinds import Note
from support.checks import Check, Threshold
from support.errors import InputError, Notice, warn
from support.hindcast.checks import (
    AboveObserved,
    ModeRenamed,
    UndeterminedHindcast,
    VagueYears,
    roughly,
)
from support.hindcast.model import FLAT_YEARS, Hindcast

#: The checks whose remedy is a later start.
TOO_FAR_BACK = UndeterminedHindcast, VagueYears, AboveObserved


def check_models(
    models: Mapping[str, Hindcast], years: range, seed: int, rename_modes: Mapping[str, str]
) -> list[Notice]:
    """Give the models' own doubts, and return them.

    The verdict is Model B's. What is wrong with Model A alone is at most a caution.
    """
    doubts = models["B"].doubts(years, seed)
    if "A" in models and not doubts:
        doubts = [
            notice.but(text=f"Model A: {notice.text}").at_most("caution")
            for notice in models["A"].doubts(years, seed)
        ]
    for notice in doubts:
        if notice.check is ModeRenamed:
            # The remedy replaces the study's rename_modes, so it carries those on as well.
            proposed = notice.facts["names"]
            carried = {old: proposed.get(new, new) for old, new in rename_modes.items()}
            remedy = f"{notice.remedy.removesuffix('.')} with"
            notice = notice.but(remedy=remedy, settings={"rename_modes": carried | proposed})
        warn(notice)
    return doubts


class CutShort(Check):
    """Does the hindcast start where the data give out, so that earlier years cannot be had?"""

    kind = "cut_short"
    judges = ("hindcast",)
    remedy = (
        "Pool states that share a fishery, or fit more years. Failing that, take the earlier "
        "catch from another source, or accept this if the assessment needs none."
    )
    years_before = Threshold(
        5,
        "How many years before the stated start are tried, as far as the censuses go. It is a "
        "judgement: a start that was moved to end a doubt is still found if it was rounded up.",
    )


def check_start(models: Mapping[str, Hindcast], years: range, earliest: float, seed: int) -> None:
    """For a hindcast that does not reach too far back. `earliest` is the first year with people.

    A later start ends such a doubt and repairs nothing, so the loss of those years is a doubt too.
    """
    start = int(max(earliest, years[0] - CutShort.years_before))
    if start >= years[0]:
        return
    for name, model in models.items():
        try:
            doubts = model.doubts(range(start, years.stop), seed)
        except InputError:  # an extrapolated population has run out
            return
        for doubt in doubts:
            if doubt.check in TOO_FAR_BACK:
                CutShort.warn(
                    f"The hindcast starts in {years[0]}, and "
                    f"Model {name} cannot be taken back even to {start}. {doubt.text} "
                    f"The catch before {years[0]} is unknown, and must not be taken for zero.",
                    effect=doubt.effect,
                )
                return


class FailedBacktest(Check):
    """Refitted without its first years, does the model miss their catch?"""

    kind = "failed_backtest"
    judges = ("hindcast",)
    remedy = "Look for a change in the survey or the fishery, and fit only the years before it."
    share_missed = Threshold(
        1 / 3,
        "The share of the hidden years whose catch is outside its 95% limits. One in twenty "
        "should be, so this is a judgement that lets one miss in five years pass.",
    )
    largest_factor = Threshold(
        2,
        "The factor between the predicted and the observed catch of the hidden years, either way. "
        "It is a judgement, which keeps a small miss of narrow limits from being a doubt.",
    )


def check_backtest(table: pd.DataFrame) -> None:
    """`table` is from `Hindcast.backtest`."""
    missed = (~table["observed"].between(table["lower"], table["upper"])).sum()
    ratio = table["catch_mean"].sum() / table["observed"].sum()
    close = 1 / FailedBacktest.largest_factor < ratio < FailedBacktest.largest_factor
    if missed / len(table) >= FailedBacktest.share_missed and not close:
        FailedBacktest.warn(
            "Refitted without its first years, "
            f"the model gives {roughly(ratio)} times their catch, "
            f"and its limits miss {missed} of the {len(table)}. "
            "It may miss the years before them as badly.",
            effect=abs(1 / ratio - 1),
        )


class FlatMeanWins(Check):
    """On the years that the back-test hides, does a flat mean of the nearest years do better?"""

    kind = "flat_mean_wins"
    judges = ("hindcast",)
    remedy = "Run the assessment with the flat mean too, as a second history of catch."
    largest_ratio = Threshold(
        1.5,
        "The factor by which the model typically misses a hidden year, over the flat mean's. "
        "Over so few years a flat mean often edges out a true model, but seldom by this much.",
    )


def typical_miss(backtest: pd.DataFrame, column: str) -> float:
    """The geometric mean of the factors by which a column misses the observed catch, either way."""
    with np.errstate(divide="ignore"):  # a flat mean of zeros misses by an infinite factor
        return float(np.exp(np.abs(np.log(backtest[column] / backtest["observed"])).mean()))


def check_flat_mean(backtest: pd.DataFrame, flat: float, hindcast: float, unit: str) -> None:
    """`flat` and `hindcast` are the two estimates of the mean yearly catch in the years wanted."""
    model_miss, flat_miss = typical_miss(backtest, "catch_mean"), typical_miss(backtest, "flat")
    if model_miss / flat_miss > FlatMeanWins.largest_ratio:
        FlatMeanWins.warn(
            f"A flat mean of the {FLAT_YEARS} nearest years beats the model in the back-test: "
            f"it typically misses a hidden year by a factor of {roughly(flat_miss)}, "
            f"and the model by {roughly(model_miss)}. For the years hindcast it gives "
            f"{roughly(flat, 3)} {unit} a year, where the model averages {roughly(hindcast, 3)}.",
            effect=abs(flat / hindcast - 1),
        )


class CorrelatedErrors(Check):
    """Do limits that assume independent errors come out much narrower than the data allow?"""

    kind = "correlated_errors"
    judges = ("hindcast",)
    remedy = "Correct the limits with"
    sets = "hindcast.independent"
    largest_ratio = Threshold(
        1.25,
        "A year's SE of log catch with correlation allowed for, over its SE without. "
        "At this ratio, limits that claim 95% cover about 88%.",
    )


def check_independence(se_correlated: pd.Series, se_independent: pd.Series) -> None:
    """Each has the SE of log catch in every year of the hindcast."""
    ratio = (se_correlated / se_independent).max()
    if ratio > CorrelatedErrors.largest_ratio:
        CorrelatedErrors.warn(
            "The limits take the errors to be independent, and they are not: "
            f"the SE of log catch should be up to {ratio:.1f} times as large.",
            settings={"independent": False},
        )


def note_extrapolation(table: pd.DataFrame) -> None:
    """Note a population further from the fitted range than that range is wide."""
    if table["widths"].max() > 1:
        furthest = table.loc[np.log(table["ratio"]).abs().idxmax()]
        warn(
            f"The hindcast is an extrapolation: in {furthest['year']} the population of "
            f"{furthest['state']} was {furthest['ratio']:.0%} of the nearest that the model saw.",
            kind=Note.EXTRAPOLATION,
        )
