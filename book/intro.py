# %% [markdown]
# # agebook
#
# **Age, growth and catch data, made ready for a stock assessment.** This book teaches five methods from the red snapper
# and gray triggerfish assessments, checks them against their papers, and runs them on your own fish.

# %% tags=["remove-input"]
from agebook import published
from agebook.report.page import Page
from agebook.report.study import current, is_example, title
from agebook.simulate.fish import landings
from agebook.study.run import TITLES
from agebook.study.verdicts import WORDS
from support import fit_growth, plot
from support.errors import collected

page, truth, results = Page("0"), published.shertzer_curve(), current()
if not is_example(results):
    page.say(f"This copy reports {title(results, '')}.", "lead")
    page.points(
        (
            f"{TITLES[name]}: {WORDS[results.verdict(name)].lower()}",
            results.headline(name),
        )
        for name in results.topics
    )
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
    f"so an uncorrected fit makes 2-year-olds {fits['Uncorrected'].predict(2):.0f} mm long. "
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
#   [the one in this book](study/summary), with a verdict on every result, and can [hand it in](guide/paper.md) as a working paper.
#
# ## Which chapter answers which question
#
# | Question | Chapter | Paper |
# |---|---|---|
# | How does the population grow, when small fish cannot be landed? | [1. Growth under size limits](methods/growth) | {cite:t}`diaz2004` |
# | How big is a landed fish of each age? | [2. Empirical length-at-age](methods/length_at_age) | {cite:t}`shertzer2025` |
# | How old are the fish we only measured, and how fast do they die? | [3. The age-length key and mortality](methods/key) | {cite:t}`saul` |
# | What are samples taken by trip worth, and do two regions really differ? | [4. Cluster sampling](methods/clusters) | {cite:t}`chih2012` |
# | What did anglers catch before anyone counted? | [5. The census hindcast](methods/hindcast) | {cite:t}`scott2004` |
#
# Three more chapters take methods from other literature: [ageing error](beyond/ageing_error); [weight, maturity and natural
# mortality](beyond/life_history); and [length-stratified sampling and other growth curves](beyond/growth). The last, [Can I trust this number?](trust), tests
# the defaults on samples that break their assumptions.
#
# ## What it found

# %% tags=["remove-input"]
import pandas as pd
from agebook.reproduce import ledger, shertzer
from agebook.simulate import key_trials, trip_trials

counts = ledger.counts(ledger.recompute())
real = pd.read_csv(published.ROOT / "data/benchmarks/trust_limits.csv")
error = real[["uncorrected", "by_aic", "default"]].abs().mean()
wrong = key_trials.misplaced_table().xs(1000, level="aged").mean()
rates = trip_trials.rejection_rates(20, 0.2, replicates=100)
page.points(
    [
        (
            "Where a paper prints enough, the methods give its numbers",
            f"{ledger.in_words(counts)} "
            f"In {counts.at['All', 'differs']} other places we differ from a paper, "
            "mostly over small misprints.",
        ),
        (
            "The size-limit correction depends on the distribution assumed for length",
            "When size limits were imposed on samples of real fish, mean length at age "
            f"was in error by {error['uncorrected']:.0f}% with no correction, and by "
            f"{error['by_aic']:.0f}% when AIC chose between normal distributions. "
            "Our default, which is lognormal where most of an age is below the limit, "
            f"gave {error['default']:.1f}%. That was measured on the same three stocks "
            "on which the default was chosen, so expect more on others.",
        ),
        (
            "The substitutions for sparse ages can be stated as rules",
            "The rules give each of Shertzer and Ostrowski's substituted lengths "
            f"to within {shertzer.fill_errors()['difference'].abs().max():.2f} mm.",
        ),
        (
            "An age-length key did better than inverting the growth curve",
            f"It assigned {wrong['Key']:.0f}% of a simulated catch to the wrong ages, "
            f"against {wrong['Inverted curve']:.0f}% for the curve. A key borrowed "
            "from a region with different growth can do worse than the curve.",
        ),
        (
            "Under cluster sampling, the usual test finds differences in growth "
            "that are not there",
            f"It rejected a true null hypothesis in {rates['ordinary']:.0f}% of "
            "simulations. A test with the trip as the sampling unit "
            f"did so in {rates['all']:.0f}%.",
        ),
        (
            "The census hindcast is a median, and is very uncertain",
            "In simulations it fell short of the catch of the decade before the surveys, "
            "and an estimate of the mean did better. Thirty years back neither was "
            "clearly better, and both could be wrong severalfold.",
        ),
    ]
)

# %% [markdown]
# None of the papers' raw data are public. Where a method needs single fish or catches, the book simulates them from the
# published parameters, and says so. The code is also checked on other people's real data: see [Validation](guide/validation.md).
