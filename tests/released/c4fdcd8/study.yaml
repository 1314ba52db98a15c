name: third
simulated: true
data: {communities: ../study/communities.csv, incomes: ../study/incomes.csv, housing: ../study/housing.csv}
variants:
  resales: {data: {sales: sales.csv, communities: null, incomes: null, housing: null}}
assumed: {eta: -0.3}
amenities: [school, smog]
bads: [smog]
specifications:
  benchmark: {model: hedonic}
  changes: {model: panel, variant: resales, amenity: smog, instruments: {smog: [rule]}}
  demand: {model: mwtp, variant: resales, amenity: smog, market: year}
  stages: {model: two_stage, bootstrap: 10, anchor: changes}
  again: {model: two_stage, bootstrap: 0, anchor: benchmark}
scenarios:
  cleaner: {specification: [benchmark, changes, demand, stages, again], change: {smog: {add: -1}}, supply_elasticity: [2]}
