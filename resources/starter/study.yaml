# 40 simulated towns, where clean air goes with something pleasant that the tables omit. So a plain comparison of towns
# overstates what clean air is worth. A rule cut smog in half of them, and the sales before and after correct that.
# Replace the tables with your own, and run: tiebout check study.yaml
name: my_metro # the folder under results/
title: Cleaner air in 40 towns
simulated: true # labels every table and figure; delete this line for real data

data: # CSV, TSV, Excel, Stata or Parquet, with paths relative to this file
  communities: communities.csv # community, households, the amenities; optional price, group, latitude, longitude
  incomes: incomes.csv # community, and (quantile, income) or (lower, upper, households) or (income, weight)
  housing: housing.csv # community, quantile, and rent (annual) or value
  sales: sales.csv # community, price, year, and each sale's amenity

currency: $
labels: {school: {name: school quality, unit: points}, smog: {unit: ppm}} # for the report
amenities: [school, smog] # the first must be a good
bads: [smog]

specifications:
  # A research design says how much smog lowers prices. Where an amenity jumps at a border, use model: boundary.
  changes: {model: panel, amenity: smog, effects: [community, year], instruments: {smog: [regulated]}}
  # A sorting model adds who gains. With no sales, delete the design, and remove the anchor or give it a published
  # slope, as in anchor: {smog: {slope: -0.03, std_error: 0.005}}
  # An anchor cannot say how fast the value of clean air rises with income, so that is stated.
  sorting: {model: two_stage, instruments: amenities, intercept: true, anchor: changes, income_elasticity: 0.75, bootstrap: 0}
  # The plain comparison. It can take controls, as in controls: [downtown_km, group]
  benchmark: {model: hedonic}

scenarios:
  cleaner_air:
    specification: [sorting, changes, benchmark] # the first usable one with the strongest evidence gives the answer
    change: {smog: {scale: 0.8}} # or add: -2, or column: the name of a column of new levels
    supply_elasticity: 2
