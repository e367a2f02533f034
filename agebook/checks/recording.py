"""Lengths or ages that were recorded too coarsely to take at face value."""

import numpy as np
import pandas as pd

from agebook.checks.curves import K_MOVES, LENGTH_MOVES, change
from agebook.study.age_scale import AgeScale
from agebook.study.fish import Fish
from agebook.study.growth_model import Model
from agebook.units import convert_length
from support.checks import Check
from support.columns import is_whole
from support.growth.result import GrowthFit

#: Lengths lie on a grid if this share of the gaps between them are at least `_FULL_STEP` of the
#: usual gap, and there are `_TIES` fish or more for each distinct length.
_ON_GRID, _FULL_STEP, _TIES = 0.9, 0.8, 3
#: Half a step that is under this share of every mean length cannot matter, so no fit is tried.
_NEGLIGIBLE = 0.01
#: A step within this share of half an inch, one or two is called by that name.
_NEAR = 0.03


def length_step(length: pd.Series) -> float:
    """The step in which lengths were recorded, or 0 if they show none."""
    gaps = np.diff(np.unique(length))
    if len(gaps) <= 3 or len(length) <= _TIES * len(gaps):
        return 0.0
    step = float(np.median(gaps))
    return step if (gaps > _FULL_STEP * step).mean() > _ON_GRID else 0.0


class CoarseLengths(Check):
    """If lengths that come in wide steps were rounded down, would that move the curve?"""

    kind = "coarse_lengths"
    judges = ("growth",)
    remedy = "Set this to 0 if they were rounded to the nearest step, and otherwise add"
    sets = "ages.rounded_down_to"
    moves = LENGTH_MOVES
    k_moves = K_MOVES


def check_length_steps(fish: Fish, model: Model, fit: GrowthFit) -> None:
    if "rounded_down_to" in fish.source.model_fields_set:
        return
    step = length_step(model.used["length"])
    if not step or step / 2 <= _NEGLIGIBLE * fit.predict(model.ages).min():
        return
    middles = model.rows.assign(length=model.rows["length"] + step / 2)
    moved = change(model, fit, model.variant(middles))
    if moved.matters(CoarseLengths.moves, CoarseLengths.k_moves):
        size = _step_in_words(step, model.used["length"], fish.unit)
        CoarseLengths.warn(
            f"Lengths come in steps of {size}. "
            f"If they were rounded down, allowing for that {moved}.",
            settings={"ages.rounded_down_to": size},
            effect=abs(moved.share),
        )


def _step_in_words(step: float, length: pd.Series, unit: str) -> str:
    """In inches, if that is what the step seems to have been converted from."""
    even = is_whole(np.diff(np.unique(length)) / step).all()
    if unit == "in" or not (even and is_whole(2 * step)):
        for inches in (0.5, 1, 2):
            if abs(convert_length(step, unit, "in") / inches - 1) < _NEAR:
                return f"{inches:g} in"
    return f"{step:.4g} {unit}"


class WholeAges(Check):
    """Are ages whole years, although the fish were caught through the year?"""

    kind = "whole_ages"
    judges = ("growth",)
    remedy = "Give the stock's birthday, as in"
    sets = "ages.birthday"
    moves = LENGTH_MOVES


def check_whole_ages(scale: AgeScale, model: Model, fit: GrowthFit) -> None:
    if not scale.needs_birthday:
        return
    share = (fit.predict(model.ages + 0.5) / fit.predict(model.ages) - 1).max()
    WholeAges.warn(
        "Ages are whole years, "
        "yet fish were caught through the year, so t₀ is about half a year too low. "
        f"Read at exact ages, the curve is up to {share:.0%} too long.",
        weight="caution" if share > WholeAges.moves else "note",
        settings={"ages.birthday": "01-01"},
        effect=share,
    )
