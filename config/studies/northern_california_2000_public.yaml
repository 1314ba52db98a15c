# docs/replication.md sets this study beside its paper, and docs/provenance.md credits the sources.
name: northern_california_2000_public
title: San Francisco and Sacramento, 2000, from public data
description: >-
  Kuminoff's single-market models on real public data for 69 school districts. Tracts' median values stand for his sales,
  and their rooms and age are those of 2011. Ozone is a year's fourth-highest reading, in parts per billion. We found no
  wages or commutes for his dual market. Money is in dollars of 2000.
source: northern_california_2000_public
currency: $
labels: {school_score: {name: school scores, unit: points}, ozone: {unit: ppb}}
data:
  parts: {file: tracts.csv, min_parts: 3}
  incomes: incomes.csv
  monitors: monitors.csv
  boundaries:
    file:
      url: https://raw.githubusercontent.com/CenterForAssessment/SGPspatialData/90ff4378e539c6a9cfdf64999cb6384222f03fdb/Shape_Files/Topojson_2012/CA_Districts_100_Percent.topojson
      sha256: 8dbfc54fe4a3a6c891015ded58c3f3dacc5d62e7df4beab77d578a9eae9973f6
    columns: {community: District}
    where:
      community:
        containing: [Unified, High] # elementary districts lie inside high-school districts
        exclude: [Twin Rivers Unified School District, Vallejo City Unified School District] # these have no scores
  points:
    schools:
      - file:
          url: https://raw.githubusercontent.com/cran/survey/4834b8bc91f6414ad4514552daaed8990a86d9c1/data/api.rda
          sha256: ec72230e19bdcffd3bb531b4893ab05b524b30ffa84282e3db99e0546102de0b
        sheet: apipop
        columns: {point: cds, weight: api.stu}
        derive: {school_score: (api99 + api00) / 2}
      - file:
          url: https://raw.githubusercontent.com/datadesk/california-k12-notebooks/0c83d730d067176dd4eec1cd5704d872c54d8e77/output/public_schools.csv
          sha256: 6154660b204153e1c8c2efaacfaade2a446f4c28c5cb08989edab54daa635693
        columns: {point: cds_code}
exposure: {ozone: nearest}
hedonic:
  formula: log(price) ~ log(rooms) + bedrooms + built_before_1950
user_cost: {interest: 0.075}
amenities: [school_score, ozone]
bads: [ozone]
specifications:
  vertical: {model: joint, bootstrap: 0}
  single: &tastes
    title: Bounds for varied tastes
    model: horizontal
    endogenous: school_score
    caps: {ozone: 500, xi: 100000} # ozone's is the paper's
  single_his_rho: {<<: *tastes, fixed: {rho: -0.131}, title: "Varied tastes, at the published substitution"}
scenarios:
  cleaner_air_vertical: {specification: vertical, change: {ozone: {scale: 0.9}}, supply_elasticity: [2]}
  # These give MWTP in Sacramento.
  one_ppb_vertical: &marginal {specification: vertical, change: {ozone: {add: -1}}, supply_elasticity: [2], sensitivity: false}
  one_ppb_single: {<<: *marginal, specification: single_his_rho}
