# %% [markdown]
# # Growth of the population

# %% tags=["remove-input"]
import numpy as np
from agebook.report import by_group, previous, screen
from agebook.report.formats import SYMBOLS, WORDS
from agebook.report.study import open_page
from agebook.study.about import length_unit
from support import plot
from support.display import number
from support.growth.residuals import outlier_cutoff

page, results = open_page("growth")
tables, growth, settings = results.tables, results["growth"], results.study.growth
fit, uncorrected, used = growth.fit, growth.uncorrected, growth.used
by = settings.by if growth.groups else None
unit = length_unit(results.study)

# %% [markdown]
# ## Method

# %% tags=["remove-input"]
limited = used[["min_size", "max_size"]].any(axis=1).sum()
if fit.curve == "von_bertalanffy":
    page.method(r"""
    The mean length at age $t$ was modelled by the von Bertalanffy curve,

    $$ \mu(t) = L_\infty \left(1 - e^{-k(t - t_0)}\right), $$

    where $L_\infty$ is the mean asymptotic length, $k$ is the growth coefficient, and $t_0$ is the theoretical age at
    which length is zero. The curve was fitted by maximum likelihood.
    """)
else:
    page.method(r"The mean length at age, $\mu(t)$, was fitted by maximum likelihood.")
if limited:
    page.method(r"""
    A fish caught under a minimum size $M$ and any maximum size $U$ could only have been sampled between them, so its
    likelihood is that of a truncated distribution {cite:p}`diaz2004`. For normal lengths with standard deviation $\sigma$,

    $$
    f(L \mid t) = \frac{\frac{1}{\sigma}\,\phi\left(\frac{L - \mu(t)}{\sigma}\right)}
                       {\Phi\left(\frac{U - \mu(t)}{\sigma}\right) - \Phi\left(\frac{M - \mu(t)}{\sigma}\right)}.
    $$

    For a fish with no limit the denominator is 1.
    """)
if fit.variance == "lognormal":
    page.method(r"""
    Lengths are lognormal, and so normal in $\ln L$, and are centred so that $\mu(t)$ is still the mean length.
    """)
FORMULAS = {
    "sloped_von_bertalanffy": "has L∞ + ct in place of L∞",
    "gompertz": "is L∞ exp(−exp(−k (t − t₀)))",
    "logistic": "is L∞ / (1 + exp(−k (t − t₀)))",
    "richards": "is L∞ (1 − exp(−k (t − t₀)) / B) to the power B",
    "seasonal_von_bertalanffy": "is that of Somers, in which growth is fastest at tₛ",
}
choices = {
    "stated": f"Length at age was modelled with {WORDS['variance'][fit.variance]}.",
    "aic": "The distribution of length at age is the one with the lowest AIC, since the data show enough of it to choose.",
    "hidden": "The limits hide most of at least one age, so AIC cannot judge the distribution of length. "
    "The one reported is the safest there that could be fitted.",
}
if not limited:
    choices["aic"] = (
        "Length at age is taken to be normal, "
        "with a constant SD or a constant CV, whichever has the lower AIC."
    )
said = [choices[growth.choice]]
if not growth.whole_ages:
    said.append("Age is exact: the time since the birthday, in years.")
else:
    said.append(
        "Ages are whole years, "
        "so the curve at age 2 is the mean length of 2-year-olds at the time of year "
        "when they were caught. It is not their length at their second birthday."
    )
if settings.stratified:
    said.append(
        "The likelihood allows for otoliths chosen within length bins "
        f"of {growth.options['stratified']:g} {page.unit}."
    )
if held := [
    f"{SYMBOLS.get(name, name)} at {value:g}" for name, value in settings.fixed.items()
]:
    said.append(f"We held {', '.join(held)}.")
weights = [f"the column {settings.weights}"] if settings.weights else []
if settings.weights == "inverse_n":
    weights = ["one over the number of fish of their calendar age"]
if results.study.reweight and not settings.stratified:
    weights.append("the length frequency of the measured fish")
