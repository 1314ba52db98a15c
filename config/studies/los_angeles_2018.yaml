# docs/tutorial.md explains this file, and docs/provenance.md credits its sources.
name: los_angeles_2018
title: Schools and ozone in Los Angeles, 2018
description: >-
  Real public data for the unified and high-school districts of five counties. The answer is fragile: ozone rises
  inland, as do heat and distance from the coast, so it depends on the controls more than on the model. Sorting
  models infer values from where households live. We put the anchored one first after seeing the answers. The files are
  third parties' copies, of years from 2011 to 2018, and prices rest on owners' own valuations. Ozone is in parts per
  billion, scores in points from the state's standard, and money in dollars a year.
currency: $
labels:
  ozone: {name: ozone, unit: ppb}
  school_score: {name: test scores, unit: points}
  downtown_km: {name: distance to downtown, unit: km}
  log_downtown_km: log distance to downtown
data:
  parts:
    - file: &survey
        - url: https://raw.githubusercontent.com/urban-displacement/displacement-typologies/71ed49950fb463720f3a457df5394a640f848201/data/outputs/downloads/LosAngelescensus_summ_2018.csv
          sha256: 0c9bcb713bae615acaff9613c6d4e74893f17ea00f0764a77137712a86222a48
        - url: https://raw.githubusercontent.com/urban-displacement/displacement-typologies/71ed49950fb463720f3a457df5394a640f848201/data/outputs/downloads/Riversidecensus_summ_2018.csv
          sha256: 8eb315b2ea2276e291fb29e1beb6d455d7a4dc2a56fca825cc61cc4a271d36b3
        - url: https://raw.githubusercontent.com/urban-displacement/displacement-typologies/71ed49950fb463720f3a457df5394a640f848201/data/outputs/downloads/SanBernardinocensus_summ_2018.csv
          sha256: 8c0de97b5315b85b99f4e3711bf2e87da56a0e764f9eba460bc28f22794466ed
        - url: https://raw.githubusercontent.com/urban-displacement/displacement-typologies/71ed49950fb463720f3a457df5394a640f848201/data/outputs/downloads/Venturacensus_summ_2018.csv
          sha256: adccf89461fbb49917524059e07e1f61e28a7ec61c2f75c655d82886c61724fb
      columns: {part: FIPS, households: hh_18, value: mhval_18, owners: ohu_18}
      where: {county_x: {exclude: "073"}} # San Diego is inside the Los Angeles file
      min_parts: 3
    - file:
        url: https://raw.githubusercontent.com/SergeyMirvoda/MD-DA-2018/cc1bdf057cb38315487efdde678913fa43b316ae/data/calif_penn_2011.csv
        sha256: 70a0a161d666b269a4db424dd70c9d2bdddb6c14f9bc2536f1fccf7431e1a0cd
      columns: {part: GEO.id2}
      derive:
        bedrooms: (Bedrooms_1 + 2 * Bedrooms_2 + 3 * Bedrooms_3 + 4 * Bedrooms_4 + 5 * Bedrooms_5_or_more) / 100
        built_since_1990: (Built_2005_or_later + Built_2000_to_2004 + Built_1990s) / 100
        built_before_1950: (Built_1940s + Built_1939_or_earlier) / 100
        # Here a degree of latitude is 111 km, and one of longitude 92 km.
        downtown_km: sqrt((111 * (latitude - 34.05))**2 + (92 * (longitude + 118.25))**2)
        log_downtown_km: log(downtown_km)
    - file:
        url: https://raw.githubusercontent.com/gboeing/ppd534/cd38224042cecd4c4bf0d6f1362413caa609eca3/data/census_tracts_data_ca.csv
        sha256: c603b4b588ebe60f28ab4f2d2dd2c1e8159ea464b68250dc9fd007a9d405a3d2
      columns: {part: GEOID10, group: county_name, rooms: med_rooms_per_home}
      derive: {single_family: pct_single_family_home / 100}
    - file:
        url: https://raw.githubusercontent.com/BAAQMD/CalEnviroScreen/079bc577d992b75c4fcf53b47522c8e9dd6856b4/data/CES3_data.rda
        sha256: 6e21707079f69c3c855870ca4bb78d2b08d8355c44b67105819b0d5f2440b2c0
      columns: {part: FIPS, pm25: PM25, ozone_ppm: Ozone}
      derive: {ozone: 1000 * ozone_ppm}
  boundaries:
    file:
      url: https://raw.githubusercontent.com/CenterForAssessment/SGPspatialData/90ff4378e539c6a9cfdf64999cb6384222f03fdb/Shape_Files/Topojson_2012/CA_Districts_100_Percent.topojson
      sha256: 8dbfc54fe4a3a6c891015ded58c3f3dacc5d62e7df4beab77d578a9eae9973f6
    columns: {community: District}
    where: {community: {containing: [Unified, High]}} # elementary districts lie inside high-school districts
  points:
    schools:
      # Stacked, each school has a row for mathematics and a row for English.
      - file:
          - url: https://raw.githubusercontent.com/xta/California_School_Dashboard_Rank/4407b0fc0ff35244974f50a56a99786b5ce7239b/data/math_2018_academic_indicator.csv
            sha256: 916cdd3bb44db5fcd288a640fee21c6756e31ad8f36b50b1655a1378acbe4fe7
          - url: https://raw.githubusercontent.com/xta/California_School_Dashboard_Rank/4407b0fc0ff35244974f50a56a99786b5ce7239b/data/english_2018_academic_indicator.csv
            sha256: 4a102000117a0a78150c86d771bfc853e281df4a64229e575d578433c18d611e
        columns: {point: cds, school_score: currstatus}
      - file:
          url: https://raw.githubusercontent.com/datadesk/california-k12-notebooks/0c83d730d067176dd4eec1cd5704d872c54d8e77/output/public_schools.csv
          sha256: 6154660b204153e1c8c2efaacfaade2a446f4c28c5cb08989edab54daa635693
        columns: {point: cds_code}
        where:
          county: [Los Angeles, Orange, Riverside, San Bernardino, Ventura] # one distant school has local coordinates
          is_charter: N
          ownership: [Elementary Schools (Public), Intermediate/Middle Schools (Public)]
  incomes:
    file: *survey
    columns: {part: FIPS}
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
  formula: log(price) ~ rooms + bedrooms + single_family + built_since_1990 + built_before_1950
