# %% [markdown]
# # The study file
#
# `study.yml` says where the data are and what to do with them. Only `species` and one data file are required. Paths are
# relative to the study file, and an unknown key is an error. The [example report](../study/record) shows a full one.
#
# A length may carry its unit, as in `8 in` or `20.3 cm`. Without one it is in `length_unit`. A single value can stand for a
# list of one, and `null` is a blank.
#
# A dotted key sets one value in a section, wherever it stands in the file, and wins over the section's own. Every remedy is
# given in this form, so add it to the end as it is:
#
# ```yaml
# growth.by: sex
# ages.columns.trip: [Year, Haul]
# ```
#
# ## The fish
#
# [Files](files.md#shapes) has each shape that a file may take. `lengths` takes the same keys as `ages`.
#
# ```yaml
# ages:
#   file: ages_*.csv             # or a list
#   where: {species: Alpha}      # for every method
#   columns: {length: LngtClass, count: NoAtLngt, trip: [Year, Ship, HaulNo]}
#   length_unit: cm              # this file's, if it is not the study's
#   rounded_down_to: 1 cm
#   birthday: 07-01
# ```
#
# With `rounded_down_to`, a fish is put at the middle of its class. If a size limit cuts the class, the fish is legal, and is put at
# the middle of the legal part.
#
# With `birthday`, a whole age counts the birthdays that the fish has had, and the time since the last is added from its date. If the
# file's ages go up on 1 January whatever the birthday, add `advanced_on: 01-01`. Keys and length-at-age keep the whole ages.
#
# If the file has counts of annuli and an edge code, state which fish are a year older than their count:
#
# ```yaml
# ages:
#   file: otoliths.csv
#   columns: {age: Annuli, edge: Margin, date: Date caught}
#   advance: {edge: [3, 4], months: {from: 1, to: 6}}
#   birthday: 07-01
# ```
#
# That gives the calendar age, which goes up on the first day of those months. With `birthday`, the fractional age is the calendar
# age plus the time since that year's birthday, or less the time until it. A fish counts as unaged if a blank edge code or date
# leaves its age undecided. The report states the rule, and how many fish it advanced.
#
# ## Selecting fish
#
# `where` keeps the fish that match in every column that it names, and `unless` leaves them out. Each takes labels or, for a column
# of numbers, a range. A range includes its ends, and either end may be left open. If the file has dates and no column called `month`,
# `month` is the month of capture, from 1 to 12.
#
# ```yaml
# growth.where: {year: {from: 2006, to: 2010}, depth: {to: 40}}
# maturity.where: {sex: F, month: [11, 12, 1]}   # list the months of a season that spans the new year
# ```
#
# ## Size limits
#
# Rules apply in order, and **where they overlap, the last one to state a bound wins**. So `min: 0` lifts an earlier minimum,
# and a rule with only `max` leaves the minimum alone. A rule with no `where` applies to every fish, survey fish included.
#
# ```yaml
# size_limits:
#   - {min: 12 in, from: 1983, to: 1991, where: {fleet: [REC, CM]}}
#   - {min: 20 in, from: 1992, to: 2009, where: {fleet: [REC, CM]}}
#   - min: 20 in                          # state waters, outside the mini-season
#     from: 2010
#     where: {fleet: [REC, CM], state: [GA, FL]}
#     unless: {season: mini}
#   - {min: 0, from: 2012-09-14, to: 2012-09-16}   # or lift a limit by date
# ```
#
# If the law is in total length and your file in fork length, give the line from the first to the second, or name a column of total
# lengths to have it fitted to your own fish. With made-up values:
#
# ```yaml
# size_limits:
#   - min: 8 in
#     convert: {intercept: -2 mm, slope: 0.93}
#   - {min: 10 in, from: 2020, convert: {column: Total length}}
# ```
#
# If a blank date or label leaves a fish's limit unknown, it is set aside from the growth fit. To say that blanks belong to a
# rule, list `null` among its labels. A rule that matches no fish draws a warning, and one that excludes most of its fish is an error.
# `agebook check` lists the labels that no rule names.
#
# ## Growth
#
# ```yaml
# growth:
#   where: {source: survey}
#   by: sex               # a curve for each group, beside the pooled one
#   variance: lognormal
#   fixed: {t0: 0}
#   stratified: 25 mm     # otoliths were chosen within length classes
# ```
#
# With `fixed`, the report shows how the curve depends on each value held, and a strong dependence is a caution.
#
# ## Results by group
#
# `growth.by` carries through to weight, maturity, weight at age and natural mortality. Each group gets its own result, in a table whose
# name ends in `_by_group`, and the verdict judges those. The pooled tables are kept beside them. A group with too few fish is skipped,
# with a note. Weight and maturity can each take another column, or none:
#
# ```yaml
# growth.by: sex
# weight.by: null     # one line for all the fish
# maturity.by: area
# ```
#
# ## Length-at-age
#
# Ages with fewer than `min_n` fish are filled. With no `fills`, gaps are interpolated; under a size limit the youngest ages copy
# the first adequate age; and the rest take the population curve, at the average time of year that fish were caught. Shertzer and
# Ostrowski's own rules are:
#
# ```yaml
# length_at_age:
#   where: {fleet: [REC, CM]}
#   periods:
#     - {from: 1983, to: 1991, fills: {use: curve}}
#     - from: 1992
#       to: 2009
#       fills:
#         - {use: copy, age: 2, ages: [1]}
#         - {use: interpolate, only: mean}
#         - {use: average_sd, over: [10, 11, 12, 13, 14, 20]}
# ```
#
# ## Keys, trips and comparisons
#
# ```yaml
# lengths: {file: measured.csv}   # all measured fish, including those that were aged
# key: {by: [year], plus_group: 12, bin_width: [100, 200, 300, 500]}
# mortality: {first_age: 3}
# design_effects: {by: [year], min_trip_size: 5}
# compare: {by: sex, where: {sex: [F, M]}}
# reweight: true
# ```
#
# With two files of fish, a `where` on a column that only one of them has selects in that file alone.
#
# ## Expansion
#
# With `expand`, each fish counts as its trip's catch over the trip's measured fish, and each stratum is then scaled to its landings
# ([chapter 3](../methods/key.ipynb#from-the-samples-to-the-whole-landings)). Either stage may stand alone. The weights apply to everything
# that describes the catch, and not to growth, weight at length or maturity.
#
# ```yaml
# expand:
#   trip_catch: TotalNo
#   landings: {file: landings.csv, columns: {landings: pounds}}
#   landings_unit: lb            # needs weight.unit, or expand.length_weight
#   where: {source: fishery}     # the other fish are no sample of the landings
#   cap: 0.25                    # no trip may be over a quarter of its stratum
# key.by: [year, fleet]
# ```
#
# | Case | What happens |
# |---|---|
# | Landings with no samples | They are listed, and left out of the catch at age. No other stratum's ages are lent to them |
# | Samples with no landings | They are counted. They give a composition only for a stratum of `key.by` that has no landings at all |
# | A trip's catch, or its id, is blank | Its fish take the mean weight of their stratum, and are counted |
# | The aged fish are in a file of their own | Each takes the weight of its trip's measured fish |
# | A trip's catch is given for each market category | Add the category to the trip's id |
#
# A trip's catch is shared among those of its fish that the study reads. So to report one sex, use `key.where`, and not `ages.where`.
#
# ## Weight, maturity and ageing error
#
# ```yaml
# weight: {column: WholeWt, unit: g}
# length_types: [SL]
# maturity: {column: Mat, immature: Immature, mature: [Ripe, Resting], where: {sex: F}}
# proportion_male: {male: M, female: F}
# natural_mortality: {max_age: 11, shape: lorenzen}
# ageing_error: {reads: [Reader A, Reader B]}
# ```
#
# Each topic runs on what it needs. With `lengths` and no `ages`, a study gives weight, length types, the ogives by length and
# design effects. A file of reads is enough for ageing error, in [any of its shapes](files.md#repeat-reads).
#
# ```yaml
# lengths: measured.csv
# ageing_error:
#   file: {file: reads.csv, columns: {count: freq}}
# ```
#
# ## Hindcast
#
# A study may have a hindcast and no `ages`.
#
# ```yaml
# hindcast:
#   catch:
#     file: landings.csv
#     columns: {landings: landings_lb_ww}
#   population: census.csv
#   rename: {FLW: FL}
#   pool: {MS/AL: [MS, AL]}
#   fit_years: {from: 1981, to: 2000}
#   years: {from: 1950, to: 1980}
#   catch_unit: lb
# ```
#
# ## Accepting a caution
#
# Give the caution's id, as `agebook check` and the report show it, and your reason. The reason is published, so keep confidential
# names out of it. [Your own data](own_data.md#correct-a-caution-or-accept-it) says what an acceptance does.
#
# ```yaml
# accept:
#   growth-groups-differ-year: The model has one curve for all years.
#   natural-mortality-sample-longevity: The stock was hardly fished before this survey.
# ```
#
# ## What pages may show
#
# A page gives a column's labels only if the study groups by it, or if they are years, months, sexes or maturity stages. Elsewhere, as in
# the table of size limits and the copy of this file, they are withheld. The sections `about`, `previous` and `paper` are in
# [The working paper](paper.md), and `export` is in [Model inputs](exports.md).
#
# ```yaml
# public: [fleet, season]   # show these labels too
# private: [Port]           # number these groups, in place of naming them
# ```
#
# ## Every key
#
# These tables are made from the code that reads the file.

# %% tags=["remove-input"]
from agebook.report.page import Page
from agebook.study.load import reference

page = Page("Y")
for place, keys in reference().items():
    page.table(keys, f"Keys of {place}.")
