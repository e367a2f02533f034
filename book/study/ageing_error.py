# %% [markdown]
# # Ageing error

# %% tags=["remove-input"]
from agebook.report.study import open_page
from support import plot
from support.ageing_error import FORMS
from support.agreement import TESTS
from support.display import p_value
from support.plot.theme import AGE, lines

page, results = open_page("ageing_error")
tables, topic = results.tables, results["ageing_error"]
fit = topic.fit

# %% [markdown]
# ## Method
#
# Precision is given by the share of fish whose reads all agree, the average percent error (APE)
# {cite:p}`beamish1981` and the average CV (ACV) {cite:p}`chang1982`. Three chi-square tests ask whether two readers'
# disagreements are symmetric {cite:p}`evans1998`.
#
# A read of a fish of true age $a$ is taken to be normal about $a + 0.5$ with SD $\sigma_a$, and then rounded down.
# $\sigma_a$ is fitted by maximum likelihood, with a free share for each true age {cite:p}`punt2008`.

# %% tags=["remove-input"]
if (topic.reads % 1 > 0).any(axis=None):
    page.say(
        "Some reads are halves. They count as written in the measures of agreement, "
        "and in the fit as half a read at each of the ages on either side."
    )
if fit:
    how = "which was chosen beforehand"
    if not results.study.ageing_error.form:
        how = "the best by AIC of those that the reads determine"
    page.say(
        f"True ages run from 0 to {fit.oldest}. "
        f"The form used is the {FORMS[fit.form].label}, {how}."
    )

# %% [markdown]
# ## Agreement

# %% tags=["remove-input"]
table = tables["reader_agreement"]
shown = table[["readers", "n", "agreement", "ape", "acv"]].assign(
    **{f"{label} p": table[f"{test}_p"].map(p_value) for test, label in TESTS.items()}
)
page.table(
    shown,
    "Precision, and the tests of symmetry. "
    "A small p says that the readers differ in one direction more than chance allows.",
    1,
    headings={"agreement": "Agree (%)", "ape": "APE (%)", "acv": "ACV (%)"},
)
page.figure(
    plot.age_bias(topic.reads),
    "Age-bias plot. Larger circles stand for more fish. The first reader errs too, "
    "so even equal readers drift a little below zero at the oldest ages.",
    "The difference between two reads, at each age given by the first reader.",
)

# %% [markdown]
# ## The SD at age

# %% tags=["remove-input"]
if fit:
    page.figure(
        plot.ageing_error(topic.fits),
        "The SD of a read, by each form.",
        f"Three lines of SD against true age. {topic.headline()}",
    )
    words = {
        "form": {name: form.label for name, form in FORMS.items()},
        "parameter": {
            "sd_1": "SD at age 1",
            "sd_oldest": f"SD at age {fit.oldest}",
            "alpha": "Curvature",
        },
    }
    page.table(
        tables["ageing_error"].replace(words).drop(columns=["chosen", "llf"]),
        "Models of the SD of a read. One with no standard errors is not determined by these reads.",
    )
    page.table(
        tables["ageing_error_at_age"],
        "The SD of a read, and the chance that it is right.",
        headings={"age": "True age", "sd": "SD (years)"},
    )

# %% [markdown]
# ## What it does to the age composition

# %% tags=["remove-input"]
if "ageing_error_blur" in tables:
    blur = tables["ageing_error_blur"].set_index("age")
    moved = (blur["blurred"] - blur["proportion"]).abs()
    age = moved.idxmax()
    page.say(
        "The key's ages already hold this error. "
        "Applying it once more shows the size and direction of what it did. "
        f"That moves the share of age {age} most, "
        f"from {blur['proportion'][age]:.3f} to {blur['blurred'][age]:.3f}, "
        f"against a sampling SE of about {blur['se'][age]:.3f}."
    )
    names = {"proportion": "From the key", "blurred": "Misread once more"}
    with page.web_only():
        page.figure(
            lines(blur[list(names)].rename(columns=names), AGE, "Proportion", True),
            "The age composition of all measured fish. The last age may be a plus group.",
            "Two lines of proportion at age. The second is smoother than the first.",
        )
