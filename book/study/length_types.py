# %% [markdown]
# # Length types

# %% tags=["remove-input"]
from agebook.report.study import open_page
from support import plot

page, results = open_page("length_types")
types = results["length_types"]

# %% [markdown]
# ## Method
#
# Each conversion is a least-squares line of the wanted type of length on the measured type. The two directions
# are fitted separately, since the inverse of one line is not the other. A fish is first set aside as a recording
# error if its two lengths disagree with the rest by over 10% and six robust SDs.
#
# ## Conversions

# %% tags=["remove-input"]
fits = {f"{wanted} from {had}": fit for (had, wanted), fit in types.fits.items()}
page.figure(
    plot.conversion(fits, page.unit),
    "The difference between the two lengths of each fish, with the line.",
    f"Points along a straight line in each panel. {types.headline()}",
)
page.table(
    results.tables["length_types"],
    "Wanted = intercept + slope × measured. "
    "Use each line only between its least and greatest measured lengths.",
    "mixed",
    headings={
        "intercept_se": "Its SE",
        "slope_se": "Its SE",
        "from": "Least",
        "to": "Greatest",
    },
)
