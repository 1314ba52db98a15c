name: released
simulated: true
data: {communities: communities.csv, incomes: incomes.csv, housing: housing.csv}
assumed: {eta: -0.3}
amenities: [school, smog]
bads: [smog]
specifications:
  stages: {model: two_stage, bootstrap: 10}
  joint: {model: joint}
scenarios:
  cleaner: {specification: stages, change: {smog: {scale: 0.8}}, supply_elasticity: [2]}
