name: second
simulated: true
data: {communities: ../study/communities.csv, incomes: ../study/incomes.csv, housing: ../study/housing.csv}
assumed: {eta: -0.3}
amenities: [school, smog]
bads: [smog]
specifications:
  benchmark: {model: hedonic}
  stages: {model: two_stage, bootstrap: 10}
scenarios:
  cleaner: {specification: [benchmark, stages], change: {smog: {scale: 0.8}}, supply_elasticity: [2]}
