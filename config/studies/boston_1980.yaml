name: boston_1980
title: Boston, 1980 (simulated)
description: >-
  Ninety-two artificial towns in a voting equilibrium, simulated from Tables 1 and 2 and column IV of Table 3 of Epple,
  Romer and Sieg, and then estimated blind. Housing takes a quarter of median income, and the published phi's are scaled
  by one constant so that mean spending is $1,479. Spending is on schools, in dollars a household; crime is a rate.
source: boston_1980
simulated: true
data: {communities: communities.csv, incomes: incomes.csv, housing: housing.csv}
user_cost: {interest: 0.10}
currency: $
labels: {spending: {unit: $ a household}, crime: {unit: rate}}
amenities: [spending, crime]
bads: [crime]
specifications:
  baseline: {model: two_stage, estimator: gmm, title: "Epple and Sieg's two stages"}
  # Epple and Sieg's Table 1 takes nu from incomes alone, which puts it on a ridge.
  incomes_alone: {model: two_stage, free: [nu], fixed: {eta: -0.3}}
  # Their Table 2's five columns, with nu from housing demand. On the ridge, the standard errors run to the thousands.
  es_1: {model: two_stage, estimator: nlls, fixed: {eta: -0.3}}
  es_2: {model: two_stage, estimator: nlls, free: [eta]}
  # With income rank as the only instrument, a quartic gives five moments for four parameters, which is too few.
  es_3: {model: two_stage, estimator: gmm, fixed: {eta: -0.3}, exogenous: [], rank_degree: 8}
  es_4: {model: two_stage, estimator: gmm, fixed: {eta: -0.5}, exogenous: [], rank_degree: 8}
  es_5: {model: two_stage, estimator: gmm, fixed: {eta: -0.3}}
  # Epple, Romer and Sieg's five columns, with nu from housing demand.
  ers_1: {model: voting, estimator: nlls, fixed: {mu_alpha: -2.5, eta: -0.3}}
  ers_2: {model: voting, estimator: gmm, fixed: {mu_alpha: -2.5, eta: -0.3}}
  ers_3: {model: voting, estimator: gmm, fixed: {mu_alpha: -2.5, eta: -0.3}, exogenous: []}
  ers_4: {model: voting, estimator: gmm, conditions: both, fixed: {eta: -0.3}, bootstrap: 0, title: "Sorting with voting on taxes"}
  ers_5: {model: voting, estimator: gmm, conditions: locational, fixed: {eta: -0.3}, exogenous: []}
scenarios:
  less_crime:
    specification: baseline
    change: {crime: {scale: 0.5}}
    supply_elasticity: [0, 2]
  state_aid:
    specification: ers_4
    transfer: {add: 200}
    supply_elasticity: [3]
