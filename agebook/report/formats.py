"""Round numbers and name columns for people. Exported files keep their own names and digits."""

import re

import numpy as np
import pandas as pd

from support.display import number, p_value, places_for
from support.display import p_clause as p_clause  # the chapters import it from here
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
    "sd_log": "SD of ln length",
    "ts": "tₛ (years)",
    "l0": "L₀ ({})",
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
    "catch_error": "Error: plain",
    "catch_corrected_error": "Error: corrected",
    "proportional_error": "Error: proportional",
    "flat": "Flat mean",
    "flat_error": "Error: flat mean",
    "group1": "Group 1",
    "group2": "Group 2",
    "se_summed": "Summed SE",
    "se_bootstrap": "Bootstrap SE",
    "llf": "Log-likelihood",
    "aic": "AIC",
    "delta_aic": "ΔAIC",
    "statistic": "χ²",
    "p_cluster": "p, by trip",
    "rho": "ρ",
    "deff": "Design effect",
    "deff_paper": "1+(m−1)ρ",
    "effective_n_mean": "Bootstrap n: mean",
    "effective_n_composition": "Bootstrap n: composition",
    "ss": "Sum of squares",
    "ms": "Mean square",
    "catch_corrected": "Bias-corrected",
    **{name: name for name in ("n", "p", "t", "df", "b", "B")},
}
#: These columns get four significant digits, and others three.
_FINE = ("linf", "linf1", "linf2", "mean", "filled_mean", "min_size", "max_size")
_ONE_DECIMAL = ("llf", "aic", "delta_aic", "statistic")
SYMBOLS = {"linf": "L∞", "k": "k", "t0": "t₀", "c": "c", "sd": "SD", "cv": "CV"}
SYMBOLS |= {"sd_log": "SD of ln length", "ts": "tₛ", "l0": "L₀", "b": "b", "B": "B"}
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
    if found := re.fullmatch(rf"({'|'.join(SYMBOLS)})(_se|\d)", text):  # as linf_se, or linf2
        symbol, suffix = SYMBOLS[found[1]], found[2]
        return f"SE of {symbol}" if suffix == "_se" else f"{symbol}\N{NO-BREAK SPACE}({suffix})"
    if re.match(r"[kn][:_]", text):  # symbols keep their case
        return text.replace("_", " ")
    return text[:1].upper() + text[1:].replace("_", " ")


def cells(values: pd.Series, unit: str, decimals: int | str | None = None) -> list[str]:
    """A column as text. By default its numbers share the decimals that suit most of them.

    `decimals` may be a number; "mixed", to round each cell by itself where rows are unlike
    quantities; or "printed", to show a paper's values with the digits they have.
    """
    name = str(values.name)
    if pd.api.types.is_bool_dtype(values):
        values = values.map({True: "yes", False: "no"})
    if not pd.api.types.is_numeric_dtype(values):
        words = WORDS.get(name, {})
        if name == "parameter":
            words = {symbol: heading(symbol, unit) for symbol in HEADINGS}
        return ["–" if pd.isna(value) else words.get(value, str(value)) for value in values]
    return _numbers(values.astype(float), name, decimals)


def _numbers(values: pd.Series, name: str, decimals: int | str | None) -> list[str]:
    finite = values[np.isfinite(values)].abs()
    if name in ("p", "p_cluster"):
        return [p_value(value) for value in values]
    if name.endswith("_error"):
        return [f"{number(100 * value, decimals=0)}%" for value in values]
    if np.allclose(finite, finite.round(), rtol=1e-12, atol=0):
        comma = "" if name == "year" else ","
        return [number(value, decimals=0).replace(",", comma) for value in values]
    if decimals == "printed":
        digits = {"tolerance": 2, "computed": 5}.get(name, 7)  # less any zeros at the end
        return [re.sub(r"(\.\d*?)0+$", r"\1", number(v, digits)).rstrip(".") for v in values]
    if decimals == "mixed":
        return [number(value, 3 if name.endswith("se") or name == "t" else 4) for value in values]
    if decimals is None and (name in _ONE_DECIMAL or "%" in name):
        decimals = 1
    if decimals is None:
        typical = finite.quantile(0.75) or finite.max()
        decimals = min(places_for(typical, 4 if name in _FINE else 3), 4)
    # The L∞ of a curve that never levels off is written as a power of ten.
    runaway = 1e4 * max(finite.median(), 1) if name.startswith("linf") else np.inf
    return [f"{v:.0e}" if v > runaway else number(v, decimals=int(decimals)) for v in values]
