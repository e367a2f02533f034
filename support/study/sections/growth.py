"""A study's population growth curve."""

from typing import Any

import numpy as np
import pandas as pd

import support
from support.columns import count_reasons
from support.errors import collected, warn
from support.growth.sample import check_limits
from support.study.fish import INVERSE_N, Fish
from support.study.schema import Study
from support.study.sections.outcome import Outcome, marked


def run(study: Study, fish: Fish, reweight: pd.Series | None) -> Outcome:
    """The population's curve, its uncorrected twin, and the rival models."""
    section, frame = study.growth, fish.ages.frame
    weight = pd.Series(1.0, frame.index) * (1 if reweight is None else reweight)
    if section.weights not in (None, INVERSE_N):
        fish.ages.need([str(section.weights)])
        weight *= frame[section.weights]
    reason = frame["_reason"].mask(
        (frame["_reason"] == "") & ~(weight > 0), "no weight, or a weight of zero"
    )
    used = frame[reason == ""].assign(_weight=weight)
    if section.weights == INVERSE_N:
        used["_weight"] *= support.inverse_age_weights(used, "calendar_age")
    check_limits(int(reason.str.endswith(("minimum size", "maximum size")).sum()), len(used))
    if len(aside := reason[(reason != "") & frame["age"].notna()]):
        warn(f"{len(aside):,} aged fish were set aside from the fit ({count_reasons(aside)}).")
    if reweight is None:
        _check_representative(fish)

    data = {"min_size": "min_size", "max_size": "max_size"}
    data |= {"weights": "_weight"} if section.weights or reweight is not None else {}
    with collected():  # the chosen model speaks for itself below; the others have a note
        models = support.compare_models(used, fixed=section.fixed, **data)
    simple = models[(models["curve"] == section.curve) & (models["variance"] != "linear_sd")]
    implied = [f"constant_{name}" for name in ("sd", "cv") if name in section.fixed]
    variance = section.variance or [*implied, *simple["variance"]][0]
    options: dict[str, Any] = {
        "curve": section.curve,
        "variance": variance,
        "fixed": section.fixed,
        **data,
    }
    options |= {"cluster": "trip"} if "trip" in used else {}
    fit = support.fit_growth(used, **options)
    interval = section.interval if fit.converged else "wald"
    tables = {"growth": fit.table(method=interval, replicates=section.replicates, seed=study.seed)}
    uncorrected = None
    if used[["min_size", "max_size"]].any(axis=None):
        with collected():
            uncorrected = support.fit_growth(
                used, **{k: v for k, v in options.items() if "size" not in k}
            )
        tables["growth_uncorrected"] = uncorrected.table()
    ages = np.arange(int(used["age"].min()), int(used["age"].max()) + 2)
    tables["growth_at_age"] = fit.bands(ages).set_axis(pd.Index(ages, name="age"))
    tables["growth_correlations"] = fit.correlations().rename_axis("parameter")
    tables = {name: marked(table.reset_index(), fit) for name, table in tables.items()}
    tables |= {"growth_models": models, "size_limits": fish.rules}
    facts = {"fit": fit, "uncorrected": uncorrected, "used": used, "options": options}
    return Outcome(tables, facts | {"reasons": reason[reason != ""], "interval": interval})


def _check_representative(fish: Fish) -> None:
    aged, measured = np.sort(fish.aged["length"]), np.sort(fish.lengths.frame["length"])
    below = [
        np.searchsorted(sample, aged, side="right") / len(sample) for sample in (aged, measured)
    ]
    # The Kolmogorov-Smirnov distance: a gap that matters, on top of what chance gives at 1%.
    if np.abs(below[0] - below[1]).max() > 0.15 + 1.63 / np.sqrt(len(aged)):
        warn(
            f"The aged fish (median length {np.median(aged):g}) are unlike the measured ones "
            f"({np.median(measured):g}). If otoliths were chosen by length, growth and "
            "length-at-age are biased: set  reweight: true"
        )
