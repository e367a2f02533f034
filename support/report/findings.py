"""A study's conclusions in words, made from its results so that they hold for any stock."""

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from support import columns
from support.errors import listed
from support.growth.residuals import outlier_cutoff
from support.length_at_age import OBSERVED, UNFILLED
from support.report.formats import WORDS, number, p_clause
from support.study.fish import INVERSE_N
from support.study.run import SECTIONS, Results


def growth(results: Results) -> str:
    facts, unit = results.sections["growth"].facts, results.study.length_unit
    fit = facts["fit"]
    linf, k, t0 = (f"{number(fit.params[name])}" for name in ("linf", "k", "t0"))
    text = (
        f"The {WORDS['curve'][fit.curve]} curve with {WORDS['variance'][fit.variance]} gives "
        f"L∞ = {linf} {unit}, k = {k} per year and t₀ = {t0} years, from {fit.nobs:,} fish."
    )
    if fit.doubtful:
        text += " This fit is doubtful, and should not be used as it stands: see the warnings."
    return text


def correction(results: Results) -> str:
    facts, unit = results.sections["growth"].facts, results.study.length_unit
    fit, plain, used = facts["fit"], facts["uncorrected"], facts["used"]
    if plain is None:
        return "No aged fish has a size limit in this study, so no correction was made."
    ages = np.linspace(used["age"].min(), used["age"].quantile(0.99), 200)
    gap = plain.predict(ages) - fit.predict(ages)
    at = np.abs(gap).argmax()
    return (
        f"{used[['min_size', 'max_size']].any(axis=1).sum():,} of the fish were caught under a "
        "size limit. Ignoring the limits would give L∞ = "
        f"{number(plain.params['linf'])} {unit} and "
        f"k = {number(plain.params['k'])}{' (a doubtful fit)' * plain.doubtful}, and would make "
        f"fish of age {ages[at]:.1f} look {number(abs(gap[at]), 2)} {unit} "
        f"{'longer' if gap[at] > 0 else 'shorter'}."
    )


def growth_settings(results: Results) -> str:
    facts, section = results.sections["growth"].facts, results.study.growth
    weights = [f"the column {section.weights}"] if section.weights else []
    if section.weights == INVERSE_N:
        weights = ["one over the number of fish of their calendar age"]
    weights += ["the length frequency of the measured fish"] if results.study.reweight else []
    errors = (
        "the sandwich estimator"
        if weights
        else "the observed information, taking fish as independent"
    )
    if "cluster" in facts["options"]:
        errors = "the sandwich estimator, with trips as the units"
    intervals = {
        "wald": "Wald",
        "profile": "profile-likelihood",
        "bootstrap": "bootstrap percentile",
    }
    held = ", ".join(f"{name} at {value:g}" for name, value in section.fixed.items())
    return (
        (
            "The variance model is the study's choice. "
            if section.variance
            else "Of constant SD and constant CV, the one with the lower AIC is reported. "
        )
        + (f"The study fixes {held}. " if held else "")
        + (f"Fish are weighted by {' and by '.join(weights)}. " if weights else "")
        + f"Standard errors come from {errors}. Confidence limits are "
        f"{intervals[facts['interval']]} limits."
    )


def beside_uncorrected(results: Results) -> pd.DataFrame:
    """The growth parameters, with the uncorrected ones in two more columns."""
    table, plain = results.tables["growth"], results.sections["growth"].facts["uncorrected"]
    if plain is None:
        return table
    name = "Uncorrected (doubtful fit)" if plain.doubtful else "Uncorrected"
    return table.assign(**{name: plain.params.to_numpy(), "uncorrected_se": plain.bse.to_numpy()})


def outliers(results: Results) -> str:
    far, fit = results.row_lists["outliers"], results.sections["growth"].facts["fit"]
    rule = f"a quantile residual beyond ±{outlier_cutoff(fit.nobs):.1f}"
    if far.empty:
        return f"No fish is an outlier, which here means {rule}."
    return (
        f"{len(far):,} fish {'is an outlier' if len(far) == 1 else 'are outliers'}, with {rule}: "
        f"{(far['residual'] > 0).sum():,} too long and "
        f"{(far['residual'] < 0).sum():,} too short for "
        "their age. They were kept. The command agebook check lists their rows."
    )


