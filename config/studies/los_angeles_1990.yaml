name: los_angeles_1990
title: Los Angeles, 1990 (simulated)
description: >-
  Ninety-three artificial school districts in five counties, with house sales and ozone monitors, simulated from
  column IV and Tables 1 and 2 of Sieg, Smith, Banzhaf and Walsh, and then estimated blind. Ozone is in parts per million.
source: los_angeles_1990
simulated: true
data:
  communities: communities.csv
  incomes: incomes.csv
  sales: sales.parquet
  housing_stock: housing_stock.csv
  monitors: monitors.csv
exposure: {ozone: nearest, ozone_1995: nearest}
hedonic:
  formula: log(price) ~ log(sqft) + log(lot) + bedrooms + bathrooms + age
user_cost: {interest: 0.075}
currency: $
labels: {test_score: {name: test scores}, ozone: {unit: ppm}}
amenities: [test_score, ozone]
bads: [ozone, crime]
variants:
  unweighted:
    data: {housing_stock: null}
  split: # the largest district in eleven parts, which makes 103
    data:
      communities: communities_103.csv
      incomes: incomes_103.csv
      housing_stock: housing_stock_103.csv
      sales: {file: sales.parquet, columns: {community: subdistrict}}
specifications:
  column_1: {model: joint, variant: unweighted, form: housing_only}
  column_2: {model: joint, variant: unweighted, bootstrap: 0, title: "Joint sorting, without Census weights"}
  column_3: {model: joint, form: housing_only}
  column_4: {model: joint, title: "Joint sorting, with Census weights"}
  column_5: {model: joint, amenities: [test_score, ozone, crime]}
  column_6: {model: joint, variant: split, form: housing_only}
  column_7: {model: joint, variant: split, bootstrap: 0, title: "Joint sorting, with the largest district split"}
scenarios:
  ozone_1995:
    specification: column_4
    change: {ozone: {column: ozone_1995}}
    supply_elasticity: [0, 1, 2]
    moving_cost: [0, 1000] # dollars a year. The paper has no such cost.
  unweighted: {specification: column_2, change: {ozone: {column: ozone_1995}}}
  split: {specification: column_7, change: {ozone: {column: ozone_1995}}}
