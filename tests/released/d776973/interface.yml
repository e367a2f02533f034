# What release d776973 offered. Never edit this file.
attributes:
  support.ageing_error:AgeingErrorFit: [aic, bse, converged, form, llf, matrix, nobs, oldest, params, proportions, sd, table]
  support.conversions:ConversionFit: [bse, cov_params, data, excluded, nobs, params, predict, sd, span, table, trips]
  support.growth.compare:GroupFits: [by, clustered, failed, fits, pairwise, table, test]
  support.growth.models:SdRegression: [cv, se, table]
  support.growth.result:GrowthFit: [aic, bands, bootstrap, bse, conf_int, converged, correlations, cov_params, curve, doubtful,
    excluded, fixed, llf, nobs, outliers, params, predict, predict_landings, residuals, retention, summary, table, variance,
    warnings]
  support.hindcast.model:Hindcast: [anova, backtest, bse, coefficients, correction, df_resid, doubts, excluded, extrapolation,
    fitted, nobs, params, predict, predict_series, rsquared, scatter, ssr, table, terms]
  support.keys.bootstrap:Draws: [ages, number, table, trips]
  support.keys.combined:CombinedKey: [ages, apply, bin_width, bootstrap, converged, excluded, fill, gaps, llf, nobs, plus_group,
    resample, smooth, table]
  support.keys.key:AgeLengthKey: [ages, apply, bin_width, bootstrap, excluded, fill, gaps, nobs, plus_group, resample, smooth,
    table]
  support.maturity:MaturityFit: [bands, bse, cov_params, data, excluded, llf, nobs, params, predict, quantile, separated,
    span, table, trips]
  support.mortality:CatchCurve: [catch, first_age, fitted, last_age, method, notes, se, survival, table, z]
  support.reweighting:Reweighting: [table, uncovered, weights]
  support.study.fish:Fish: [aged, ages, bin_width, birthday, column, lengths, oldest_known, plus_group, rounded, rules,
    select, source, unit]
  support.study.topics.ageing_error:AgeingError: [agreement, arguments, assumes, compute, details, essential, fit, fits,
    headline, judges, key, name, needs, reads, row_lists, section, tables, title]
  support.study.topics.comparison:Comparison: [arguments, assumes, compute, details, essential, groups, headline, judges,
    key, name, needs, row_lists, section, tables, title]
  support.study.topics.design_effects:DesignEffects: [arguments, assumes, compute, details, essential, headline, judges,
    key, name, needs, row_lists, section, tables, title]
  support.study.topics.growth:Growth: [arguments, assumes, choice, compute, details, essential, fit, groups, headline, judges,
    key, mid_year, model, name, needs, options, row_lists, section, settings, tables, title, uncorrected, unit, used, whole_ages]
  support.study.topics.hindcast:Hindcast: [arguments, assumes, compute, details, essential, headline, judges, key, models,
    name, needs, row_lists, section, settings, tables, title]
  support.study.topics.key:Key: [aged, arguments, assumes, compute, details, draws, essential, fit, headline, judges, key,
    limits, measured, name, needs, older_plus_group, own, row_lists, section, settings, tables, title]
  support.study.topics.length_at_age:LengthAtAge: [arguments, assumes, compute, details, essential, headline, judges, key,
    name, needs, offset, periods, plus_group, row_lists, section, settings, tables, title]
  support.study.topics.length_types:LengthTypes: [arguments, assumes, compute, details, essential, fits, headline, judges,
    key, name, needs, row_lists, section, tables, title]
  support.study.topics.maturity:Maturity: [arguments, assumes, compute, details, essential, fits, headline, judges, key,
    kinds, name, needs, row_lists, section, tables, title, unit]
  support.study.topics.maturity:ProportionMale: [arguments, assumes, compute, details, essential, fits, headline, judges,
    key, kinds, name, needs, row_lists, section, tables, title, unit]
  support.study.topics.mortality:Mortality: [arguments, assumes, by, compute, details, essential, headline, judges, key,
    method, name, narrowed, needs, row_lists, section, tables, title, usable]
  support.study.topics.natural_mortality:NaturalMortality: [arguments, assumes, at, compute, curve, details, essential,
    estimator, headline, judges, key, name, needs, options, row_lists, section, tables, target, title]
  support.study.topics.reweighting:Reweighting: [arguments, assumes, compute, details, essential, headline, judges, key,
    name, needs, row_lists, section, tables, title, weight]
  support.study.topics.weight:Weight: [arguments, assumes, compute, details, essential, fit, headline, judges, key, length_unit,
    middle, name, needs, row_lists, section, tables, title, unit]
  support.study.topics.weight_at_age:WeightAtAge: [arguments, assumes, commonest, compute, details, essential, headline,
    judges, key, name, needs, row_lists, section, tables, title, unit]
  support.study:Results: [doubts, fish, folder, headline, notices, row_lists, skipped, study, table, tables, topics, verdict,
    written]
  support.weight:WeightFit: [a_mean, bse, cov_params, data, excluded, mean_weight, nobs, params, predict, sd, slips, span,
    table, trips]