def population_curve(results: Results) -> pd.Series:
    """The population's mean length by calendar age, at the time of year that fish were caught."""
    fit, facts = results.sections["growth"].facts["fit"], results.sections["length_at_age"].facts
    ages = np.linspace(results.tables["length_at_age"]["age"].min(), facts["plus_group"], 100)
    name = "Population curve" + " (doubtful fit)" * fit.doubtful
    return pd.Series(fit.predict(ages + facts["offset"]), ages, name=name)


def model_choice(results: Results) -> str:
    facts, table = results.sections["growth"].facts, results.tables["growth_models"]
    fit, best = facts["fit"], table.iloc[0]
    behind = fit.aic - best["aic"]
    text = "The reported model has the lowest AIC."
    if (best["curve"], best["variance"]) != (fit.curve, fit.variance):
        text = (
            f"The {WORDS['curve'][best['curve']]} curve with {WORDS['variance'][best['variance']]} "
            f"has an AIC {behind:,.1f} lower than the reported model"
            f"{', but is a doubtful fit' * bool(best['note'])}. "
            + (
                "That is too little to prefer it."
                if behind < 2
                else "Look at the residuals before choosing."
            )
        )
    if {"cluster", "weights"} & set(facts["options"]):
        text += (
            " AIC takes fish to be independent and equally "
            "weighted, so here it overstates differences."
        )
    return text


def length_at_age(results: Results) -> str:
    table, periods = (
        results.tables["length_at_age"],
        results.sections["length_at_age"].facts["periods"],
    )
    own, thin = ((table["mean_source"] == source).sum() for source in (OBSERVED, UNFILLED))
    scope = results.study.length_at_age
    which = (
        "the selected fish"
        if scope.where or scope.unless
        else "all aged fish, since the study does not say which are fishery-dependent"
    )
    return (
        f"Of {len(table)} mean lengths ({listed(periods)}), {own} are observed from at least "
        f"{scope.min_n} fish and {len(table) - own - thin} are filled"
        f"{f'; {thin} are thin and unfilled' * bool(thin)}. They describe {which}."
    )


def fill_rules(rules: list[dict]) -> str:
    """Fill rules in words."""

    def words(rule: dict) -> str:
        action = {
            "curve": f"take the population curve at age + {rule.get('offset', 0):g}",
            "copy": f"copy age {rule['age']}" if "age" in rule else "copy the nearest adequate age",
            "interpolate": "interpolate between adequate ages",
            "average_sd": "average the SD over "
            f"{listed(rule.get('over', ['the adequate ages']), 30)}",
        }[rule["use"]]
        ages = rule.get("ages")
        scope = (
            f" for {ages} ages"
            if isinstance(ages, str)
            else f" for age {listed(ages, 30)}"
            if ages
            else ""
        )
        return action + scope + (f" ({rule['only']} only)" if "only" in rule else "")

    return "; then ".join(map(words, rules)) or "none"


def landings_curves(results: Results) -> list[tuple[str, str]]:
    """For each period, whether a curve describes its landings."""
    verdicts, enough = [], max(results.study.length_at_age.min_n, 2)
    for period, table in results.tables["landings_residuals"].groupby("period", sort=False):
        judged = table[table["n"] >= enough]
        missed = int((judged["bias"].abs() > 2 * judged["se"]).sum())
        text = (
            "The curve is off by more than two standard errors at "
            f"{missed} of {len(judged)} well-sampled ages. "
        )
        if judged.empty:
            text = "No age has enough fish to judge the curve."
        elif bdtrc(missed - 1, len(judged), 0.05) < 0.05:
            text += "Chance would rarely give that among independent fish, so prefer the means."
        else:
            text += "Chance could give that, so these data do not rule the curve out."
        verdicts.append((period[:1].upper() + period[1:], text))
    return verdicts


