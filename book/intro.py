# %% [markdown]
# # agebook
#
# **Age, growth and catch data, made ready for a stock assessment.** This book teaches five methods from the red snapper
# and gray triggerfish assessments, checks them against their papers, and runs them on your own fish.

# %% tags=["remove-input"]
from agebook import published
from agebook.report.page import Page
from agebook.simulate.fish import landings
from support import fit_growth, plot
from support.errors import collected

page, truth = Page("0"), published.shertzer_curve()
fish = landings(truth, 4000, min_size=508, mortality=0.35, seed=1).query("age < 16")
with collected():  # of chance outliers
    fits = {
        "Corrected for the limit": fit_growth(fish, min_size=508),
        "Uncorrected": fit_growth(fish),
    }
page.figure(
    plot.growth(fits, truth=truth),
    "Why sampling matters. "
    "In these simulated red snapper a 20-inch limit hides the small fish, "
    f"so a plain fit makes 2-year-olds {fits['Uncorrected'].predict(2):.0f} mm long. "
    "Allowing "
    f"for the limit gives {fits['Corrected for the limit'].predict(2):.0f} mm.",
    "Lengths against age, cut off sharply at 508 mm. "
    "The uncorrected curve flattens toward the limit at young ages, "
    "while the corrected one follows the true curve below it.",
)

# %% [markdown]
# - To **read**, pick a question below. Each chapter gives the method, the evidence, where it fails and when to use it.
# - To **review**, start at the [reproduction ledger](reproduction), then run `make test` and `make book`.
# - To **analyse another species**, follow [Your own data](guide/own_data.md). You will get a report like
#   [this example](study/summary), with a verdict on every result, and can [hand it in](guide/assessment.md) as a working paper.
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
# Three more chapters take methods from other literature: [ageing error](beyond/ageing_error); [weight, maturity and natural
# mortality](beyond/life_history); and [more growth curves](beyond/growth). The last, [Can I trust this number?](trust), tests
# the defaults on samples that break their assumptions.
#
# ## What it found

# %% tags=["remove-input"]
import pandas as pd
from agebook.reproduce import ledger, shertzer
from agebook.simulate import hindcast_trials, key_trials, trip_trials

counts = ledger.counts(ledger.recompute()).loc["All"]
real = pd.read_csv(published.ROOT / "data/benchmarks/trust_limits.csv")
error = real[["uncorrected", "by_aic", "default"]].abs().mean()
wrong = key_trials.misplaced_table().xs(1000, level="aged").mean()
rates = trip_trials.rejection_rates(20, 0.2, replicates=100)
share = hindcast_trials.uneven_totals()
page.points(
    [
        (
            "The methods give the papers' numbers",
            f"Ours recompute {counts['method']} printed values. "
            f"Another {counts['arithmetic']} only check the papers' own arithmetic, "
            f"and {counts['differs']} differ, most of them small misprints.",
        ),
        (
            "The size-limit correction works only "
            "if the distribution of length is right",
            "With limits imposed on real fish, "
            f"mean length is {error['uncorrected']:.0f}% off with no correction, "
            f"and {error['by_aic']:.0f}% off when AIC picks a normal distribution. "
            "Our default, the lognormal where most of an age is hidden, "
            f"is {error['default']:.0f}% off.",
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
            "The published hindcast is too low for a mean, "
            "and the usual correction overshoots",
            "On simulated catches whose small series are the erratic ones, "
            f"the paper's method totals {share['catch']:.0%} of the catch, "
            f"and the textbook correction {share['catch_corrected']:.0%}. "
            "Ours scales each series to its own catch.",
        ),
    ]
)

# %% [markdown]
# None of the papers' raw data are public. Where a method needs single fish or catches, the book simulates them from the
# published parameters, and says so. The code is also checked on other people's real data: see [Validation](guide/validation.md).
