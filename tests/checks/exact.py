"""Simulated fish with no sampling noise, so that a test can sit close to a threshold."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from agebook.study.growth_model import Model
from support import fit_growth
from support.growth.curves import mean_length

CURVE = {"linf": 600.0, "k": 0.3, "t0": -0.5}


def deviates(n):
    """So many evenly spaced quantiles of the standard normal."""
    return ndtri((np.arange(n) + 0.5) / n)


def fish_of(ages=range(1, 11), n=100, cv=0.08, **curve):
    """`n` fish of each age, whose lengths are exactly normal about the curve."""
    age = np.repeat(np.array(ages, dtype=float), n)
    length = mean_length(CURVE | curve, age) * (1 + cv * np.tile(deviates(n), len(ages)))
    fish = pd.DataFrame({"age": age, "calendar_age": age // 1, "length": length})
    return fish.assign(min_size=0.0, max_size=0.0, _weight=1.0)


def model_of(fish, **options):
    usual = {"curve": "von_bertalanffy", "variance": "constant_cv", "fixed": {}}
    return Model(
        fish,
        usual | {"min_size": "min_size", "max_size": "max_size"} | options,
        fish["length"].max(),
    )


def curve_of(**curve):
    """A fit that is held at the curve, with these changes."""
    return fit_growth(fish_of(n=5), fixed=CURVE | curve | {"cv": 0.08}, variance="constant_cv")


def moved_to(model, **curve):
    """A model whose every variant is the curve with these changes."""
    parts = {name: getattr(model, name) for name in ("rows", "used", "ages", "limited")}
    return SimpleNamespace(**parts, variant=lambda *_, **__: curve_of(**curve))


def faster(share):
    """A k that is higher by this share, with a linf that keeps mean length within about 2%."""
    k = CURVE["k"] * (1 + share)
    return {"k": k, "linf": 600 * 1.02 * np.expm1(-0.3 * 8.5) / np.expm1(-k * 8.5)}
