name: northern_california_2000
title: Northern California, 2000 (simulated)
description: >-
  122 artificial districts and 8 labour markets, with 268 pairs of home and work, 22 occupations and retirees, simulated
  from Kuminoff's tables and then estimated blind. Ozone is in parts per billion. At scale=quick fewer households are
  simulated, and only the cells that they occupy are partitioned.
source: northern_california_2000
simulated: true
data:
  communities: communities.csv
  incomes: incomes.csv
  housing: housing.csv
  households: households.csv
  wages: wages.csv
  commutes: commutes.csv
amenities: [school_score, ozone]
bads: [ozone]
examples: [kuminoff_example]
specifications:
  vertical: {model: joint, bootstrap: 0}
  single: &tastes
    model: horizontal
    subgroup: retired
    endogenous: school_score
    # Ozone's cap is the paper's, and schools get the same per standard deviation. xi carries most of the price
    # gradient here, so the same cap on it would leave rich households' choices unexplained.
    caps: {ozone: 500, xi: 100000}
  dual: {<<: *tastes, model: dual_market}
scenarios:
  cleaner_air_vertical: {specification: vertical, change: {ozone: {scale: 0.9}}, supply_elasticity: [2]}
  cleaner_air: {specification: single, change: {ozone: {scale: 0.9}}}
