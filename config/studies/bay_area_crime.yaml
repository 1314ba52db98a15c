name: bay_area_crime
title: Crime in the Bay Area, 1994-2000 (simulated)
description: >-
  403,036 artificial sales in 830 tracts, simulated from Bishop and Timmins's Tables 4 to 8 and then estimated blind.
  Crime is in offences per 100,000 residents, and income in thousands. The paper's normal tastes would give some buyers
  a crime rate below zero, so they are truncated there, and the estimator allows for that floor.
source: bay_area_crime
simulated: true
currency: $
labels: {violent_crime: {name: violent crime, unit: 'offences per 100,000'}}
data: {sales: sales.parquet, monitors: monitors.csv}
hedonic:
  formula: log(price) ~ year_built + lot + sqft + bathrooms + bedrooms + property_crime
examples: [implicit_prices_example]
specifications:
  crime:
    model: mwtp
    amenity: violent_crime
    floor: 0
    market: year
    effects: community
    buyers: [income, asian, black, hispanic]
scenarios:
  crime_2000:
    specification: crime
    change: {violent_crime: {column: violent_crime_next, only: [1999]}}
