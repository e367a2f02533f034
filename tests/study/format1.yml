# Every key of the first release. Released files must keep opening, so never edit this one.
format: 1
species: Simulated snapper
simulated: true
length_unit: mm
seed: 7
ages:
  file: fish.xlsx
  sheet: fish
  columns: {length: TL}
  encoding: utf-8
  decimal: "."
  date_order: month_first
  missing: [-999]
  plus_group: 15
lengths: {file: lengths.csv}
size_limits:
  - min: 8 in
    max: 200 cm
    from: 2008
    to: 2011-12-31
    where: {fleet: [REC, CM]}
    unless: {sex: M}
    convert: {intercept: -2 mm, slope: 0.93}
growth: {curve: von_bertalanffy, variance: constant_cv, fixed: {t0: -0.41}, weights: inverse_n, interval: bootstrap, replicates: 50}
compare:
  - {by: sex, where: {fleet: [REC, CM]}, unless: {year: 2008}}
reweight: {bin_width: 100, by: [fleet], where: {fleet: [REC, CM]}, unless: {year: 2008}}
length_at_age:
  where: {fleet: [REC, CM]}
  unless: {year: 2008}
  plus_group: 10+
  min_n: 10
  fills: [{use: interpolate, only: mean}, {use: average_sd, over: [3, 4]}, {use: copy, age: 3, ages: young}, {use: curve, offset: 0.5}]
  periods:
    - {name: early, from: 2009, to: 2009, min_size: 8 in, fills: {use: curve, ages: [1, 2]}}
    - {from: 2010}
key: {where: {fleet: [REC, CM]}, unless: {year: 2008}, bin_width: 5 cm, plus_group: 9, by: fleet, separate: true, smooth: false, fill: smooth, replicates: 10}
mortality: {method: weighted, first_age: 3, last_age: 8}
design_effects: {where: {fleet: [REC, CM]}, unless: {year: 2008}, by: year, min_trip_size: 2, bin_width: 50, replicates: 50}
hindcast:
  catch: {file: catch.csv}
  population: census.csv
  abundance: surveys.csv
  rename: {FLW: FL}
  pool: {MS/AL: [MS, AL]}
  terms: [ln(people), state, "state:mode"]
  fit_years: {from: 1982, to: 1999}
  years: {from: 1970, to: 1981}
  interpolation: geometric
  extrapolate: true
  catch_unit: fish
  mean_weight: 0.8
  weight_unit: kg
  backtest_years: 3
