"""A figure for each kind of result.

Each function returns a matplotlib Figure. To draw in your own, give `ax=`: an Axes or, where there
are several panels, one for each.
"""

from support.plot.ageing_error import age_bias, ageing_error
from support.plot.clusters import dispersion, effective_size, reweighting
from support.plot.growth import groups, growth, residuals
from support.plot.hindcast import hindcast
from support.plot.key import age_bubbles, age_composition, key
from support.plot.length_at_age import landings_bias, length_at_age
from support.plot.maturity import maturity
from support.plot.mortality import catch_curve, catch_curves
from support.plot.natural_mortality import natural_mortality
from support.plot.weight import conversion, weight

__all__ = [
    "age_bias",
    "age_bubbles",
    "age_composition",
    "ageing_error",
    "catch_curve",
    "catch_curves",
    "conversion",
    "dispersion",
    "effective_size",
    "groups",
    "growth",
    "hindcast",
    "key",
    "landings_bias",
    "length_at_age",
    "maturity",
    "natural_mortality",
    "residuals",
    "reweighting",
    "weight",
]
