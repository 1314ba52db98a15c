# Numbers from the International Economic Review, 2004.
paper: Sieg, Smith, Banzhaf and Walsh (2004)
study: los_angeles_1990
public: los_angeles_1990_public
places:
  Sim County A: Los Angeles
  Sim County B: Orange
  Sim County C: Riverside
  Sim County D: San Bernardino
  Sim County E: Ventura
exhibits:
  - exhibit: Table 1
    kind: compared
    output: tables/sales_statistics.csv
    stand_in: &counties >-
      Sim County A to E stand for Los Angeles, Orange, Riverside, San Bernardino and Ventura.
    columns: [Sim County A, Sim County B, Sim County C, Sim County D, Sim County E]
    rows:
      sales: [59466, 21560, 19644, 16304, 7851]
      price: [245325, 262142, 143450, 151845, 253684]
      bathrooms: [1.89, 2.14, 2.06, 2.09, 2.22]
      bedrooms: [3.01, 3.31, 3.25, 3.26, 3.46]
      lot: [7758, 6761, 10118, 8866, 9364]
      sqft: [1537, 1718, 1614, 1595, 1800]
      age: [37.6, 23.7, 9.4, 16.2, 17.3]
      pool: [0.16, 0.16, 0.12, 0.13, 0.14]
      fireplace: [0.53, 0.26, 0.83, 0.79, 0.79]
      coast_1_mile: [0.025, 0.054, 0.0, 0.0, 0.026]
      coast_3_miles: [0.073, 0.153, 0.0, 0.0, 0.146]
      commute: [26.7, 26.2, 32.8, 29.8, 26.3]
    needs: Supply a column of this name in the sales table.
  - exhibit: Table 2
    kind: compared
    output: tables/community_statistics.csv
    columns: [mean, sd, min, max]
    rows:
      share: [0.011, 0.031, 0.00077, 0.311]
      test_score: [2.097, 0.346, 1.489, 3.330]
      ozone: [0.150, 0.040, 0.091, 0.232]
      ozone_exceedances: [40.47, 34.13, 1.000, 105.00]
      pm10: [46.88, 10.23, 30.29, 71.23]
      crime: [623, 157, 228, 1153]
      price: [2.492, 0.872, 1.000, 6.672]
      price_unweighted: [2.300, 0.892, 1.000, 7.010]
      income_25: [24488, 8377, 12067, 52505]
      income_50: [42556, 13032, 21451, 92058]
      income_75: [67003, 21771, 34505, 169030]
      rent_25: [17716, 10762, 5000, 80000]
      rent_50: [22381, 17322, 7500, 148000]
      rent_75: [28142, 21417, 9200, 175000]
    needs: &column Supply a column of this name in the communities table.
  - exhibit: Table 3
    kind: compared
    kinds: {column_4: recovered}
    output: tables/estimates_joint.csv
    stand_in: Column IV generates the economy.
    columns: [column_1, column_2, column_3, column_4, column_5, column_6, column_7]
    rows:
      mu_y: [10.768, 10.765, 10.728, 10.782, 10.888, 10.741, 10.829]
      sigma_y: [0.318, 0.652, 0.428, 0.745, 0.690, 0.393, 0.755]
      mu_alpha: [-0.416, 0.408, 0.627, 0.833, 0.562, -0.295, 0.760]
      sigma_alpha: [0.352, 0.514, 0.502, 0.357, 0.492, 0.321, 0.355]
      lambda: [-0.203, -0.219, -0.208, -0.197, -0.247, -0.291, -0.207]
      nu: [0.841, 0.762, 0.749, 0.734, 0.752, 0.836, 0.729]
      eta: [-0.162, -0.116, -0.012, -0.039, -0.019, -0.151, -0.037]
      beta: [1.301, 2.909, 2.719, 2.817, 2.435, 1.205, 2.971]
      rho: [-0.079, -0.046, -0.039, -0.022, -0.030, -0.084, -0.023]
      g1: [1.202, 1.308, 0.934, 0.780, 0.859, 1.342, 0.813]
      gamma_ozone: [-1.906, -0.913, -2.627, -2.951, -1.974, -1.614, -2.923]
      gamma_crime: [null, null, null, null, -0.001, null, null]
    errors:
      mu_y: [0.038, 0.038, 0.028, 0.066, 0.051, 0.066, 0.035]
      sigma_y: [0.008, 0.023, 0.028, 0.019, 0.023, 0.013, 0.013]
      mu_alpha: [0.158, 0.191, 0.324, 0.172, 0.229, 0.146, 0.199]
      sigma_alpha: [0.021, 0.053, 0.155, 0.025, 0.024, 0.030, 0.027]
      lambda: [0.038, 0.058, 0.083, 0.051, 0.097, 0.022, 0.029]
      nu: [0.013, 0.009, 0.022, 0.011, 0.012, 0.006, 0.014]
      eta: [0.058, 0.043, 0.008, 0.015, 0.083, 0.079, 0.017]
      beta: [0.199, 0.266, 0.673, 0.323, 0.445, 0.132, 0.444]
      rho: [0.006, 0.003, 0.005, 0.002, 0.002, 0.003, 0.002]
      g1: [0.122, 0.152, 0.210, 0.137, 0.152, 0.060, 0.115]
      gamma_ozone: [0.676, 0.723, 0.826, 0.779, 0.831, 0.428, 0.674]
      gamma_crime: [null, null, null, null, 0.003, null, null]
    needs: &split Supply tables in which Los Angeles Unified is split into its eleven districts of 2000.
  - exhibit: Table 3, communities
    kind: compared
    output: tables/estimates_joint.csv
    columns: [column_1, column_2, column_3, column_4, column_5, column_6, column_7]
    rows: {observations: [93, 93, 93, 93, 93, 103, 103]}
    needs: *split
  - exhibit: Table 4
    kind: compared
    output: tables/welfare_ozone_1995.csv
    note: >-
      Rows are an area and a supply elasticity. A fall in ozone is a negative change here, and MWTP is for one part per
      billion less.
    stand_in: *counties
    columns: [change_ozone, wtp_pe, wtp_ge, mwtp_ozone, g_change, price_change, wtp_ge_over_income]
    factors: {mwtp_ozone: -0.001}
    rows:
      Study area, 0: [-0.193, 1210, 1371, 44, 0.047, 0.002, 0.021]
      Sim County A, 0: [-0.208, 1472, 1556, 50, 0.041, -0.005, 0.023]
      Sim County B, 0: [-0.180, 901, 1391, 44, 0.037, -0.009, 0.022]
      Sim County C, 0: [-0.207, 834, 372, 25, 0.093, 0.058, 0.012]
      Sim County D, 0: [-0.163, 738, 367, 24, 0.085, 0.049, 0.012]
      Sim County E, 0: [-0.062, 164, 725, 26, 0.035, -0.012, 0.018]
      Study area, 2: [null, null, 1291, null, null, null, null]
      Sim County A, 2: [null, null, 1510, null, null, null, null]
      Sim County B, 2: [null, null, 1340, null, null, null, null]
      Sim County C, 2: [null, null, 443, null, null, null, null]
      Sim County D, 2: [null, null, 433, null, null, null, null]
      Sim County E, 2: [null, null, 715, null, null, null, null]
  - exhibit: Section 6, MWTP after the policy
    kind: compared
    output: tables/mwtp_after_ozone_1995.csv
    note: The text says that mean MWTP falls by 2 to 13%, which we take to be its range over the counties.
    columns: [fall]
    rows: {Least fall: [0.02], Greatest fall: [0.13]}
  - exhibit: Table 5
    kind: compared
    output: tables/moves_ozone_1995.csv
    note: Rows are the districts to which the households of Long Beach go.
    where: {origin: Long Beach, supply_elasticity: 0}
    label: destination
    open_rows: true
    columns: [price_after, g_after, share_of_origin, wtp_ge, wtp_pe]
    rows:
      Covina Valley: [2.407, 1.912, 0.121, 746, 221]
      Oxnard Union High: [2.393, 1.910, 0.424, 746, 220]
      Long Beach: [2.362, 1.876, 0.034, 719, 208]
      Hacienda La Puente: [2.418, 1.921, 0.079, 750, 222]
      Whittier Union High: [2.372, 1.884, 0.341, 727, 212]
    needs: Only the paper's own districts and prices could send the same households to the same places.
  - exhibit: Table 6
    kind: compared
    output: tables/owners_ozone_1995.csv
    stand_in: *counties
    columns: [rent_change]
    rows: {
      "Study area, 0": [-102.19], "Study area, 1": [-70.64], "Study area, 2": [-70.39],
      "Sim County A, 0": [-74.40], "Sim County A, 1": [-31.36], "Sim County A, 2": [-24.86],
      "Sim County B, 0": [-484.30], "Sim County B, 1": [-444.18], "Sim County B, 2": [-431.98],
      "Sim County C, 0": [472.37], "Sim County C, 1": [445.87], "Sim County C, 2": [402.68],
      "Sim County D, 0": [376.49], "Sim County D, 1": [352.58], "Sim County D, 2": [312.02],
      "Sim County E, 0": [-560.52], "Sim County E, 1": [-547.00], "Sim County E, 2": [-551.47]}
  - exhibit: Table 7, unweighted prices
    kind: compared
    output: tables/welfare_unweighted.csv
    stand_in: *counties
    columns: [g_change, price_change, wtp_ge, wtp_pe, rent_change]
    rows:
      Study area, 0: [0.012, 0.003, 665, 618, -34]
      Sim County A, 0: [0.011, 0.000, 806, 781, -6]
      Sim County B, 0: [0.008, -0.008, 661, 440, -220]
      Sim County C, 0: [0.020, 0.016, 148, 313, 167]
      Sim County D, 0: [0.018, 0.012, 165, 292, 127]
      Sim County E, 0: [0.007, -0.006, 312, 69, -240]
  - exhibit: Table 7, 103 districts
    kind: compared
    output: tables/welfare_split.csv
    stand_in: *counties
    columns: [g_change, price_change, wtp_ge, wtp_pe, rent_change]
    rows:
      Study area, 0: [0.047, 0.003, 1376, 1226, -141]
      Sim County A, 0: [0.042, -0.004, 1605, 1471, -121]
      Sim County B, 0: [0.037, -0.010, 1497, 993, -503]
      Sim County C, 0: [0.096, 0.066, 341, 812, 481]
      Sim County D, 0: [0.081, 0.048, 351, 731, 386]
      Sim County E, 0: [0.041, -0.007, 918, 209, -698]
    needs: *split
  - exhibit: Section 7
    kind: compared
    output: tables/residual_correlations_joint.csv
    columns: [column_4]
    rows: {no_diploma: [0.15], graduates: [0.15], with_children: [-0.21]}
    needs: *column
  - {exhibit: Figure 1, kind: compared, output: figures/choice_sets_ozone_1995.pdf}
  - exhibit: Beyond the paper, moving costs
    kind: compared
    stand_in_only: true
    output: tables/moving_ozone_1995.csv
    note: The paper has no counterpart. It gives only the two polar cases, in which moving is free or impossible.
