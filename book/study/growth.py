# %% [markdown]
# # Growth of the population

# %% tags=["remove-input"]
from support.report import figures, findings
from support.report.study import open_page

page, results = open_page("growth")
tables, facts = results.tables, results.sections["growth"].facts
fit, uncorrected = facts["fit"], facts["uncorrected"]
page.say(findings.growth(results))

# %% [markdown]
# ## Method
#
# Length at age $t$ is taken to be normal, with mean $\mu(t)$ and standard deviation $\sigma$. A fish
# caught under a minimum size $M$ and a maximum size $U$ could only have been sampled between them, so
# its likelihood is that of a truncated normal {cite:p}`diaz2004`:
#
# $$
# f(L \mid t) = \frac{\frac{1}{\sigma}\,\phi\left(\frac{L - \mu(t)}{\sigma}\right)}
#                    {\Phi\left(\frac{U - \mu(t)}{\sigma}\right) - \Phi\left(\frac{M - \mu(t)}{\sigma}\right)}.
# $$
#
# For a fish with no limit the denominator is 1. The parameters maximise the joint likelihood. The von
# Bertalanffy mean is $\mu(t) = L_\infty (1 - e^{-k(t - t_0)})$; its sloped form has $L_\infty + ct$ in
# place of $L_\infty$. The Gompertz is $L_\infty \exp(-e^{-k(t - t_0)})$ and the logistic
# $L_\infty / (1 + e^{-k(t - t_0)})$. The method assumes that the size limit is the only selection on length.

# %% tags=["remove-input"]
page.say(findings.growth_settings(results))

# %% [markdown]
# ## Data used and set aside

# %% tags=["remove-input"]
counts = tables["data"].iloc[0]
page.say(
    f"Of {counts['read']:,} rows in {counts['file']}, {counts['used']:,} enter "
    f"the fit and {counts['set_aside']:,} are set aside."
)
if counts["set_aside"]:
    aside = tables["set_aside"]
    page.table(
        aside.loc[aside["file"] == counts["file"], ["reason", "rows"]],
        "Rows set aside from the growth fit. A fish outside its size limit still "
        "counts in the methods that describe the landings.",
    )
if len(tables["size_limits"]):
    page.table(
        tables["size_limits"].dropna(axis=1, how="all"),
        "Size-limit rules, over all fish with a length. Where "
        "rules overlap the later one wins: a "
        "rule covers the fish that it matches and no later rule takes. "
        "Outside counts covered fish beyond the limit.",
    )

# %% [markdown]
# ## The curve

# %% tags=["remove-input"]
page.say(findings.correction(results))
curves = (
    {"Corrected": fit, "Uncorrected": uncorrected}
    if uncorrected
    else {"Fitted curve": fit}
)
page.figure(
    figures.growth(curves, page.unit),
    "Length at age, with the population's curve."
    + " The uncorrected curve ignores the size limits." * bool(uncorrected),
    f"Lengths of {fit.nobs:,} fish against age, with a curve that rises "
    f"toward {fit.params['linf']:.0f} {page.unit}.",
)
page.table(
    findings.beside_uncorrected(results),
    "Parameters of the population's curve, with 95% confidence limits.",
)
page.table(
    tables["growth_correlations"].round(2), "Correlations of the estimates.", decimals=2
)
page.table(
    tables["growth_at_age"],
    "Mean length at exact ages, with 95% limits for the mean and for one fish.",
)

# %% [markdown]
# ## Other models

# %% tags=["remove-input"]
page.say(findings.model_choice(results))
page.table(
    tables["growth_models"].drop(columns="llf"),
    "Every curve and variance model, fitted to the same fish. "
    "In the Gompertz and logistic curves "
    "t₀ is the age of fastest growth, and k is not "
    "comparable with the von Bertalanffy k.",
)

# %% [markdown]
# ## Residuals and outliers
#
# A quantile residual is a fish's rank among the legal fish of its age, put on the normal scale. If the
# model is right, these are standard normal at every age, whatever the size limits.

# %% tags=["remove-input"]
page.figure(
    figures.residuals(fit),
    "Quantile residuals. A trend with age points to the wrong "
    "curve, and a fan to the wrong variance model.",
    "Two panels of residuals, by age and against normal quantiles. Their SD is "
    f"{fit.residuals()['quantile'].std():.2f}, where 1 is expected.",
)
page.say(findings.outliers(results))
