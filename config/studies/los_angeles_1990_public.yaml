# docs/replication.md sets this study beside its paper, and docs/provenance.md credits the sources.
name: los_angeles_1990_public
title: Los Angeles, 1990, from public data
description: >-
  Sieg, Smith, Banzhaf and Walsh's method on real public data for 92 school districts. Block groups' median values stand
  for their sales, and test scores are of 1999. Ozone is a year's fourth-highest reading, in parts per million, and
  crime is for 10,000 residents of the nearest city. Money is in dollars of 1990.
source: los_angeles_1990_public
currency: $
labels: {test_score: {name: test scores}, ozone: {unit: ppm}}
data:
  parts:
    file: tracts.csv
    columns: {no_diploma: no_diploma, graduates: graduates}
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
        exclude:
          # The paper keeps the ocean side of the mountains, but does not list its districts.
          - Acton-Agua Dulce Unified School District
          - Antelope Valley Union Joint High School District
          - Apple Valley Unified School District
          - Barstow Unified School District
          - Bear Valley Unified School District
          - Coachella Valley Unified School District
          - Cuyama Joint Unified School District
          - Desert Sands Unified School District
          - Hesperia Unified School District
          - Morongo Unified School District
          - Needles Unified School District
          - Palm Springs Unified School District
          - Palo Verde Unified School District
          - Rim of the World Unified School District
          - Silver Valley Unified School District
          - Snowline Joint Unified School District
          - Trona Joint Unified School District
          - Victor Valley Union High School District
          # These have no school in the file of scores.
          - Alhambra Unified School District
          - Bonita Unified School District
          - El Rancho Unified School District
          - Monrovia Unified School District
          - Orange Unified School District
  points:
    schools:
      - file:
          url: https://raw.githubusercontent.com/cran/survey/4834b8bc91f6414ad4514552daaed8990a86d9c1/data/api.rda
          sha256: ec72230e19bdcffd3bb531b4893ab05b524b30ffa84282e3db99e0546102de0b
        sheet: apipop
        columns: {point: cds, weight: api.stu}
        where: {cname: [Los Angeles, Orange, Riverside, San Bernardino, Ventura]}
        derive: {test_score: api99 * 2.097 / 620} # only a change of units, to about the paper's mean
      - file:
          url: https://raw.githubusercontent.com/datadesk/california-k12-notebooks/0c83d730d067176dd4eec1cd5704d872c54d8e77/output/public_schools.csv
          sha256: 6154660b204153e1c8c2efaacfaade2a446f4c28c5cb08989edab54daa635693
        columns: {point: cds_code}
  sales: &block_groups
    file:
      url: https://raw.githubusercontent.com/ageron/handson-ml2/1e2115277b50f6c584cd668fa30e3af309a5b136/datasets/housing/housing.csv
      sha256: 8a3727f4cf54ac1a327f69b1d5b4db54c5834ea81c6e4efc0d163300022a685e
    columns: {price: median_house_value, homes: households, age: housing_median_age}
    derive: {rooms: total_rooms / homes, bedrooms_each: total_bedrooms / homes, weight: homes}
    drop_missing: [total_bedrooms]
exposure: {ozone: nearest, ozone_1995: nearest, crime: nearest}
hedonic:
  formula: log(price) ~ log(rooms) + log(bedrooms_each) + age + C(ocean_proximity)
user_cost: {interest: 0.075}
amenities: [test_score, ozone]
bads: [ozone, crime]
variants:
  unweighted: # each block group counts once
    data:
      sales: {<<: *block_groups, derive: {rooms: total_rooms / homes, bedrooms_each: total_bedrooms / homes}}
# Columns VI and VII need the eleven parts of Los Angeles Unified, whose boundaries we lack.
specifications:
  column_1: {model: joint, variant: unweighted, form: housing_only}
  column_2: {model: joint, variant: unweighted, bootstrap: 0, title: "Joint sorting, unweighted"}
  column_3: {model: joint, form: housing_only}
  column_4: {model: joint, title: "Joint sorting, weighted by households"}
  column_5: {model: joint, amenities: [test_score, ozone, crime]}
scenarios:
  ozone_1995: {specification: column_4, change: &fall {ozone: {column: ozone_1995}}, supply_elasticity: [0, 1, 2]}
  unweighted: {specification: column_2, change: *fall, sensitivity: false}
