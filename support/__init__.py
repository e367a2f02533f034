"""Age, growth and catch methods for stock assessment.

The names listed here are the public interface, and stay compatible from release to release.
So does `support.plot`. Other submodules serve the book and may change.
"""

from importlib import import_module
from typing import Any

from support._moved import MOVED
from support.ageing_error import error_matrix, fit_ageing_error
from support.agreement import age_bias, reader_agreement
from support.clusters import design_effect, dispersion_index, effective_size
from support.conversions import fit_conversion
from support.errors import AgebookWarning, FitError, InputError
from support.expansion.weights import expand
from support.growth.compare import compare_growth, fit_groups
from support.growth.fit import fit_growth
from support.growth.models import compare_models, inverse_age_weights, sd_regression
from support.hindcast.inputs import abundance_index, annual_population
from support.hindcast.model import fit_hindcast
from support.keys.combined import combined_key
from support.keys.inverted import ages_from_curve
from support.keys.key import age_length_key
from support.length_at_age import fill_length_at_age, landings_residuals, length_at_age
from support.maturity import fit_maturity
from support.mortality import catch_curve, catch_curves
from support.natural_mortality import constant_mortality, natural_mortality
from support.reweighting import age_frequency, length_weights
from support.weight import fit_weight

__all__ = [
    "AgebookWarning",
    "FitError",
    "InputError",
    "abundance_index",
    "age_bias",
    "age_frequency",
    "age_length_key",
    "ages_from_curve",
    "annual_population",
    "catch_curve",
    "catch_curves",
    "combined_key",
    "compare_growth",
    "compare_models",
    "constant_mortality",
    "design_effect",
    "dispersion_index",
    "effective_size",
    "error_matrix",
    "expand",
    "fill_length_at_age",
    "fit_ageing_error",
    "fit_conversion",
    "fit_groups",
    "fit_growth",
    "fit_hindcast",
    "fit_maturity",
    "fit_weight",
    "inverse_age_weights",
    "landings_residuals",
    "length_at_age",
    "length_weights",
    "natural_mortality",
    "reader_agreement",
    "sd_regression",
]


def __getattr__(name: str) -> Any:
    """`plot` loads on first use, since matplotlib is slow to import. So does what has moved."""
    if name == "plot" or f"support.{name}" in MOVED:
        return import_module(f"support.{name}")
    raise AttributeError(f"module 'support' has no attribute '{name}'")
