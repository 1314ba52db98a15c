# docs/replication.md sets this study beside its paper, and docs/provenance.md credits the sources.
name: california_crime_public
title: Violent crime in California, 2014-17, from public data
description: >-
  Bishop and Timmins's method on a real public sample of mortgages. This is a test of the method, and no evidence for
  policy: the loan stands for the price, there are no characteristics of houses, and effects are for counties. Crime is
  a weighted mean of cities' rates for 100,000 residents, and income is in thousands of dollars.
source: california_crime_public
currency: $
labels: {violent_crime: {name: violent crime, unit: 'offences per 100,000'}}
data: {sales: sales.parquet, monitors: monitors.csv}
exposure:
  violent_crime: &nearby {method: inverse_distance, years: matched}
  property_crime: *nearby
  violent_crime_next: *nearby
hedonic:
  formula: log(price) ~ property_crime
specifications:
  crime:
    model: mwtp
    amenity: violent_crime
    market: year
    effects: county
    buyers: [income, asian, black, hispanic]
    cuts: {price_tails: 0.01}
scenarios:
  crime_2000: # named as in the paper, whose buyers of 1999 meet the crime of 2000
    specification: crime
    change: {violent_crime: {column: violent_crime_next, only: [2016]}}