calls:
  support.ageing_error:AgeingErrorFit.matrix: [self, oldest=None, bins=None]
  support.ageing_error:AgeingErrorFit.sd: [self, ages]
  support.ageing_error:AgeingErrorFit.table: [self]
  support.conversions:ConversionFit.cov_params: [self]
  support.conversions:ConversionFit.predict: [self, lengths]
  support.conversions:ConversionFit.table: [self, alpha=0.05]
  support.export.models:export: [results, model, folder, force=False]
  support.growth.compare:GroupFits.pairwise: [self]
  support.growth.compare:GroupFits.table: [self]
  support.growth.compare:GroupFits.test: [self, labels=None]
  support.growth.result:GrowthFit.bands: [self, ages, alpha=0.05]
  support.growth.result:GrowthFit.bootstrap: [self, replicates=1000, seed=0, workers=None]
  support.growth.result:GrowthFit.conf_int: [self, alpha=0.05, method='wald', replicates=1000, seed=0]
  support.growth.result:GrowthFit.correlations: [self]
  support.growth.result:GrowthFit.cov_params: [self]
  support.growth.result:GrowthFit.outliers: [self]
  support.growth.result:GrowthFit.predict: [self, ages]
  support.growth.result:GrowthFit.predict_landings: [self, ages, min_size=None, max_size=None]
  support.growth.result:GrowthFit.residuals: [self]
  support.growth.result:GrowthFit.retention: [self, ages, min_size=None, max_size=None]
  support.growth.result:GrowthFit.summary: [self]
  support.growth.result:GrowthFit.table: [self]
  support.hindcast.model:Hindcast.anova: [self]
  support.hindcast.model:Hindcast.backtest: [self, hide=5, seed=0]
  support.hindcast.model:Hindcast.coefficients: [self]
  support.hindcast.model:Hindcast.doubts: [self, years, seed=0]
  support.hindcast.model:Hindcast.extrapolation: [self, years]
  support.hindcast.model:Hindcast.fitted: [self]
  support.hindcast.model:Hindcast.predict: [self, years, mean_weight=None, alpha=0.05, seed=0, independent=False]
  support.hindcast.model:Hindcast.predict_series: [self, years, mean_weight=None, alpha=0.05, seed=0, independent=False]
  support.hindcast.model:Hindcast.scatter: [self, seed=0]
  support.hindcast.model:Hindcast.table: [self]
  support.keys.bootstrap:Draws.table: [self, alpha=0.05]
  support.keys.combined:CombinedKey.apply: [self, measured, by=None, length=None]
  support.keys.combined:CombinedKey.bootstrap: [self, measured, by=None, length=None, cluster='trip', replicates=500, seed=0,
    workers=None, alpha=0.05]
  support.keys.combined:CombinedKey.gaps: [self, measured, by=None, length=None]
  support.keys.combined:CombinedKey.resample: [self, measured, by=None, length=None, cluster='trip', replicates=500, seed=0,
    workers=None]
  support.keys.combined:CombinedKey.table: [self]
  support.keys.key:AgeLengthKey.apply: [self, measured, by=None, length=None]
  support.keys.key:AgeLengthKey.bootstrap: [self, measured, by=None, length=None, cluster='trip', replicates=500, seed=0,
    workers=None, alpha=0.05]
  support.keys.key:AgeLengthKey.gaps: [self, measured, by=None, length=None]
  support.keys.key:AgeLengthKey.resample: [self, measured, by=None, length=None, cluster='trip', replicates=500, seed=0,
    workers=None]
  support.keys.key:AgeLengthKey.table: [self]
  support.maturity:MaturityFit.bands: [self, x, alpha=0.05]
  support.maturity:MaturityFit.cov_params: [self]
  support.maturity:MaturityFit.predict: [self, x]
  support.maturity:MaturityFit.quantile: [self, p, alpha=0.05]
  support.maturity:MaturityFit.table: [self, alpha=0.05]
  support.mortality:CatchCurve.table: [self]
  support.plot:age_bias: [reads, ax=None]
  support.plot:age_composition: [tables, ax=None]
  support.plot:ageing_error: [fits, ax=None]
  support.plot:catch_curve: [fit, ax=None]
  support.plot:catch_curves: [catches, fits, ax=None]
  support.plot:conversion: [fits, unit='mm', ax=None]
  support.plot:dispersion: [trips, unit='mm', ax=None]
  support.plot:effective_size: [table, ax=None]
  support.plot:groups: [fits, unit='mm', ax=None]
  support.plot:growth: [fits, unit='mm', truth=None, at_age=None, ax=None]
  support.plot:hindcast: [fit, years, unit='fish', ax=None]
  support.plot:key: [fit, unit='mm', ax=None]
  support.plot:landings_bias: [tables, unit='mm', ax=None]
  support.plot:length_at_age: [tables, curve=None, unit='mm', ax=None]
  support.plot:maturity: [fit, x='Age (years)', y='Proportion mature', ax=None]
  support.plot:natural_mortality: [m, target=None, ax=None]
  support.plot:residuals: [fit, ax=None]
  support.plot:reweighting: [result, unit='mm', ax=None]
  support.plot:weight: [fit, unit='mm', weight_unit='g', ax=None]
  support.study.fish:Fish.bin_width: [self, stated]
  support.study.fish:Fish.column: [self, name, kind, header=None]
  support.study.fish:Fish.plus_group: [self, stated, usual]
  support.study.fish:Fish.select: [self, table, selection, rows=None]
  support.study:Results.headline: [self, name]
  support.study:Results.table: [self]
  support.study:Results.verdict: [self, name]
  support.study:run_study: [path, progress=<class 'str'>, only=None, brief=False]
  support.weight:WeightFit.cov_params: [self]
  support.weight:WeightFit.mean_weight: [self, mean, sd, lognormal=False]
  support.weight:WeightFit.predict: [self, lengths]
  support.weight:WeightFit.table: [self, alpha=0.05]
  support:abundance_index: [surveys, window=3]
  support:age_bias: [reads]
  support:age_frequency: [fish, plus_group=None, age='age', weights=None]
  support:age_length_key: [fish, bin_width=25, plus_group=10, age='age', length='length', by=None, smooth=False, fill='nearest']
  support:ages_from_curve: [measured, params, plus_group=10, by=None, length='length', curve=None, offset=0.0]
  support:annual_population: [population, years, states=None, interpolation='linear', extrapolate=False]
  support:catch_curve: [catch, method='regression', first_age=None, last_age=None, plus_group=None, sample_size=None]
  support:catch_curves: [table, by=None, plus_group=None, 'methods=(''regression'', ''weighted'', ''chapman_robson'', ''poisson'')',
    first_age=None, last_age=None, sample_size=None]
  support:combined_key: [fish, by, bin_width=25, plus_group=10, age='age', length='length', measured=None]
  support:compare_growth: [fish, by]
  support:compare_models: [fish, 'curves=(''von_bertalanffy'', ''sloped_von_bertalanffy'', ''gompertz'', ''logistic'')',
    'variances=(''constant_sd'', ''constant_cv'', ''linear_sd'')', fixed=None]
  support:constant_mortality: [max_age=None, k=None, linf_cm=None]
  support:design_effect: [fish, length='length', cluster='trip', by=None, min_trip_size=1]
  support:dispersion_index: [fish, length='length', cluster='trip', by=None, min_trip_size=1, bin_width=25]
  support:effective_size: [fish, length='length', cluster='trip', by=None, min_trip_size=1, bin_width=25, 'trips=(None,)',
    'fish_per_trip=(None,)', replicates=500, seed=0, workers=None]
  support:error_matrix: [sd, bins=None]
  support:fill_length_at_age: [table, rules=None, curve=None, min_n=25, min_size=None]
  support:fit_ageing_error: [reads, form='constant_cv', oldest=None]
  support:fit_conversion: [fish, measured, wanted, cluster=None, screen=True]
  support:fit_groups: [fish, by, age='age', length='length', min_size=None, max_size=None, curve='von_bertalanffy', variance='constant_sd',
    weights=None, cluster=None, fixed=None, stratified=None]
  support:fit_growth: [fish, age='age', length='length', min_size=None, max_size=None, curve='von_bertalanffy', variance='constant_sd',
    weights=None, cluster=None, fixed=None, stratified=None]
  support:fit_hindcast: [catch, population, pool=None, abundance=None, terms=None, interpolation='linear', extrapolate=False]
  support:fit_maturity: [fish, x='age', mature='mature', cluster=None]
  support:fit_weight: [fish, length='length', weight='weight', cluster=None, screen=False]
  support:inverse_age_weights: [fish, age='age']
  support:landings_residuals: [fish, plus_group=20, age='age', length='length', calendar_age=None]
  support:length_at_age: [fish, plus_group=20, age='age', length='length', weights=None, first_age=None]
  support:length_weights: [fish, measured, bin_width=25, age='age', length='length']
  support:natural_mortality: [params, ages, target=None, over=None, shape='length_inverse', b=None, offset=0.5, a=None,
    'lorenzen=(3.69, -0.305)']
  support:reader_agreement: [reads]
  support:sd_regression: [fit, max_age=None]