def key(results: Results) -> str:
    facts, table = results.sections["key"].facts, results.tables["age_composition"]
    totals, gaps = table.groupby("age")["number"].sum(), results.tables["key_gaps"]["number"].sum()
    return (
        f"A key from {facts['aged']:,} aged fish gives ages to "
        f"{facts['measured']:,} measured fish. "
        "The commonest age is "
        f"{totals.idxmax()}{'+' * int(totals.idxmax() == facts['plus_group'])}, "
        f"with {totals.max() / totals.sum():.0%} of them. "
        + (
            f"{gaps:,} fell in length classes with no aged fish."
            if gaps
            else "Every length class had aged fish."
        )
    )


def key_settings(results: Results) -> str:
    section, facts = results.study.key, results.sections["key"].facts
    strata = " and ".join(section.by)
    return (
        f"Length classes are {facts['bin_width']:g} "
        f"{results.study.length_unit} wide, and include their lower edge. "
        + (
            f"Age {facts['plus_group']} is a plus group. "
            if facts["plus_group"]
            else "There is no plus group. "
        )
        + (
            f"There is a key for each {strata}. "
            if strata and section.separate
            else "One key pools all aged fish. "
        )
        + (
            "It is smoothed by a multinomial logit of age on length, whose "
            "variance replaces the first sum above." * section.smooth
        )
    ).strip()


def mortality(results: Results) -> str:
    method, table = results.study.mortality.method, results.tables["mortality"]
    rows, name = (
        table[table["method"] == method].dropna(subset="z"),
        WORDS["method"].get(method, method),
    )
    if rows.empty:
        return "There are too few ages past the peak for a catch curve."
    vague = int((rows["z"] < 2 * rows["se"]).sum())
    doubt = (
        f" {'It is' if len(rows) == 1 else f'In {vague} of them it is'} too uncertain to use."
        * bool(vague)
    )
    if len(rows) > 1:
        return (
            f"Z runs from {number(rows['z'].min(), 3)} to "
            f"{number(rows['z'].max(), 3)} per year over {len(rows)} strata ({name}).{doubt}"
        )
    row = rows.iloc[0]
    where = f", {columns.stratum_name(row[results.study.key.by])}" if results.study.key.by else ""
    return (
        f"Z = {number(row['z'], 3)} per year (SE {number(row['se'], 2)}; {name}, ages "
        f"{row['first_age']} to {row['last_age']}{where}).{doubt}"
    )


def plus_group_effect(results: Results) -> str:
    table = results.tables["mortality"]
    with_it, without = (
        table.loc[table["method"] == m, "z"].to_numpy() for m in ("paper", "regression")
    )
    change = with_it - without[: len(with_it)]
    change = change[np.abs(change) > 1e-9]  # where the plus group has fish
    if not len(change):
        return "No catch curve reaches a plus group."
    middle = np.median(change)
    return (
        f"Including the plus group {'lowers' if middle < 0 else 'raises'} the regression's Z by "
        f"{number(abs(middle), 2)} per year"
        + (f" (the median of the {len(change)} strata that reach it)." if len(change) > 1 else ".")
    )


def design_effects(results: Results) -> str:
    row = results.tables["design_effect"].iloc[0]
    if not np.isfinite(row["effective_n"]):
        return "There are too few trips to estimate a design effect."
    return (
        f"For mean length, {row['n']:,.0f} fish from {row['trips']:,.0f} trips are worth "
        f"{row['effective_n']:,.0f} independent fish: a design effect of {row['deff']:.1f}."
    )


def sampling_advice(results: Results) -> str:
    table = results.tables["effective_size_curve"].set_index(["trips", "fish_per_trip"])
    least, most = table.index.levels[1][[0, -1]]
    few, many = table.loc[(50, least)], table.loc[(50, most)]
    return (
        f"On 50 trips, measuring up to {most} fish a trip in place of {least} takes "
        f"{number(many['n'] / few['n'], 2)} times the fish, and "
        "multiplies the effective size for the mean by "
        f"{number(many['effective_n_mean'] / few['effective_n_mean'], 2)}. "
        "Adding trips raises it in proportion."
    )


def comparison_tables(results: Results, by: str) -> dict[str, pd.DataFrame]:
    """The rows of one comparison, from each table that has any."""
    tables = results.sections["comparison"].tables.items()
    parts = {name: table[table["by"] == by].drop(columns="by") for name, table in tables}
    return {name: part for name, part in parts.items() if len(part)}