errors = "the observed information, taking fish as independent"
if weights:
    said.append(f"Fish are weighted by {' and by '.join(weights)}.")
    errors = "the sandwich estimator"
if "cluster" in growth.options:
    errors = "the sandwich estimator, with trips as the units"
kinds = {
    "wald": "Wald",
    "profile": "profile-likelihood",
    "bootstrap": "bootstrap percentile",
}
interval = settings.interval if fit.converged else "wald"
if fit.curve in FORMULAS:
    said.append(f"The {WORDS['curve'][fit.curve]} curve {FORMULAS[fit.curve]}.")
said.append(f"Standard errors come from {errors}.")
said.append(f"Confidence limits are {kinds[interval]} limits.")
page.say(" ".join(said))

# %% [markdown]
# ## Data for the growth curve

# %% tags=["remove-input"]
counts = tables["data"].query("used_for == 'the growth fit'").iloc[0]
if counts["set_aside"]:
    page.say(
        f"Of the {counts['read']:,} records, {counts['used']:,} entered the growth fit "
        f"and {counts['set_aside']:,} were set aside ({page.ref('tab-set-aside')})."
    )
    aside = tables["set_aside"]
    page.table(
        aside.loc[aside["file"] == counts["file"], ["reason", "rows"]].replace(
            {"reason": {"left out by .*where.*": "not selected"}}, regex=True
        ),
        "Records set aside from the growth fit. Any fish with a length "
        "still counts in the other analyses that select it.",
        headings={"rows": "Records"},
        name="tab-set-aside",
    )
if len(tables["size_limits"]):
    page.table(
        tables["size_limits"].dropna(axis=1, how="all"),
        "Size-limit rules, over all fish with a length. "
        "Where rules overlap the later one wins: "
        "a rule covers the fish that it matches and no later rule takes. "
        "Outside counts covered fish beyond the limit.",
    )

# %% [markdown]
# ## Curves by group

# %% tags=["remove-input"]
if growth.groups:
    page.figure(
        previous.on_growth(plot.groups(growth.groups, unit), results),
        f"Growth by {settings.by}, "
        "with 95% bands for the curves that are not doubtful.",
        f"A growth curve for each of {len(growth.groups)} groups, over its own ages.",
    )
    page.table(
        tables["growth_by_group"],
        f"The curve of each {settings.by}, with 95% confidence limits.",
    )

# %% [markdown]
# ## The curve

# %% tags=["remove-input"]
curves, parameters = {"Fitted curve": fit}, tables["growth"]
caption = "Length at age, with the population's curve."
at_age = tables["growth_at_age"]
if not limited:
    with page.web_only():
        page.say("No aged fish has a size limit here, so no correction was made.")
elif uncorrected:
    ages = np.linspace(used["age"].min(), used["age"].quantile(0.99), 200)
    gap = uncorrected.predict(ages) - fit.predict(ages)
    at, mark = np.abs(gap).argmax(), " (doubtful fit)" if uncorrected.doubtful else ""
    page.say(
        f"Size limits applied to {limited:,} of the fish. "
        "Ignoring the limits would make fish "
        f"of age {ages[at]:.1f} look {number(abs(gap[at]), 2)} "
        f"{page.unit} {'longer' if gap[at] > 0 else 'shorter'}{mark}."
    )
    curves = {"Corrected": fit, "Uncorrected": uncorrected}
    caption += (
        " The uncorrected curve ignores the size limits. "
        "The range is that of the curves fitted with a constant SD, "
        "a constant CV and lognormal lengths."
    )
    parameters = parameters.assign(
        **{f"Uncorrected{mark}": uncorrected.params.to_numpy()},
        uncorrected_se=uncorrected.bse.to_numpy(),
    )
