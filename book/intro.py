# %% [markdown]
# # agebook
#
# **Age, growth and catch data, made ready for a stock assessment.** This book teaches five methods from the red snapper
# and gray triggerfish assessments, checks them against their papers, and runs them on your own fish.
#
# - To **read**, pick a question below. Each chapter gives the method, the evidence, where it fails and when to use it.
# - To **review**, start at the [reproduction ledger](reproduction), then run `make test` and `make book`.
# - To **analyse another species**, follow [Your own data](guide/own_data.md). You will get a report like
#   [this example](study/summary), without editing a notebook.
#
# ## Which chapter answers which question
#
# | Question | Chapter | Paper |
# |---|---|---|
# | How does the population grow, when small fish cannot be landed? | [1. Growth under size limits](methods/growth) | {cite:t}`diaz2004` |
# | How big is a landed fish of each age? | [2. Empirical length-at-age](methods/length_at_age) | {cite:t}`shertzer2025` |
# | How old are the fish we only measured, and how fast do they die? | [3. The age-length key and mortality](methods/key) | {cite:t}`saul` |
# | What are samples taken by trip worth, and do two regions really differ? | [4. Sampling by trip](methods/clusters) | {cite:t}`chih2012` |
# | What did anglers catch before anyone counted? | [5. The census hindcast](methods/hindcast) | {cite:t}`scott2004` |
#
# ## What it found

# %% tags=["remove-input"]
import numpy as np
from support import published
from support.report.page import Page
from support.reproduce import ledger, shertzer
from support.simulate import growth_trials, key_trials, trip_trials

counts = ledger.counts(ledger.recompute()).loc["All"]
bias = [
    growth_trials.recovery("Assumptions hold", corrected)["Length at 2: bias (%)"]
    for corrected in (False, True)
]
wrong = key_trials.misplaced_table().xs(1000, level="aged").mean()
rates = trip_trials.rejection_rates(20, 0.2, replicates=100)
anova = published.table("scott2004_table3_anova").set_index("model").loc["B"]
Page("0").points(
    [
        (
            "The papers' arithmetic mostly holds",
            f"{counts['reproduced']} printed numbers follow from others, "
            f"and {counts['calibrated']} more do after a calibration. "
            f"{counts['differs']} differ, most of them small misprints.",
        ),
        (
            "Size limits distort growth, and the correction works",
            "In simulations under a 20-inch limit, "
            f"2-year-olds look {bias[0]:.0f}% too long without it, "
            f"and {bias[1]:.1f}% with it.",
        ),
        (
            "The length-at-age fills can be stated as rules",
            "They give every published fill "
            f"to within {shertzer.fill_errors()['difference'].abs().max():.2f} mm.",
        ),
        (
            "A key beats the inverted growth curve",
            f"Its age composition misplaces {wrong['Key']:.0f}% of a simulated catch, "
            f"where the curve's misplaces {wrong['Inverted curve']:.0f}%.",
        ),
        (
            "The usual test of growth differences fails on trips",
            f"It finds a false difference in {rates['ordinary']:.0f}% of simulations. "
            f"A test by trip does in {rates['all']:.0f}%.",
        ),
        (
            "The published hindcast is a median",
            "The mean that it implies is "
            f"{np.exp(anova['ss_error'] / anova['df_error'] / 2):.2f} times as large.",
        ),
    ]
)

# %% [markdown]
# None of the papers' raw data are public. Where a method needs single fish or catches, the book simulates them from the
# published parameters, and says so. The code is also checked on other people's real data: see [Validation](guide/validation.md).
