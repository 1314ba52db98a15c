# Kuminoff (2012), from the original tables. docs/replication.md explains the scoring.
# Put your files beside this one. Use `columns` to map your own headers to the names below, and keep the names of the
# specifications and scenarios, by which the scorecard finds each result.
name: kuminoff
title: Kuminoff (2012), from the original data
replicates: kuminoff
currency: $
data:
  communities: communities.csv # the 122: community, households, school_score, ozone in ppb, latitude, longitude
  incomes: incomes.csv # community, lower, upper, households: the ten brackets of the 2000 Census
  nonwage_incomes: nonwage_incomes.csv # likewise, for income other than wages
  sales: sales.parquet # community, price, sqft, lot, bedrooms, bathrooms, age
  households: households.csv # community, workplace (empty for the occupation retired), occupation, income, households
  wages: wages.csv # workplace, occupation, wage
  commutes: commutes.csv # community, workplace, commute in minutes
  monitors: monitors.csv # latitude, longitude. It is only for the map.
hedonic: # the paper adds condominiums and interactions
  formula: log(price) ~ log(sqft) + log(lot) + bedrooms + bathrooms + age
user_cost: {interest: 0.075} # an assumption, which makes rent 10% of value
demand: {estimator: 2sls}
amenities: [school_score, ozone]
bads: [ozone]
sensitivity: false
specifications:
  vertical: {model: joint, bootstrap: 0}
  single: &tastes {model: horizontal, subgroup: retired, endogenous: school_score, caps: {ozone: 500, xi: 100000}}
  single_his_rho: {<<: *tastes, fixed: {rho: -0.131}}
  dual_his_rho: {<<: *tastes, model: dual_market, min_households: 500, fixed: {rho: -0.131}}
scenarios:
  cleaner_air_vertical: {specification: vertical, change: {ozone: {scale: 0.9}}, supply_elasticity: [2]}
  # These give MWTP in the communities whose group is Sacramento.
  one_ppb_vertical: &marginal {specification: vertical, change: {ozone: {add: -1}}, supply_elasticity: [2]}
  one_ppb_single: {<<: *marginal, specification: single_his_rho}
  one_ppb_dual: {<<: *marginal, specification: dual_his_rho}
