"""Empirical length-at-age of the landings, and fills for thin ages (Shertzer and Ostrowski)."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from support import columns
from support.checks import Check
from support.columns import Array
from support.errors import InputError, check_choice, listed, warn
from support.growth.curves import mean_and_sd
from support.growth.fit import fit_growth
from support.growth.models import inverse_age_weights
from support.growth.result import GrowthFit
from support.kinds import Note

Rule = Mapping[str, Any]
Population = GrowthFit | Mapping[str, float]

#: Each kind of fill rule, and the keys it takes besides `use`, `ages` and `only`.
RULES = {"curve": ["offset"], "copy": ["age"], "interpolate": [], "average_sd": ["over"]}
OBSERVED, UNFILLED = "observed", "observed, too few fish"


def length_at_age(
    fish: pd.DataFrame,
    plus_group: int | None = 20,
    age: str = "age",
    length: str = "length",
    weights: str | None = None,
    first_age: int | None = None,
) -> pd.DataFrame:
    r"""The number, mean length and SD of length of the fish at each age.

    .. math::

        \bar l_a = \frac{\sum w_i l_i}{\sum w_i}, \qquad
        s_a^2 = \frac{\sum w_i (l_i - \bar l_a)^2}{\sum w_i - \sum w_i^2 / \sum w_i}

    The sums are over the fish of age :math:`a`. With no weights, the divisor is :math:`n_a - 1`.

    Parameters
    ----------
    fish : DataFrame
        Rows with no usable age or length are counted in a warning and in `attrs["set_aside"]`.
    plus_group : int or None
        This age gathers all older fish. With None, the table ends at the oldest fish.
    age, length : str
        Column names. Fractional ages are rounded down, so give calendar ages where you have them.
    weights : str, optional
        A column of relative weights for the mean and SD. `n` stays a count of fish.
    first_age : int, optional
        Start the table here, if that is younger than the youngest fish.

    Returns
    -------
    DataFrame
        Indexed by age, with `n`, `mean` and `sd`. An age with no fish has a row with n = 0.

    Examples
    --------
    >>> fish = pd.DataFrame({"age": [1, 1, 3, 7], "length": [20, 24, 40, 50]})
    >>> length_at_age(fish, plus_group=3)["n"].to_dict()
    {1: 2, 2: 0, 3: 2}

    References
    ----------
    Shertzer, K. and A. Ostrowski. 2025. Length-at-age of southeast US Atlantic red snapper.
    SEDAR90-DW-32. Tables 2 to 4, which are unweighted.
    """
    years = columns.age_classes(columns.column(fish, age), plus_group)
    size = columns.numbers(columns.column(fish, length))
    weight = columns.weights_of(fish, weights)
    faults = columns.age_faults(years) | columns.length_faults(size) | columns.weight_faults(weight)
    keep, excluded = columns.screen(fish.index, faults)
    if not keep.any():
        raise InputError(f"No fish has both an age in '{age}' and a length in '{length}'.")
    years, size, weight = years[keep].astype(int), size[keep], weight[keep]

    def total(values: Array | None) -> Array:
        return np.bincount(years, values, minlength=int(plus_group or 0) + 1)

    n, total_weight = total(None), total(weight)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = total(weight * size) / total_weight
        squares = total(weight * (size - mean[years]) ** 2)
        variance = squares / (total_weight - total(weight**2) / total_weight)
    table = pd.DataFrame({"n": n, "mean": mean, "sd": np.sqrt(np.where(n > 1, variance, np.nan))})
    first = years.min()
    if first_age is not None:
        first = max(0, min(first_age, first))
    table = table.rename_axis("age").iloc[first:]
    table.attrs["set_aside"] = len(excluded)
    return table


def default_fills(has_curve: bool, has_limit: bool, offset: float = 0.0) -> list[dict[str, Any]]:
    """The rules used when none are given.

    Gaps are interpolated. Under a size limit the youngest ages copy the first adequate one,
    since the population's curve would fall below the limit. The rest take the curve, or else
    copy the nearest adequate age.
    """
    rules: list[dict[str, Any]] = [{"use": "interpolate"}]
    if has_curve and has_limit:
        rules.append({"use": "copy", "ages": "young"})
    rules.append({"use": "curve", "offset": offset} if has_curve else {"use": "copy"})
    return rules


def fill_length_at_age(
    table: pd.DataFrame,
    rules: Sequence[Rule] | None = None,
    curve: Population | None = None,
    min_n: int = 25,
    min_size: float | None = None,
) -> pd.DataFrame:
    r"""Replace the mean and SD of ages that have fewer than `min_n` fish.

    .. math::

        \text{curve:} \quad \bar l_a &= \mu(a + \text{offset})

        \text{interpolate:} \quad \bar l_a &= \bar l_y + (\bar l_o - \bar l_y) \frac{a - y}{o - y}

    Here :math:`\mu` is the population's curve, and :math:`y` and :math:`o` are the nearest
    younger and older ages that have enough fish. The SD is filled in the same ways.

    Parameters
    ----------
    table : DataFrame
        `n`, `mean` and `sd`, with `age` as the index or a column: the output of `length_at_age`,
        or a printed table. The plus group counts as its first age, as in the paper.
    rules : list of dict, optional
        Tried in order; each cell takes the first rule that can fill it.

        - ``{"use": "curve", "offset": 0}``: the population's curve at age + offset.
        - ``{"use": "copy", "age": 2}``: that age; without `age`, the nearest adequate one.
        - ``{"use": "interpolate"}``: a line between the adequate ages on either side.
        - ``{"use": "average_sd", "over": [10, 11]}``: the mean SD of those ages, or of all
          adequate ones.

        Any rule may add `ages` (a list, "young" or "old") and `only` ("mean" or "sd").
    curve : GrowthFit or dict, optional
        The population's curve: a fit, or linf, k, t0 and sd (or cv).
    min_size : float, optional
        The period's size limit. A filled mean below it draws a warning.

    Returns
    -------
    DataFrame
        The table with `filled_mean`, `filled_sd`, `mean_source` and `sd_source`. The rules that
        were used are in `attrs["rules"]`, and `attrs["from_curve"]` says if the curve was.

    Notes
    -----
    Gives every alternative value in Tables 2 and 3 of Shertzer and Ostrowski to within 0.1 mm.

    References
    ----------
    Shertzer, K. and A. Ostrowski. 2025. Length-at-age of southeast US Atlantic red snapper.
    SEDAR90-DW-32. Tables 2 and 3.
    """
    table = _summary(table)
    if rules is None:
        rules = default_fills(curve is not None, bool(min_size))
    adequate = table[(table["n"] >= min_n) & table["mean"].notna() & table["sd"].notna()]
    out = table.assign(filled_mean=table["mean"], filled_sd=table["sd"])
    out["mean_source"] = out["sd_source"] = np.where(
        out.index.isin(adequate.index), OBSERVED, UNFILLED
    )
    out.attrs["from_curve"] = False
    for rule in rules:
        offer = _offer(rule, table, adequate, curve)
        fills = [rule["only"]] if rule.get("only") else ["mean", "sd"]
        for what in fills:
            takes = (out[f"{what}_source"] == UNFILLED) & (offer[what] > 0)
            takes &= _scope(rule.get("ages"), table.index, adequate.index)
            out.loc[takes, f"filled_{what}"] = offer.loc[takes, what]
            out.loc[takes, f"{what}_source"] = offer.loc[takes, "source"]
            out.attrs["from_curve"] |= rule["use"] == "curve" and bool(takes.any())
    out.attrs["rules"] = [dict(rule) for rule in rules]
    check_filled(out, min_n)
    check_fills_legal(out, min_size)
    return out


class Unfilled(Check):
    """Is an age with too few fish left with its observed mean or SD, because no rule fills it?"""

    kind = "unfilled"
    judges = ("length_at_age",)
    remedy = "Add a rule, or use a younger plus group."


def check_filled(table: pd.DataFrame, min_n: int) -> None:
    left = table.index[(table["mean_source"] == UNFILLED) | (table["sd_source"] == UNFILLED)]
    if len(left):
        Unfilled.warn(
            f"No rule fills age {listed(left)}, with fewer than {min_n} fish. "
            "The observed values stand and are unreliable.",
            facts={"ages": list(left)},
        )


class FillBelowLimit(Check):
    """Is a filled mean length of the landings below the minimum size?"""

    kind = "fill_below_limit"
    judges = ("length_at_age",)
    remedy = "Copy an older age there instead."


def check_fills_legal(table: pd.DataFrame, min_size: float | None) -> None:
    if not min_size:
        return
    fills = table.loc[~table["mean_source"].isin([OBSERVED, UNFILLED]), "filled_mean"]
    low = fills[fills < min_size]
    if len(low):
        FillBelowLimit.warn(
            f"The filled mean at age {listed(low.index)} is below the size limit ({min_size:g}), "
            "which legal landings cannot be.",
            effect=float(min_size / low.min() - 1),  # the least by which it must rise
            facts={"ages": list(low.index)},
        )


def _summary(table: pd.DataFrame) -> pd.DataFrame:
    """The checked `n`, `mean` and `sd`, indexed by age."""
    labels = table["age"] if "age" in table.columns else table.index.to_series(name="age")
    age, _ = columns.ages(labels)
    if not columns.is_whole(age).all() or len(set(age)) < len(age):
        raise InputError("The table needs one row for each whole age. For fish, use length_at_age.")
    values = {name: columns.numbers(columns.column(table, name)) for name in ("n", "mean", "sd")}
    summary = pd.DataFrame(values, index=pd.Index(age.round().astype(int), name="age")).sort_index()
    return summary.assign(n=summary["n"].fillna(0).astype(int))


def _scope(ages: Any, every: pd.Index, adequate: pd.Index) -> Array:
    """Which of every age a rule applies to, given its `ages`."""
    if isinstance(ages, str):
        check_choice("set of ages", ages, ("young", "old"))
        return every < adequate.min() if ages == "young" else every > adequate.max()
    return every.isin(every if ages is None else np.atleast_1d(ages))


def _offer(
    rule: Rule, table: pd.DataFrame, adequate: pd.DataFrame, curve: Population | None
) -> pd.DataFrame:
    """The mean, sd and source that a rule gives at every age; NaN where it gives none."""
    check_choice("fill rule", rule.get("use"), RULES)
    for key in rule:
        check_choice(
            f"key of a '{rule['use']}' rule", key, ["use", "ages", "only", *RULES[rule["use"]]]
        )
    check_choice("value of 'only'", rule.get("only") or "mean", ("mean", "sd"))
    age, known = table.index.to_numpy(), adequate.index.to_numpy()
    offer = pd.DataFrame({"mean": np.nan, "sd": np.nan, "source": ""}, index=table.index)

    def observed(ages: Any) -> pd.DataFrame:
        rows = table.reindex(np.atleast_1d(ages))
        empty = rows.index[rows["sd"].isna()].unique()
        if len(empty):
            raise InputError(
                f"The '{rule['use']}' rule draws on age {listed(empty)}, "
                "which has no observed mean and SD. "
                f"The adequate ages are: {listed(known, 30) or 'none'}."
            )
        return rows

    if rule["use"] == "curve":
        at = age + rule.get("offset", 0)
        offer["mean"], offer["sd"] = _population(curve, at)
        offer["source"] = [f"population curve at {a:.4g}" for a in at]
    elif rule["use"] == "average_sd":
        over = observed(rule.get("over", known))
        offer["sd"], offer["source"] = over["sd"].mean(), f"average of ages {_runs(over.index)}"
    elif rule["use"] == "copy" and ("age" in rule or len(known)):
        choices = np.atleast_1d(rule.get("age", known))
        nearest = np.abs(age[:, None] - choices).argmin(axis=1)
        donors = observed(choices[nearest])
        offer[["mean", "sd"]] = donors[["mean", "sd"]].to_numpy()
        offer["source"] = [f"copy of age {a}" for a in donors.index]
    elif rule["use"] == "interpolate" and len(known) > 1:
        for what in ("mean", "sd"):
            offer[what] = np.interp(age, known, adequate[what], left=np.nan, right=np.nan)
        after = np.searchsorted(known, age).clip(1, len(known) - 1)
        offer["source"] = [f"interpolated, ages {known[i - 1]} to {known[i]}" for i in after]
    return offer


def _runs(ages: pd.Index) -> str:
    """Ages in words, such as `10-14, 20`."""
    ordered = np.sort(ages)
    after_a_gap = np.flatnonzero(np.diff(ordered) > 1) + 1
    runs = [run for run in np.split(ordered, after_a_gap) if len(run)]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)


def _population(curve: Population | None, age: Array) -> tuple[Array, Array]:
    """The population's mean and SD of length at each age."""
    if isinstance(curve, GrowthFit):
        if curve.doubtful:
            warn("The population curve used for fills is a doubtful fit.", kind=Note.DOUBTFUL_CURVE)
        bands = curve.bands(age)
        return bands["mean"].to_numpy(), bands["sd"].to_numpy()
    if curve is None or not ("sd" in curve or "cv" in curve):
        raise InputError("The 'curve' rule needs curve=: a fit, or linf, k, t0 and sd (or cv).")
    return mean_and_sd(curve, age)


