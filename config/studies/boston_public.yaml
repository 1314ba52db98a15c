# docs/replication.md sets this study beside its papers, and docs/provenance.md credits the sources.
name: boston_public
title: Boston's towns, from public data
description: >-
  The methods of Epple and Sieg, and of Epple, Romer and Sieg, on real public data for their 92 towns, in dollars of 1979.
  The Census of 1990 gives the first stage. The second needs crime and tax rates, which we have for 91 towns in 2014-18,
  when a state law limited taxes. Prices come from tracts' median house values, by an Engel curve, and are unrelated to
  incomes, so the second stage is weak.
source: boston_public
currency: $
labels: {spending: {unit: $ a household}, crime: {unit: 'offences per 1,000'}}
data:
  communities: {file: towns_2018.csv, drop_missing: [crime]} # Millis reported none
  parts: tracts_2018.csv
  incomes: incomes_2018.csv
  housing: {file: values_2018.csv, quantile: 0.5}
variants:
  census_1990:
    data:
      communities: towns_1990.csv
      parts: tracts_1990.csv
      incomes: incomes_1990.csv
      housing: {file: values_1990.csv, quantile: 0.5}
amenities: [spending, crime]
bads: [crime]
assumed: {nu: 0.938, eta: -0.3} # the papers' values, since one median value for each town identifies no housing demand
demand: {correct_noise: false, instruments: []}
specifications:
  # The first stage, with nu at the papers' estimate and then from incomes alone. The papers rank towns by income.
  baseline: &first {model: two_stage, rank: income, fixed: {eta: -0.3}, variant: census_1990, amenities: [spending]}
  incomes_alone: {<<: *first, free: [nu]}
  baseline_2018: &sorting {model: two_stage, rank: income, fixed: {eta: -0.3}}
  incomes_alone_2018: {<<: *sorting, free: [nu]}
  # Epple and Sieg's five columns.
  es_1: *sorting
  es_2: {<<: *sorting, fixed: {}, free: [eta]}
  es_3: {<<: *sorting, estimator: gmm, exogenous: [], rank_degree: 8}
  es_4: {<<: *sorting, estimator: gmm, exogenous: [], rank_degree: 8, fixed: {eta: -0.5}}
  es_5: {<<: *sorting, estimator: gmm}
  # Epple, Romer and Sieg's five columns.
  ers_1: &voting {model: voting, rank: income, estimator: nlls, fixed: {mu_alpha: -2.5, eta: -0.3}}
  ers_2: {<<: *voting, estimator: gmm}
  ers_3: {<<: *voting, estimator: gmm, exogenous: []}
  ers_4: {<<: *voting, estimator: gmm, conditions: both, fixed: {eta: -0.3}}
  ers_5: {<<: *voting, estimator: gmm, conditions: locational, fixed: {eta: -0.3}, exogenous: []}
