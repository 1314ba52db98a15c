# Epple and Sieg (1999), from the original tables. docs/replication.md explains the scoring.
# Put your files beside this one. Use `columns` to map your own headers to the names below, and keep the names of the
# specifications and scenarios, by which the scorecard finds each result.
name: epple_sieg
title: Epple and Sieg (1999), from the original data
replicates: epple_sieg
currency: $
data:
  communities: communities.csv # the 92 towns: community, households, population, spending, crime, tax_rate; optional price
  incomes: incomes.csv # community, quantile, income: the three quartiles of household income in the 1980 Census
  housing: housing.csv # community, quantile, and annual rent or value
user_cost: {interest: 0.10} # an assumption
amenities: [spending, crime] # dollars a household on schools, and the crime rate
bads: [crime]
demand: {correct_noise: false}
specifications:
  incomes_alone: &paper {model: two_stage, rank: income, free: [nu], fixed: {eta: -0.3}}
  es_1: *paper
  es_2: {<<: *paper, free: [nu, eta], fixed: {}}
  es_3: {<<: *paper, estimator: gmm, exogenous: []}
  es_4: {<<: *paper, estimator: gmm, exogenous: [], fixed: {eta: -0.5}}
  es_5: {<<: *paper, estimator: gmm}
