# Sieg, Smith, Banzhaf and Walsh (2004), from the original tables. docs/replication.md explains the scoring.
# Put your files beside this one. Use `columns` to map your own headers to the names below, and keep the names of the
# specifications and scenarios, by which the scorecard finds each result.
name: sieg_smith_banzhaf_walsh
title: Sieg, Smith, Banzhaf and Walsh (2004), from the original data
replicates: sieg_smith_banzhaf_walsh
currency: $
data:
  # The 93 districts: community, households, test_score, crime, and group, which is the county as Table 1 spells it.
  communities: communities.csv
  incomes: incomes.csv # community, quantile, income: the quartiles of the 1990 Census
  # Sales of 1989-91: community, price, latitude, longitude, sqft, lot, bedrooms, bathrooms, age, and subdistrict,
  # which is the community among the 103.
  sales: sales.parquet
  housing_stock: housing_stock.csv # community, characteristic (bedrooms or age), lower, households
  monitors: monitors.csv # latitude, longitude, year, and ozone and ozone_1995 in parts per million
exposure: {ozone: nearest, ozone_1995: nearest}
hedonic: # add the paper's other terms that you hold: pools, fireplaces, the coast and commuting time
  formula: log(price) ~ log(sqft) + log(lot) + bedrooms + bathrooms + age
user_cost: {interest: 0.075} # an assumption, which makes rent 10% of value
amenities: [test_score, ozone]
bads: [ozone, crime]
sensitivity: false
variants:
  unweighted:
    data: {housing_stock: null}
  split: # Los Angeles Unified in eleven parts
    data:
      communities: communities_103.csv
      incomes: incomes_103.csv
      housing_stock: housing_stock_103.csv
      sales: {file: sales.parquet, columns: {community: subdistrict}}
specifications:
  column_1: {model: joint, variant: unweighted, form: housing_only}
  column_2: {model: joint, variant: unweighted, bootstrap: 0}
  column_3: {model: joint, form: housing_only}
  column_4: {model: joint}
  column_5: {model: joint, amenities: [test_score, ozone, crime]}
  column_6: {model: joint, variant: split, form: housing_only}
  column_7: {model: joint, variant: split, bootstrap: 0}
scenarios:
  ozone_1995: {specification: column_4, change: &policy {ozone: {column: ozone_1995}}, supply_elasticity: [0, 1, 2]}
  unweighted: {specification: column_2, change: *policy}
  split: {specification: column_7, change: *policy}
