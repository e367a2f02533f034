"""A figure for each kind of result.

Each function returns a matplotlib Figure. To draw in your own, give `ax=`: an Axes or, where there
are several panels, one for each.
"""

from support.plot.clusters import dispersion, effective_size, reweighting
from support.plot.growth import groups, growth, residuals
from support.plot.hindcast import hindcast
from support.plot.key import age_composition, key
from support.plot.length_at_age import landings_bias, length_at_age
from support.plot.mortality import catch_curve, catch_curves

__all__ = [
    "age_composition",
    "catch_curve",
    "catch_curves",
    "dispersion",
    "effective_size",
    "groups",
    "growth",
    "hindcast",
    "key",
    "landings_bias",
    "length_at_age",
    "residuals",
    "reweighting",
]