page.figure(
    previous.on_growth(
        plot.growth(curves, unit, at_age=at_age if limited else None), results
    ),
    by_group.pooled(by, caption),
    f"Lengths of {fit.nobs:,} fish against age, "
    f"with a curve that rises toward {fit.params['linf']:.0f} {page.unit}.",
    name="fig-growth",
)
page.table(
    parameters,
    by_group.pooled(
        by, "Parameters of the population's curve, with 95% confidence limits."
    ),
)
page.table(
    tables["growth_correlations"].round(2),
    "Correlations of the growth parameters.",
    decimals=2,
)
caption = "Mean length at age, with 95% limits for the mean and for one fish."
if limited:
    caption += (
        " Hidden is the fitted share of that age that the size limits kept out "
        "of the sample. The range is over the three distributions."
    )
page.table(
    at_age.assign(hidden=(100 * at_age["hidden"]).round()).drop(
        columns=[] if limited else ["hidden", "model_lower", "model_upper"]
    ),
    by_group.pooled(by, caption),
    headings={
        "hidden": "Hidden (%)",
        "model_lower": "Range: lower",
        "model_upper": "Range: upper",
    },
)

# %% [markdown]
# ## Values that are held

# %% tags=["remove-input"]
if "growth_held" in tables:
    page.table(
        tables["growth_held"].replace({"held": SYMBOLS}),
        by_group.pooled(
            by,
            "The curve with each held parameter at a lower and a higher value, "
            "and set free. ΔAIC is against the curve as held: "
            "near zero, the fish cannot tell the two apart.",
        ),
    )

# %% [markdown]
# ## Length-stratified sampling

# %% tags=["remove-input"]
if "growth_designs" in tables:
    page.table(
        tables["growth_designs"],
        "The curve with the sampling design ignored, and allowed for. "
        "Reweighting assumes only that the measured fish are a fair sample. "
        "The stratified likelihood leans on the curve and the distribution too, "
        "so a large gap between the two is a sign of lack of fit.",
    )

# %% [markdown]
# ## Other models

# %% tags=["remove-input"]
best = tables["growth_models"].iloc[0]
behind, text = fit.aic - best["aic"], "The reported model has the lowest AIC."
if (best["curve"], best["variance"]) != (fit.curve, fit.variance):
    rival = f"{WORDS['curve'][best['curve']]} curve with {WORDS['variance'][best['variance']]}"
    text = f"The {rival} has an AIC {behind:,.1f} lower than the reported model"
    text += ", but is a doubtful fit." if best["note"] else "."
    text += " That is too little to prefer it." if behind < 2 else ""
if {"cluster", "weights"} & set(growth.options):
    text += " AIC takes fish to be independent and equally weighted, so here it overstates differences."
if growth.choice == "hidden":
    text += " No AIC can speak for the fish that the limits hid."
page.say(text)
models = tables["growth_models"].drop(columns="llf")
models.loc[models["note"] != "", ["linf", "k", "t0"]] = np.nan
page.table(
    models,
    "Other curves and distributions, fitted to the same fish. "
    "Any doubtful fit's estimates are left out. "
    "In the Gompertz and logistic curves t₀ is the age of fastest growth, "
    "and k is not comparable with the von Bertalanffy k.",
)

# %% [markdown]
# ## Residuals and outliers
#
# A quantile residual is a fish's rank among the fish of its age that could have been sampled, put on the normal
# scale. If the model is right, these are standard normal at every age.

# %% tags=["remove-input"]
page.figure(
    plot.residuals(fit),
    "Quantile residuals. A trend with age points to the wrong curve, "
    "and a fan to the wrong variance model.",
    "Two panels of residuals, by age and against normal quantiles. "
    f"Their SD is {fit.residuals()['quantile'].std():.2f}, where 1 is expected.",
)
far = results.row_lists["outliers"]["residual"]
rule = f"a quantile residual beyond ±{outlier_cutoff(fit.nobs):.1f}"
if far.empty:
    page.say(f"No fish is an outlier, which here means {rule}.")
else:
    page.say(
        f"Of the {fit.nobs:,} fish, {len(far):,} had {rule}, and "
        f"{(far > 0).sum():,} of those {'was' if (far > 0).sum() == 1 else 'were'} long for "
        "the age. Such outliers were kept in the fit."
    )

# %% [markdown]
# ## Screen for groups that differ

# %% tags=["remove-input", "web-only"]
screen.show(page, results, "growth")
