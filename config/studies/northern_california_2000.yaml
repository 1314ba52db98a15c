name: northern_california_2000
title: Northern California, 2000 (simulated)
description: >-
  122 artificial districts and 8 labour markets, with 268 pairs of home and work, 22 occupations and retirees, simulated
  from Kuminoff's tables and then estimated blind. Ozone is in parts per billion. At scale=quick fewer households and sales
  are simulated, and only the cells that they occupy are partitioned.
source: northern_california_2000
simulated: true
data:
  communities: communities.csv
  incomes: incomes.csv
  nonwage_incomes: nonwage_incomes.csv
  sales: sales.parquet
  monitors: monitors.csv
  households: households.csv
  wages: wages.csv
  commutes: commutes.csv
hedonic:
  formula: log(price) ~ log(sqft) + log(lot) + bedrooms + bathrooms + age
user_cost: {interest: 0.075}
demand: {estimator: 2sls}
currency: $
labels: {school_score: {name: school scores, unit: points}, ozone: {unit: ppb}}
amenities: [school_score, ozone]
bads: [ozone]
examples: [kuminoff_example]
specifications:
  vertical: {model: joint, bootstrap: 0}
  single: &tastes
    title: Bounds for varied tastes, with jobs fixed
    model: horizontal
    subgroup: retired
    endogenous: school_score
    # Ozone's cap is the paper's, and schools get the same per standard deviation. xi carries most of the price
    # gradient here, so the same cap on it would leave rich households' choices unexplained.
    caps: {ozone: 500, xi: 100000}
  dual: {<<: *tastes, model: dual_market, title: "Bounds for varied tastes, with a choice of job"}
  # The paper's Tables IV to VI are at his own estimate of rho.
  single_his_rho: {<<: *tastes, fixed: {rho: -0.131}, title: "Jobs fixed, at the published substitution"}
  dual_his_rho: {<<: *tastes, model: dual_market, fixed: {rho: -0.131}, title: "A choice of job, at the published substitution"}
scenarios:
  cleaner_air_vertical: {specification: vertical, change: {ozone: {scale: 0.9}}, supply_elasticity: [2]}
  # The paper moves no prices, and has no cost of moving. This one is in dollars a year.
  cleaner_air: &policy {specification: single, change: {ozone: {scale: 0.9}}, supply_elasticity: [2], moving_cost: [0, 500]}
  cleaner_air_dual: {<<: *policy, specification: dual}
