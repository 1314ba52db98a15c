# Bishop and Timmins, from the original tables. docs/replication.md explains the scoring.
# Put your files beside this one. Use `columns` to map your own headers to the names below, and keep the names of the
# specifications and scenarios, by which the scorecard finds each result.
name: bishop_timmins
title: Bishop and Timmins, from the original data
replicates: bishop_timmins
currency: $
data:
  # Sales of 1994-2000, after the paper's cuts, or add them under `cuts`. The columns are community (the tract), year,
  # price in dollars of 2000, year_built, lot, sqft, bathrooms, bedrooms, property_crime, violent_crime and the next
  # year's violent_crime_next. Where the buyer is known, they are also income in thousands, asian, black and hispanic.
  sales: sales.parquet
  monitors: monitors.csv # latitude, longitude of the 80 cities. It is only for the map.
hedonic:
  formula: log(price) ~ year_built + lot + sqft + bathrooms + bedrooms + property_crime
sensitivity: false
specifications:
  crime: {model: mwtp, amenity: violent_crime, market: year, effects: community, buyers: [income, asian, black, hispanic]}
scenarios:
  crime_2000:
    specification: crime
    change: {violent_crime: {column: violent_crime_next, only: [1999]}}
