# Epple, Romer and Sieg (1999), from the original tables. docs/replication.md explains the scoring.
# Put your files beside this one. Use `columns` to map your own headers to the names below, and keep the names of the
# specifications and scenarios, by which the scorecard finds each result.
name: epple_romer_sieg
title: Epple, Romer and Sieg (1999), from the original data
replicates: epple_romer_sieg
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
  baseline: {model: two_stage, rank: income, free: [nu], estimator: gmm}
  ers_1: &paper {model: voting, rank: income, free: [nu], fixed: {mu_alpha: -2.5, eta: -0.3}}
  ers_2: {<<: *paper, estimator: gmm}
  ers_3: {<<: *paper, estimator: gmm, exogenous: []}
  ers_4: {<<: *paper, estimator: gmm, conditions: both, fixed: {eta: -0.3}}
  ers_5: {<<: *paper, estimator: gmm, conditions: locational, fixed: {eta: -0.3}, exogenous: []}
  by_price: {<<: *paper, conditions: both, fixed: {eta: -0.3}, rank: price} # Figure 1 needs prices that ascend
