# %% [markdown]
# # Comparing growth

# %% tags=["remove-input"]
from agebook.report.study import open_page
from support import plot

page, results = open_page("comparison")
comparison = results["comparison"]

# %% [markdown]
# ## Method
#
# Each group gets its own curve, fitted in the same way as the population's. Each
# hypothesis then makes one parameter equal across groups, or all of them. As in {cite:t}`chih2012`,
# Kimura's likelihood-ratio test gives $\chi^2$ and $p$, with one variance for all groups. No such test can tell a difference in growth from one in gear selectivity.

# %% tags=["remove-input"]
options, said = results["growth"].options, []
if "weights" in options:
    said.append("Since the fish are weighted, p has a Rao-Scott correction.")
if "cluster" in options:
    said.append(
        "Kimura's test takes fish to be independent, and finds false differences when they "
        "come in trips. Our conclusions therefore rest on a score test with trips as the "
        "units, whose p-value is given first."
    )
if said:
    page.say(" ".join(said))

# %% [markdown]
# ## Results

# %% tags=["remove-input"]
for name, groups in comparison.groups.items():
    parts = {
        title: table[table["by"] == name].drop(columns="by")
        for title, table in comparison.tables.items()
        if name in set(table["by"])
    }
    if groups.fits:
        page.figure(
            plot.groups(groups.fits, page.unit),
            f"Growth by {name}, with 95% bands for the curves that are not doubtful.",
            f"{len(groups.fits)} growth curves, each drawn over its own group's ages.",
        )
    page.table(parts["comparison_curves"], f"A curve for each {name}, fitted alone.")
    if "comparison_tests" in parts:
        page.table(
            parts["comparison_tests"],
            f"Tests of equal growth among the groups by {name}.",
        )
        # Pairs add nothing to a test of two groups, or to one that finds no difference.
        p = parts["comparison_tests"].filter(["p_cluster", "p"]).iloc[:, 0]
        with page.web_only(len(groups.fits) < 3 or not (p < 0.05).any()):
            page.table(
                parts["comparison_pairs"],
                f"Tests for each pair of groups by {name}, "
                "with the estimates under each hypothesis. "
                "The p-values are not adjusted for the number of tests.",
            )
