# %% [markdown]
# # From fish to an assessment
#
# An assessment needs the catch at age of each fleet, the biology of the stock, and a working paper that describes them. All
# three come from one `study.yml`, so they cannot disagree. This page follows one study from its trips and landings to the
# inputs of both assessment models. The fishery is simulated, and its files are in `data/fishery`, so you can run every command.
# [Your own data](own_data.md) says how to install agebook, and how to start a study from your own file.
#
# ## 1. The two files
#
# The file of fish has a row for each measured fish. Some were aged and weighed, and each has the id of its trip and the number of
# this species that the trip landed. The file of landings has a row for each stratum.

# %% tags=["remove-input"]
import tempfile
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
from agebook import published, run_study
from agebook.export.models import export
from agebook.report import at_age
from agebook.report.page import Page

folder = published.ROOT / "data" / "fishery"
page = Page("W", simulated=True)
for name in ("fish.csv", "landings.csv"):
    page.say(f"The first lines of {name}:")
    page.verbatim("\n".join((folder / name).read_text("utf-8").splitlines()[:5]))

# %% [markdown]
# ## 2. The study file
#
# `expand` names the column of each trip's catch, and the file of landings. The strata are the columns that the two files share,
# here the year and the fleet. `key.by` says which strata the catch at age is reported for, and `export` gives what only the
# assessor knows.

# %% tags=["remove-input"]
page.verbatim((folder / "study.yml").read_text("utf-8"))

# %% [markdown]
# [The study file](study_file.ipynb#expansion) has the keys for landings in weight, for a survey in the same file, and for a cap on any one trip.
#
# ## 3. Check it
#
# ```bash
# agebook check data/fishery
# ```
#
# This gives each result with its [verdict](own_data.md#verdicts). It reports any landings with no samples, any samples with no
# landings, and any trip that dominates its stratum. Every caution that you leave, or accept, goes into the paper and into the models' files.

# %% tags=["remove-input"]
results = run_study(folder, brief=True)
page.points(
    (results[name].title, results.headline(name))
    for name in ("expansion", "catch_at_age")
)
page.notices(
    [("Caution", doubt) for doubt in results.doubts["catch_at_age"]], "caution"
)

# %% [markdown]
# ## 4. The catch at age
#
# ```bash
# agebook tables data/fishery
# ```
#
# This writes `catch_at_age.csv`, with a row for each stratum and age, and the standard error of each number. `expansion.csv`
# accounts for the trips, the fish and the landings of every stratum. `agebook build data/fishery` shows both in a report.

# %% tags=["remove-input"]
catch = results.tables["catch_at_age"]
wide = at_age.across(catch, ["year", "fleet"], "number")
wide["Total"] = wide.iloc[:, 2:].sum(axis=1)
landed = wide.merge(pd.read_csv(folder / "landings.csv"))["landings"]
np.testing.assert_allclose(wide["Total"], landed)
page.table(wide.round(), "Catch at age, in numbers. Each row adds up to its landings.")

# %% [markdown]
# ## 5. The models' inputs
#
# ```bash
# agebook export data/fishery --to ss3
# agebook export data/fishery --to bam
# ```
#
# These write `data/fishery/ss3` for Stock Synthesis, and `data/fishery/bam` for the Beaufort Assessment Model. They hold pieces to
# paste into your own model, and not a whole one. Each command ends with a list of what it assumed, what it left out, and what you
# must set in the model. For Stock Synthesis, that list is as follows.

# %% tags=["remove-input"]
with tempfile.TemporaryDirectory() as scratch:
    out = Path(scratch)
    told = export(results, "ss3", out)
    export(results, "bam", out)
    ages, bam = pd.read_csv(out / "age_comps.csv"), (out / "bam.txt").read_text("utf-8")
page.verbatim(
    "\n".join(textwrap.fill(f"- {line}", 76, subsequent_indent="  ") for line in told)
)
page.table(
    ages.drop(columns=["sex", "ageerr", "Lbin_lo", "Lbin_hi"]).groupby("fleet").head(2),
    "Some rows and columns of age_comps.csv, for Stock Synthesis. The ages are "
    "expanded, and each row is scaled to the number of fish aged.",
    decimals=1,
    headings={name: name for name in ages},
)
page.say("The same ages begin as follows in bam.txt.")
block = bam[bam.index("# number of age bins") :].splitlines()
first = next(
    i
    for i, line in enumerate(block)
    if line.startswith("# Fleet 1") and "correlation" not in line
)
page.verbatim("\n".join(block[first : first + 8]))

# %% [markdown]
# [Model inputs](exports.md) describes every block, and how its sample sizes, months and units are set.
#
# ## 6. The working paper
#
# ```bash
# agebook build data/fishery --format docx
# ```
#
# [The working paper](paper.md) says how to add the authors, your own sections, and the previous assessment's values.
