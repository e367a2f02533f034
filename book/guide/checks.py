# %% [markdown]
# # The checks behind a verdict
#
# Each result of a study has a verdict, which is the worst finding of the checks on that result and on those that it is made from.
# This page lists every check, with the thresholds that decide it. It is generated from the code that runs them.
#
# | Verdict | Meaning |
# |---|---|
# | Use | The checks found nothing, or the analyst has accepted what they found. |
# | Caution | Something in these data could move the result by an amount that matters. The reason says which part, and by how much. |
# | Do not use | The data contradict the method, or do not determine the result. It cannot be accepted. |
#
# One check, `groups_differ`, is [a screen](own_data.md#the-screen-for-groups-that-differ) of every column in the file, and has an entry
# under each result that it screens. Where a result is fitted by group, its verdict judges the groups' fits.
#
# The name of each check is the `kind` that appears in `verdicts.csv`. A finding that is too small to matter may still be shown as a
# note, which leaves the verdict alone. The thresholds are judgements, each with its reason, and
# [the chapter on trust](../trust.ipynb) measures how well they work together.

# %% tags=["remove-input"]
from agebook.report.catalogue import sections
from IPython.display import Markdown, display

for section in sections():
    display(Markdown(section))
