# %% [markdown]
# # Catch at age

# %% tags=["remove-input"]
from agebook.report import at_age
from agebook.report.study import open_page

page, results = open_page("catch_at_age")
topic, catch = results["catch_at_age"], results.tables["catch_at_age"]
whose = "the landings" if topic.of_landings else "the catch of the sampled trips"

# %% [markdown]
# ## Method

# %% tags=["remove-input"]
page.say(
    "The catch at each age is the sum, over the measured fish, of each one's weight "
    f"times its probability of being of that age. It adds up to {whose}."
)

# %% [markdown]
# ## Results

# %% tags=["remove-input"]
at_age.draw(page, catch, topic.by, "number", f"Numbers at age in {whose}")
page.table(
    at_age.across(catch.round({"number": 0}), topic.by, "number"),
    f"Catch at age, in numbers of fish, for {whose}.",
    name="tab-catch-at-age",
)
page.table(
    at_age.across(catch.round({"se": 0}), topic.by, "se"),
    "Standard errors of the catch at age, in numbers of fish.",
)
