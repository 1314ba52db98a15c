name: king_county
title: King County, Washington
description: >-
  Real house sales and incomes for the 70 ZIP codes around Seattle. This is a demonstration, not evidence for policy:
  the sales are of 2014-15 and the incomes of 2022, and the share of graduates is itself an outcome of sorting.
  Graduates are in percent of adults, the commute in minutes, and money in dollars a year.
source: king_county
currency: $
labels:
  graduates: {name: graduate share, unit: "%"}
  commute: {name: commuting time, unit: minutes}
  downtown_km: {name: distance to downtown, unit: km}
data:
  communities: communities.csv
  incomes: {file: incomes.csv, top_code: 250001}
  sales: sales.parquet
hedonic:
  formula: >-
    log(price) ~ log(sqft_living) + log(sqft_lot) + bedrooms + bathrooms + floors + waterfront + view + condition
    + grade + age + renovated + C(year)
demand:
  # Buyers are not a cross-section of all households, least of all of the poorest, so only medians are matched.
  quantiles: [0.5]
amenities: [graduates, commute]
bads: [commute]
specifications:
  baseline: {model: two_stage, estimator: nlls, title: "Sorting, by the papers' method"}
  gmm: {model: two_stage, estimator: gmm}
  joint: {model: joint}
  # Those three are the papers' methods. These let the unobserved good be a real amenity. None came from a search.
  benchmark: {model: hedonic}
  sorting: {model: two_stage, instruments: amenities, intercept: true, title: "Sorting, no controls"}
  within_groups: {model: two_stage, instruments: amenities, controls: [group], bootstrap: 0, title: "Sorting, within groups of places"}
  # The sales name no buyers and span one year, so this is one market. The slope of MWTP is identified only by the
  # gradient's curvature and by normal tastes, and distance stands for all else that changes with it.
  # A log-linear gradient fails the second-order condition here, which is why this one is a spline.
  downtown: {model: mwtp, amenity: downtown_km, effects: community, gradient: spline}
scenarios:
  shorter_commute:
    specification: [sorting, within_groups, benchmark, baseline]
    change: {commute: {scale: 0.9}}
    supply_elasticity: [0, 2]
  nearer_downtown:
    specification: downtown
    change: {downtown_km: {scale: 0.9}}