def comparison(results: Results) -> str:
    if "comparison_tests" not in results.tables:
        return "Too few groups could be fitted to test anything."
    sentences = []
    for row in results.tables["comparison_tests"].query("equal == 'all'").to_dict("records"):
        p = row.get("p_cluster", row["p"])
        basis = (
            "allowing for trips"
            if "p_cluster" in row
            else "taking fish as independent, which overstates the evidence if they came in trips"
        )
        verdict = (
            f"Growth differs by {row['by']}"
            if p < 0.05
            else f"No difference in growth by {row['by']} is detected"
        )
        text = f"{verdict} ({p_clause(p)}, {basis}{'; a fit is doubtful' * bool(row['note'])})."
        sentences.append(
            text if np.isfinite(p) else f"There are too few trips to test {row['by']}."
        )
    return " ".join(sentences)


def reweighting(results: Results) -> str:
    table, ages = results.tables["reweighting"], results.tables["age_frequency"]
    uncovered = table.loc[table["otoliths"] == 0, "lengths"].sum() / table["lengths"].sum()
    moved = (ages["reweighted"] - ages["proportion"]).abs().sum() / 2
    return (
        f"Weights run from {number(table['weight'].min(), 2)} to "
        f"{number(table['weight'].max(), 2)}, and "
        f"move {moved:.0%} of the age frequency to other ages. {uncovered:.1%} of the measured "
        "fish are in intervals with no otoliths."
    )


def _roughly(value: float) -> str:
    return number(float(f"{value:.3g}"), 3)


def hindcast(results: Results) -> str:
    assert results.study.hindcast
    rows, unit = results.tables["hindcast"].query("model == 'B'"), results.study.hindcast.catch_unit
    ends = [
        f"{_roughly(row.catch_corrected)} {unit} in {row.year} "
        f"({_roughly(row.lower)} to {_roughly(row.upper)})"
        for row in rows.iloc[[0, -1]].drop_duplicates().itertuples()
    ]
    return (
        "Model B's bias-corrected catch, with its 95% "
        f"prediction interval, is {' and '.join(ends)}."
    )


def extrapolation(results: Results) -> str:
    table, model = (
        results.tables["hindcast_extrapolation"],
        results.sections["hindcast"].facts["models"]["B"],
    )
    outside = table.loc[table["ratio"] != 1, "year"].nunique()
    text = (
        f"In {outside} of the {table['year'].nunique()} years, some state's "
        "population lies outside the range that the model saw."
    )
    if "ln(people)" in model.params:
        power = model.params["ln(people)"]
        text += (
            f" Catch is fitted as population to the power {number(power, 3)} "
            f"(SE {number(model.bse['ln(people)'], 2)}), "
            "so, other terms aside, half the people would take "
            f"{number(100 * 0.5**power, 2)}% of the catch."
        )
        seen = model.fitted().drop_duplicates(["state", "year"])
        pairs = seen.assign(log=np.log(seen["people"])).groupby("state")[["log", "year"]].corr()
        if np.isfinite(r := pairs.xs("log", level=1)["year"].abs().median()):
            text += (
                f" Within a state, the median correlation of log population with year is {r:.2f}. "
                "The nearer that is to 1, the less a state's own years can tell the two apart."
            )
    return text


def backtest(results: Results) -> str:
    errors = (
        results.tables["hindcast_backtest"].query("model == 'B'").filter(like="_error").abs().mean()
    )
    return (
        "On the hidden years, Model B's mean absolute error is "
        f"{errors['catch_error']:.0%} plain and "
        f"{errors['catch_corrected_error']:.0%} corrected, against "
        f"{errors['proportional_error']:.0%} "
        "for catch in proportion to population."
    )


def summary(results: Results) -> list[tuple[str, str]]:
    """Each method that ran, and its conclusion."""
    sentences = {
        "growth": [growth, correction],
        "length_at_age": [length_at_age],
        "key": [key, mortality],
        "design_effects": [design_effects],
        "comparison": [comparison],
        "reweighting": [reweighting],
        "hindcast": [hindcast],
    }
    return [
        (SECTIONS[name][0], " ".join(sentence(results) for sentence in sentences[name]))
        for name in SECTIONS
        if name in results.sections
    ]
