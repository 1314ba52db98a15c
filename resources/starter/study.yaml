# A small study of 40 simulated towns. Replace the three tables with your own, and run: tiebout check study.yaml
name: my_metro # the folder under results/
simulated: true # labels every table and figure; delete this line for real data

data: # CSV, TSV, Excel, Stata or Parquet, with paths relative to this file
  communities: communities.csv # community, households, the amenities; optional price, group, tax_rate, spending
  incomes: incomes.csv # community, and (quantile, income) or (lower, upper, households) or (income, weight)
  housing: housing.csv # community, quantile, and rent (annual) or value
  # With no price column, prices come from house sales if there are any, and otherwise from the housing table:
  # sales: {file: sales.xlsx, sheet: "2024", columns: {community: Town, price: Sale price}}
# hedonic:
#   formula: log(price) ~ log(sqft) + bedrooms

currency: $
labels: {school: {name: school quality, unit: points}, smog: {unit: ppm}} # for the report
amenities: [school, smog] # the first must be a good, and has weight one
bads: [smog]

specifications:
  baseline: {model: two_stage} # the paper's method; or joint, voting, horizontal, dual_market, mwtp
  # On real data, start from these two. Both can take controls, as in controls: [downtown_km, group]
  sorting: {model: two_stage, instruments: amenities, intercept: true, bootstrap: 0}
  benchmark: {model: hedonic}

scenarios:
  cleaner_air:
    specification: [baseline, sorting, benchmark] # one name or several; the first usable one gives the headline
    change: {smog: {scale: 0.8}} # or add: -2, or column: the name of a column of new levels
    supply_elasticity: [0, 2]
