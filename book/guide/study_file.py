# %% [markdown]
# # The study file
#
# `study.yml` says where the data are and what to do with them. Only `species` and `ages.file` are required. Paths are
# relative to the study file, and an unknown key is an error. The [example report](../study/record) shows a full one.
#
# A length may carry its unit, as in `8 in` or `20.3 cm`. Without one it is in `length_unit`. A single value can stand for a
# list of one.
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
# If the law is in total length and your file in fork length, give the line from the first to the second. With made-up values:
#
# ```yaml
# size_limits:
#   - min: 8 in
#     convert: {intercept: -2 mm, slope: 0.93}
# ```
#
# If a blank date or label leaves a fish's limit unknown, it is set aside from the growth fit. To say that blanks belong to a
# rule, list `null` among its labels. A rule that matches no fish draws a warning, and one that excludes most of its fish is an error.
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
# key: {by: [year], separate: true, plus_group: 12}
# mortality: {first_age: 3}
# design_effects: {by: [year], min_trip_size: 5}
# compare: {by: sex, where: {sex: [F, M]}}
# reweight: true
# ```
#
# With two files of fish, a `where` on a column that only one of them has selects in that file alone.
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
# ## Every key
#
# These tables are made from the code that reads the file.

# %% tags=["remove-input"]
from support.report.page import Page
from support.study.load import reference

page = Page("Y")
for place, keys in reference().items():
    page.table(keys, f"Keys of {place}.")
