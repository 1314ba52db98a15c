# docs/methods/designs.md explains the design, and docs/provenance.md credits the sources.
name: seattle_2016
title: Elementary schools in Seattle, 2010-16
description: >-
  Real public data for 57 attendance areas. The same policy is valued by comparing houses across the areas' borders, and
  by comparing whole areas. One year's map and scores serve for seven years of sales, which pulls the borders' slope
  towards zero. A score is the percentage of pupils in grades 3 to 5 who met the state's standard.
currency: $
labels:
  score: {name: the test score, unit: points}
data:
  parts:
    # The polygons come first, so that the city's tracts are the parts. Five areas hold no tract's centre.
    - file:
        url: https://raw.githubusercontent.com/seattleio/seattle-boundaries-data/9c56894e67e3fb0faa3219efb6a0d66312298428/data/census-tracts.geojson
        sha256: 7d3ebbf10a18aa5f892407a493900d1d6281b40b10b35e01636625f71b7f2422
      columns: {part: geoid}
      split: area
    - file: &survey
        url: https://raw.githubusercontent.com/urban-displacement/displacement-typologies/71ed49950fb463720f3a457df5394a640f848201/data/outputs/downloads/Seattlecensus_summ_2018.csv
        sha256: adf5e05051571b6584a76c5587d84064c27974ff62a70158122b5102d29e5d50
      columns: {part: FIPS, households: hh_18}
  boundaries:
    file:
      url: https://raw.githubusercontent.com/seattleio/seattle-boundaries-data/9c56894e67e3fb0faa3219efb6a0d66312298428/data/sps_attendance_area_ES.geojson
      sha256: 80a04e184c21dc4b0053e59b7a41e26ee610524aea7eb83de8a1ccb5c8599deb
    columns: {community: ES_ZONE}
  sales:
    file:
      url: https://raw.githubusercontent.com/andykrause/hpiR/7accde538fdd8a3e70cd360d30b2931f9685d9b8/data/seattle_sales.rda
      sha256: e953dc1cb5104a7701bb13ffa0dc292767f7a4b03a3320d7f5fa3620ad74bbb1
    columns: {price: sale_price, year: sale_date}
  points:
    schools:
      file:
        url: https://raw.githubusercontent.com/alyssacolony/EquityInSeattleSchoolChoice/0aeec32f40d5701aca3f8ac36e5ee60e91d2c905/Project%20Data/2_03_AIM-EOC-MSP-SBA%20Assessments%20School.csv
        sha256: eae1cb47181352cce6e0a66d77b52bceaa204e2d096f278e68aedaa38744e727
      columns: {community: School, score: PercentMetStandardWithoutPP}
      where: {testAdministration: SBA, GradeLevel: [3rd, 4th, 5th], StudentGroup: All}
      rename:
        community:
          Adams Elementary School: Adams
          Alki Elementary School: Alki
          Arbor Heights Elementary School: Arbor Heights
          B F Day Elementary School: B.F. Day
          Bailey Gatzert Elementary School: Gatzert
          Beacon Hill International School: Beacon Hill Int'l
          Broadview-Thomson K-8 School: Broadview-Thomson K-8
          Bryant Elementary School: Bryant
          Catharine Blaine K-8 School: Catharine Blaine K-8
          Concord International School: Concord Int'l
          Daniel Bagley Elementary School: Bagley
          Dearborn Park International School: Dearborn Park Int'l
          Dunlap Elementary School: Dunlap
          Emerson Elementary School: Emerson
          Fairmount Park Elementary School: Fairmount Park
          Frantz Coe Elementary School: Coe
          Gatewood Elementary School: Gatewood
          Genesee Hill Elementary: Schmitz Park
          Graham Hill Elementary School: Graham Hill
          Green Lake Elementary School: Green Lake
          Greenwood Elementary School: Greenwood
          Hawthorne Elementary School - Seattle: Hawthorne
          Highland Park Elementary School: Highland Park
          John Hay Elementary School: Hay
          John Muir Elementary School: John Muir
          John Rogers Elementary School: John Rogers
          Kimball Elementary School: Kimball
          Lafayette Elementary School: Lafayette
          Laurelhurst Elementary School: Laurelhurst
          Lawton Elementary School: Lawton
          Leschi Elementary School: Leschi
          Lowell Elementary School: Lowell
          Loyal Heights Elementary School: Loyal Heights
          Madrona K-5 School: Madrona K-8
          Maple Elementary School: Maple
          Martin Luther King Jr. Elementary School: MLK Jr.
          McGilvra Elementary School: McGilvra
          Montlake Elementary School: Montlake
          North Beach Elementary School: North Beach
          Northgate Elementary School: Northgate
          Olympic Hills Elementary School: Olympic Hills
          Olympic View Elementary School: Olympic View
          Rainier View Elementary School: Rainier View
          Roxhill Elementary School: Roxhill
          Sacajawea Elementary School: Sacajawea
          Sand Point Elementary: Sand Point
          Sanislo Elementary School: Sanislo
          Stevens Elementary School: Stevens
          Thurgood Marshall Elementary: Thurgood Marshall
          Van Asselt Elementary School: Van Asselt
          View Ridge Elementary School: View Ridge
          Viewlands Elementary School: Viewlands
          Wedgwood Elementary School: Wedgwood
          West Seattle Elementary School: West Seattle Elem
          West Woodland Elementary School: West Woodland
          Whittier Elementary School: Whittier
          Wing Luke Elementary School: Wing Luke
  incomes:
    file: *survey
    columns: {part: FIPS}
    drop_unmatched: true # the file covers three counties
    brackets:
      I_10000_18: [0, 10000]
      I_15000_18: [10000, 15000]
      I_20000_18: [15000, 20000]
      I_25000_18: [20000, 25000]
      I_30000_18: [25000, 30000]
      I_35000_18: [30000, 35000]
      I_40000_18: [35000, 40000]
      I_45000_18: [40000, 45000]
      I_50000_18: [45000, 50000]
      I_60000_18: [50000, 60000]
      I_75000_18: [60000, 75000]
      I_100000_18: [75000, 100000]
      I_125000_18: [100000, 125000]
      I_150000_18: [125000, 150000]
      I_200000_18: [150000, 200000]
      I_201000_18: [200000, null]
hedonic:
  formula: >-
    log(price) ~ log(tot_sf) + log(lot_sf) + beds + baths + age + I(age**2) + wfnt + C(use_type) + bldg_grade + C(year)
amenities: [score]
specifications:
  borders: {model: boundary, amenity: score, within: 250}
  cross_section: {model: hedonic, title: "Comparison of whole areas"}
  # Housing demand has the wrong signs here, so usual elasticities are assumed.
  anchored: {model: two_stage, intercept: true, anchor: borders, fixed: {nu: 0.75, eta: -0.3}, bootstrap: 0, title: "Sorting, anchored on the borders"}
scenarios:
  better_schools:
    specification: [borders, anchored, cross_section]
    change: {score: {add: 10}}
    supply_elasticity: 2
