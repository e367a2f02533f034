"""A study's doubts about its hindcast, beyond those that `Hindcast.doubts` gives any caller."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from agebook.kinds import Note
from support.checks import Check, Threshold
from support.errors import warn
from support.hindcast.checks import ModeRenamed, roughly
from support.hindcast.model import Hindcast


def check_models(
    models: Mapping[str, Hindcast], years: range, seed: int, rename_modes: Mapping[str, str]
) -> None:
    """The verdict is Model B's. What is wrong with Model A alone is at most a caution."""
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