def landings_residuals(
    fish: pd.DataFrame,
    plus_group: int | None = 20,
    age: str = "age",
    length: str = "length",
    calendar_age: str | None = None,
    weights: str | None = None,
) -> tuple[GrowthFit, pd.DataFrame]:
    r"""The paper's test of a curve for the landings, against the empirical means.

    .. math::

        \text{bias}_a = \frac{1}{n_a} \sum_i \left( l_i - \mu(t_i) \right)

    The sum is over the :math:`n_a` fish of calendar age :math:`a`, whose exact ages are
    :math:`t_i`.

    Fits a von Bertalanffy curve with no truncation, weighted inversely by the number of fish of
    each calendar age (`age` rounded down, if no column is named). Given a column of `weights`, as
    from `expand`, the fish of each age share that age's weight in proportion to them.

    Returns
    -------
    fit : GrowthFit
    table : DataFrame
        By calendar age: `n`, the curve's mean residual `bias` and its `se`, and the root mean
        square residuals `rmse_curve` and `rmse_empirical`. The empirical means have no bias.

    References
    ----------
    Shertzer, K. and A. Ostrowski. 2025. Length-at-age of southeast US Atlantic red snapper.
    SEDAR90-DW-32. Figures 3, 4, 7 and 9.
    """
    data = pd.DataFrame({"age": columns.column(fish, age), "length": columns.column(fish, length)})
    data = data.assign(year=columns.column(fish, calendar_age or age)).reset_index(drop=True)
    _, is_plus = columns.ages(data["age"])
    will_be_fitted = data["length"].notna() & data["age"].notna() & ~is_plus
    per_age = inverse_age_weights(data[will_be_fitted], "year")
    own = pd.Series(columns.weights_of(fish, weights))
    whole_age = np.floor(columns.ages(data["year"])[0] + columns.SLACK)
    data["weight"] = per_age * own / own.where(will_be_fitted).groupby(whole_age).transform("mean")
    fit = fit_growth(data, weights="weight")
    used = fit.residuals()
    years = columns.age_classes(data.loc[used.index, "year"], plus_group).astype(int)
    share = own[used.index] / own[used.index].groupby(years).transform("sum")

    def mean(values: pd.Series) -> pd.Series:
        return (share * values).groupby(years).sum()

    def variance(values: pd.Series) -> pd.Series:
        return mean((values - mean(values)[years].to_numpy()) ** 2)

    table = pd.DataFrame({"n": share.groupby(years).size(), "bias": mean(used["residual"])})
    worth = 1 / mean(share)  # the number of fish, if their weights are equal
    table["se"] = np.sqrt(variance(used["residual"]) / (worth - 1).where(table["n"] > 1))
    table["rmse_curve"] = np.sqrt(mean(used["residual"] ** 2))
    table["rmse_empirical"] = np.sqrt(variance(used["length"]))
    return fit, table.rename_axis("age")
