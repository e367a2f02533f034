"""Round numbers and name columns for people. Exported files keep their own names and digits."""

import re

import numpy as np
import pandas as pd

from support.growth.curves import CURVES
from support.growth.likelihood import VARIANCES

#: Headings for columns. "{}" stands for the unit of length.
HEADINGS = {
    "linf": "L∞ ({})",
    "k": "k (per year)",
    "t0": "t₀ (years)",
    "c": "c ({} per year)",
    "sd": "SD ({})",
    "cv": "CV",
    "sd_intercept": "SD intercept ({})",
    "sd_slope": "SD slope",
    "mean": "Mean ({})",
    "length": "Length ({})",
    "filled_mean": "Filled mean ({})",
    "filled_sd": "Filled SD ({})",
    "sd_source": "SD source",
    "min_size": "Minimum ({})",
    "max_size": "Maximum ({})",
    "fish_lower": "One fish: lower",
    "fish_upper": "One fish: upper",
    "se": "SE",
    "uncorrected_se": "Its SE",
    "se_summed": "Summed SE",
    "se_bootstrap": "Bootstrap SE",
    "llf": "Log-likelihood",
    "aic": "AIC",
    "delta_aic": "ΔAIC",
    "statistic": "χ²",
    "p_cluster": "p, by trip",
    "rho": "ρ",
    "deff": "Design effect",
    "deff_paper": "1 + (m − 1)ρ",
    "effective_n_mean": "Bootstrap n: mean",
    "effective_n_composition": "Bootstrap n: composition",
    "ss": "Sum of squares",
    "ms": "Mean square",
    "catch_corrected": "Bias-corrected",
    **{name: name for name in ("n", "p", "t", "df")},
}
SYMBOLS = {"linf": "L∞", "k": "k", "t0": "t₀", "c": "c", "sd": "SD", "cv": "CV"}
#: Words for the values in these columns, where the code has identifiers.
WORDS = {
    "curve": {name: curve.label for name, curve in CURVES.items()},
    "variance": {name: variance.label for name, variance in VARIANCES.items()},
    "equal": SYMBOLS,
    "method": {
        "chapman_robson": "Chapman-Robson",
        "poisson": "Poisson",
        "weighted": "weighted regression",
        "paper": "regression with the plus group",
    },
}


def heading(name: object, unit: str) -> str:
    """A column's name in words, with its unit."""
    text = str(name)
    if text in HEADINGS:
        return HEADINGS[text].replace("{}", unit)
    if match := re.fullmatch(r"(linf|k|t0|c|sd|cv)(_se|\d)", text):
        symbol = SYMBOLS[match[1]]
        return f"SE of {symbol}" if match[2] == "_se" else f"{symbol}, group {match[2]}"
    return text[:1].upper() + text[1:].replace("_", " ")


def _decimals(size: float, digits: int) -> int:
    return int(np.clip(digits - 1 - np.floor(np.log10(size)), 0, 6)) if 0 < size < np.inf else 0


def number(value: float, digits: int = 4, decimals: int | None = None) -> str:
    """A number to so many significant digits, or decimals."""
    if pd.isna(value):
        return "–"
    if np.isinf(value):
        return "∞" if value > 0 else "−∞"
    places = _decimals(abs(value), digits) if decimals is None else decimals
    return (f"{value:.2e}" if abs(value) >= 1e12 else f"{value:z,.{places}f}").replace("-", "−")


def p_value(p: float) -> str:
    return "<0.001" if p < 0.001 else number(p, decimals=3)


def cells(
    values: pd.Series, unit: str, mixed: bool = False, decimals: int | None = None
) -> list[str]:
    """A column as text. Its numbers share their decimals, unless they are of `mixed` kinds."""
    name = str(values.name)
    if not pd.api.types.is_numeric_dtype(values) or pd.api.types.is_bool_dtype(values):
        words = WORDS.get(name, {})
        if name == "parameter":
            words = {symbol: heading(symbol, unit) for symbol in HEADINGS}
        return ["–" if pd.isna(value) else words.get(value, str(value)) for value in values]
    values = values.astype(float)
    if name in ("p", "p_cluster"):
        return [p_value(value) for value in values]
    finite = values[np.isfinite(values)].abs()
    if (finite % 1 == 0).all():
        plain = name.lower() == "year"
        return [number(value, decimals=0).replace(",", "" if plain else ",") for value in values]
    if decimals is not None:
        return [number(value, decimals=decimals) for value in values]
    digits = 3 if name == "se" or name.endswith("_se") or not mixed and name not in _FINE else 4
    if mixed:
        return [number(value, digits) for value in values]
    places = min(_decimals(finite.quantile(0.75) or finite.max(), digits), 4)
    places = 1 if name in ("llf", "aic", "delta_aic") or "%" in name else places
    return [number(value, decimals=places) for value in values]


_FINE = ("linf", "linf1", "linf2", "mean", "filled_mean", "min_size", "max_size")