amenities: [school_score, ozone]
bads: [ozone, downtown_km]
# The three sets of controls came from no search. Scores can be negative, so every vertical model has an intercept.
specifications:
  # No controls.
  hedonic: {model: hedonic, title: "Regression, no controls"}
  papers: {model: two_stage, instruments: income_rank, intercept: true, bootstrap: 0, title: "Papers' sorting, no controls"}
  amenities: {model: two_stage, instruments: amenities, intercept: true, bootstrap: 0, title: "Sorting, no controls"}
  joint: {model: joint, instruments: amenities, intercept: true, bootstrap: 0, title: "Joint sorting, no controls"}
  horizontal: {model: horizontal, shift: [school_score, ozone], income_bins: 5, title: "Varied tastes, no controls"}
  tracts: {model: mwtp, amenity: ozone, cluster: community, title: "Demand curve, no controls"}
  # With distance to downtown.
  hedonic_distance: {model: hedonic, controls: [log_downtown_km], title: "Regression, with distance"}
  papers_distance: {model: two_stage, instruments: income_rank, intercept: true, controls: [log_downtown_km], bootstrap: 0, title: "Papers' sorting, with distance"}
  amenities_distance: {model: two_stage, instruments: amenities, intercept: true, controls: [log_downtown_km], bootstrap: 0, title: "Sorting, with distance"}
  joint_distance: {model: joint, instruments: amenities, intercept: true, controls: [log_downtown_km], bootstrap: 0, title: "Joint sorting, with distance"}
  horizontal_distance: # it has no controls, so distance enters as one more good, and counties cannot
    title: Varied tastes, with distance
    model: horizontal
    amenities: [school_score, ozone, downtown_km]
    shift: [school_score, ozone, downtown_km]
    income_bins: 5
  tracts_distance:
    title: Demand curve, with distance
    model: mwtp
    amenity: ozone
    cluster: community
    controls: rooms + bedrooms + single_family + built_since_1990 + built_before_1950 + log_downtown_km
  # With distance, and county effects.
  hedonic_county: {model: hedonic, controls: [log_downtown_km, group], title: "Regression, with distance and county"}
  papers_county: {model: two_stage, instruments: income_rank, intercept: true, controls: [log_downtown_km, group], bootstrap: 0, title: "Papers' sorting, with distance and county"}
  amenities_county: {model: two_stage, instruments: amenities, intercept: true, controls: [log_downtown_km, group], bootstrap: 0, title: "Sorting, with distance and county"}
  joint_county: {model: joint, instruments: amenities, intercept: true, controls: [log_downtown_km, group], bootstrap: 0, title: "Joint sorting, with distance and county"}
  tracts_county:
    title: Demand curve, with distance and county
    model: mwtp
    amenity: ozone
    cluster: community
    controls: rooms + bedrooms + single_family + built_since_1990 + built_before_1950 + log_downtown_km + C(group)
  # The size of ozone's effect comes from the benchmark with the most controls.
  anchored: {model: two_stage, instruments: amenities, intercept: true, anchor: hedonic_county, bootstrap: 0, title: "Sorting, anchored on the regression with distance and county"}
  by_income: {model: logit, controls: [log_downtown_km], fixed: {alpha: 2}, title: "Logit sorting, with distance"}
scenarios:
  less_ozone:
    # The first usable one gives the headline. This order was chosen after the answers were seen.
    specification:
      [anchored, amenities, amenities_distance, amenities_county, hedonic, hedonic_distance, hedonic_county,
       papers, papers_distance, papers_county, joint, joint_distance, joint_county,
       horizontal, horizontal_distance, tracts, tracts_distance, tracts_county, by_income]
    change: {ozone: {scale: 0.9}}
    supply_elasticity: 2
  less_ozone_moving: # the same policy, when a move costs $1,000 a year
    specification: [anchored, amenities_distance, horizontal]
    change: {ozone: {scale: 0.9}}
    supply_elasticity: 2
    moving_cost: [0, 1000]