kinds: [above_observed, above_total, absent_label, age_unit, ageing_error, ages_apart, bad_bins, bad_fixed,
  bad_image, bad_input, bad_markdown, bad_read, bad_study, bad_template, bad_weight, bad_width, bad_yaml, bent_curve, beyond_linf,
  birth_misfit, blank_counts, blank_label, blank_stratum, bootstrap_unconverged, borrowed_key, census_gap, census_header,
  census_unread, chosen_by_length, coarse_lengths, column_in_some_files, column_taken, combined_key, conversion_extrapolated,
  correlated_errors, count_column, curve_not_in_model, damaged_file, date_order, decimal_mark, designs_disagree, different_fish,
  doubtful_curve, empty_period, encoding, encoding_guessed, error_cells, estimators_disagree, exists, export, extrapolated,
  extrapolation, extreme_weights, failed_backtest, falling_maturity, few_ages, few_fish, few_groups, few_trips, few_trips_to_publish,
  few_vessels_to_publish, files_overlap, fill_below_limit, fish_past_longevity, flat_lengths, fleets_overlap, folder_busy,
  folder_unwritable, fractional_ages, future_dates, grouped_by_id, groups_differ, groups_numbered, hidden_ages, hidden_rows,
  implausible_spread, imprecise, l0_and_t0, label_na, lack_of_fit, large_plus_group, last_row, length_at_amin, length_unit,
  limit_converted, limit_unit, limits_crossed, linf_beyond, lone_oldest_fish, loose_group, many_zeros, merged_header, midpoint_outside,
  missing_extra, missing_trips, mixed_units, mode_absent, mode_renamed, mode_respelt, model_not_fitted, near_label, negative_length,
  negative_limit, negative_sd, no_ages, no_backtest, no_calendar_age, no_column, no_constant_cv, no_date, no_disagreement,
  no_exact_age, no_file, no_fish, no_landings_curve, no_lengths, no_longevity, no_match, no_measured_fish, no_people, no_period,
  no_population, no_power, no_profile, no_reads, no_repeats, no_rows, no_sheet, no_spread, no_stages, no_such_curve, no_target,
  no_trend, no_trip_id, no_weight_unit, none_selected, not_a_number, not_a_population_edge, not_binary, not_converged, not_counts,
  not_estimable, not_finite, not_reads, not_von_bertalanffy, odd_exponent, odd_ratio, odd_unit, odd_weight_unit, old_fish_hidden,
  oldest_still_growing, one_catch, one_class, one_kind, one_length, one_trip, open_quote, other_fish, outliers, outside_censuses,
  partly_retained, periods_overlap, plus_group, plus_group_too_old, pool_absent, pool_name, pooled, ragged_rows, raised_counts,
  reader_bias, reads_past_oldest, regression_on_combined_key, repeated_file, repeated_fish, repeated_header, repeated_period,
  repeated_row, repeats_disagree, reserved_name, rising_catch, rounded_ids, rule_far_below, rule_overridden, rule_unmatched,
  runs_off, separation, series_gaps, set_aside, several_sheets, several_species, several_tables, sexes_pooled, shrinking,
  size_limited, stacked_tables, thin_data, too_few_fish, too_few_groups, too_large, total_series, trip_spans_years, unaged_classes,
  uncovered, undetermined, unfilled, unknown_catch_unit, unknown_choice, unknown_unit, unlisted_labels, unmade_choice, unmarked_plus_group,
  unmatched, unmatched_limits, unread_format, unreadable_column, unsaved_formulas, unstated_limit, unused_column, vague_years,
  weight_slips, whole_ages, wide_scatter, wild_reads, zero_catch, zero_weights]
