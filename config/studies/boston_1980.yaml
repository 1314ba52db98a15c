name: boston_1980
title: Boston, 1980 (simulated)
description: >-
  Ninety-two artificial towns, simulated from the parameters and descriptive statistics that Epple, Romer and Sieg
  published, and then estimated blind. Spending is on schools, in dollars a household; crime is a rate.
source: boston_1980
simulated: true
data: {communities: communities.csv, incomes: incomes.csv, housing: housing.csv}
amenities: [spending, crime]
bads: [crime]
specifications:
  # Epple and Sieg's five columns. As in their Table 1, nu is estimated from incomes alone.
  es_1: {model: two_stage, estimator: nlls, free: [nu], fixed: {eta: -0.3}}
  es_2: {model: two_stage, estimator: nlls, free: [nu, eta]}
  es_3: {model: two_stage, estimator: gmm, free: [nu], fixed: {eta: -0.3}, exogenous: []}
  es_4: {model: two_stage, estimator: gmm, free: [nu], fixed: {eta: -0.5}, exogenous: []}
  es_5: {model: two_stage, estimator: gmm, free: [nu], fixed: {eta: -0.3}}
  baseline: {model: two_stage, estimator: gmm}
scenarios:
  less_crime:
    specification: baseline
    change: {crime: {scale: 0.5}}
    supply_elasticity: [0, 2]
