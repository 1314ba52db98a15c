# Numbers from the working paper.
paper: Bishop and Timmins
study: bay_area_crime
public: california_crime_public
exhibits:
  - exhibit: Table 1
    kind: replicated
    study: mwtp_monte_carlo
    output: tables/table_1.csv
    note: &design The gradients are evenly spaced and fixed, not drawn as the paper prints.
    columns: [mean_intercept, mean_slope, mean_sigma, sd_intercept, sd_slope, sd_sigma]
    rows:
      J=2 g1=1 g2=0: [3.0035, -0.3036, 0.5015, 0.0709, 0.0706, 0.0357]
      J=2 g1=2 g2=0: [3.0004, -0.3006, 0.5000, 0.0354, 0.0347, 0.0182]
      J=2 g1=3 g2=0: [3.0000, -0.3001, 0.4998, 0.0241, 0.0231, 0.0127]
      J=2 g1=1 g2=1: [3.0015, -0.3016, 0.5005, 0.0460, 0.0452, 0.0233]
      J=2 g1=2 g2=2: [3.0002, -0.3003, 0.4999, 0.0240, 0.0222, 0.0124]
      J=2 g1=3 g2=3: [3.0000, -0.3001, 0.4997, 0.0171, 0.0146, 0.0091]
      J=5 g1=1 g2=1: [3.0002, -0.3003, 0.4999, 0.0342, 0.0331, 0.0175]
      J=5 g1=2 g2=2: [2.9998, -0.2999, 0.4997, 0.0182, 0.0159, 0.0097]
      J=5 g1=3 g2=3: [2.9998, -0.2999, 0.4997, 0.0133, 0.0100, 0.0074]
      J=10 g1=1 g2=1: [3.0002, -0.3003, 0.4998, 0.0309, 0.0296, 0.0158]
      J=10 g1=2 g2=2: [2.9998, -0.2999, 0.4997, 0.0166, 0.0141, 0.0089]
      J=10 g1=3 g2=3: [2.9998, -0.2999, 0.4997, 0.0123, 0.0087, 0.0069]
      J=50 g1=1 g2=1: [3.0000, -0.3001, 0.4998, 0.0285, 0.0271, 0.0147]
      J=50 g1=2 g2=2: [2.9998, -0.2999, 0.4996, 0.0155, 0.0128, 0.0084]
      J=50 g1=3 g2=3: [2.9998, -0.2999, 0.4996, 0.0117, 0.0078, 0.0066]
  - exhibit: Table 2
    kind: replicated
    study: mwtp_monte_carlo
    output: tables/table_2.csv
    note: *design
    columns: [mean_intercept, mean_slope, mean_sigma, sd_intercept, sd_slope, sd_sigma]
    rows:
      J=2 g1=1 g2=0: [2.0385, 0.6615, 0.0980, 0.0026, 0.0026, 0.0003]
      J=2 g1=2 g2=0: [2.1381, 0.5619, 0.1857, 0.0044, 0.0042, 0.0009]
      J=2 g1=3 g2=0: [2.2649, 0.4350, 0.2572, 0.0053, 0.0049, 0.0017]
      J=2 g1=1 g2=1: [2.0802, 0.6129, 0.1455, 0.0035, 0.0036, 0.0007]
      J=2 g1=2 g2=2: [2.2557, 0.4224, 0.2598, 0.0055, 0.0049, 0.0019]
      J=2 g1=3 g2=3: [2.4299, 0.2332, 0.3369, 0.0068, 0.0050, 0.0029]
      J=5 g1=1 g2=1: [2.1492, 0.5381, 0.1984, 0.0048, 0.0047, 0.0012]
      J=5 g1=2 g2=2: [2.4131, 0.2525, 0.3299, 0.0068, 0.0052, 0.0028]
      J=5 g1=3 g2=3: [2.6150, 0.0358, 0.4022, 0.0079, 0.0047, 0.0038]
      J=10 g1=1 g2=1: [2.1774, 0.5076, 0.2163, 0.0050, 0.0049, 0.0014]
      J=10 g1=2 g2=2: [2.4654, 0.1963, 0.3501, 0.0071, 0.0051, 0.0031]
      J=10 g1=3 g2=3: [2.6669, -0.0187, 0.4185, 0.0081, 0.0045, 0.0040]
      J=50 g1=1 g2=1: [2.2022, 0.4807, 0.2309, 0.0053, 0.0050, 0.0015]
      J=50 g1=2 g2=2: [2.5067, 0.1519, 0.3652, 0.0073, 0.0050, 0.0033]
      J=50 g1=3 g2=3: [2.7046, -0.0582, 0.4299, 0.0082, 0.0043, 0.0042]
  - exhibit: Table 3
    kind: replicated
    study: mwtp_monte_carlo
    output: tables/table_3.csv
    note: *design
    columns: [mean_slope, mean_sigma, sd_slope, sd_sigma]
    rows:
      J=2 g1=1 g2=1: [-0.3531, 0.5263, 0.2406, 0.1209]
      J=2 g1=2 g2=2: [-0.3139, 0.5066, 0.1028, 0.0524]
      J=2 g1=3 g2=3: [-0.3068, 0.5031, 0.0662, 0.0345]
      J=5 g1=1 g2=1: [-0.3277, 0.5134, 0.1535, 0.0775]
      J=5 g1=2 g2=2: [-0.3084, 0.5037, 0.0693, 0.0359]
      J=5 g1=3 g2=3: [-0.3045, 0.5018, 0.0431, 0.0233]
      J=10 g1=1 g2=1: [-0.3221, 0.5103, 0.1335, 0.0675]
      J=10 g1=2 g2=2: [-0.3068, 0.5027, 0.0606, 0.0316]
      J=10 g1=3 g2=3: [-0.3036, 0.5012, 0.0370, 0.0204]
      J=50 g1=1 g2=1: [-0.3193, 0.5069, 0.1220, 0.0616]
      J=50 g1=2 g2=2: [-0.3061, 0.5003, 0.0554, 0.0290]
      J=50 g1=3 g2=3: [-0.3033, 0.4990, 0.0333, 0.0186]
  - exhibit: Table 4
    kind: compared
    output: tables/houses_crime.csv
    columns: [mean, sd]
    rows:
      price: [345823.00, 192210.00]
      year_built: [1966.64, 23.16]
      lot: [6453.55, 7927.96]
      sqft: [1662.76, 671.69]
      bathrooms: [2.07, 0.73]
      bedrooms: [3.01, 1.09]
      property_crime: [1803.43, 771.48]
      violent_crime: [445.69, 241.19]
    needs: &houses Supply sales that have the houses' characteristics.
  - exhibit: Table 5
    kind: compared
    output: tables/buyers_crime.csv
    note: The full sample. Income is in thousands.
    columns: [mean, sd]
    rows:
      price: [354002.9, 193464.2]
      violent_crime: [445.46, 242.24]
      income: [111.3129, 111.6073]
      white: [0.63, 0.48]
      asian: [0.24, 0.42]
      black: [0.04, 0.19]
      hispanic: [0.10, 0.30]
    aliases: {white: reference group}
  - exhibit: Table 5, 1999 sample
    kind: compared
    output: tables/market_buyers_crime.csv
    note: Income is in thousands.
    columns: [mean, sd]
    rows:
      "1999: price": [372028.6, 200698.1]
      "1999: violent_crime": [369.06, 171.67]
      "1999: income": [111.3384, 87.321]
      "1999: white": [0.61, 0.49]
      "1999: asian": [0.25, 0.43]
      "1999: black": [0.03, 0.18]
      "1999: hispanic": [0.11, 0.31]
    aliases: {"1999: white": "1999: reference group"}
    public_aliases: {"1999": "2016"}
  - exhibit: Table 5, count
    kind: compared
    output: tables/buyers_crime.csv
    columns: [mean]
    rows: {buyers: [262498]}
    aliases: {buyers: price, mean: count}
  - exhibit: Table 5, count of 1999
    kind: compared
    output: tables/market_buyers_crime.csv
    columns: [mean]
    rows: {"1999: buyers": [49438]}
    aliases: {"1999: buyers": "1999: price", mean: count}
    public_aliases: {"1999": "2016"}
  - exhibit: Table 6
    kind: recovered
    output: tables/gradient_crime.csv
    columns: [year_built, lot, sqft, bathrooms, bedrooms, property_crime, violent_crime]
    rows:
      "1994": [8.26e-04, 6.47061e-06, 3.45e-04, 6.00e-03, 0.0348, -4.77e-05, -2.65e-04]
      "1995": [8.19e-04, 6.63532e-06, 3.49e-04, 9.51e-03, 0.0370, -1.04e-05, -5.04e-04]
      "1996": [7.41e-04, 6.53443e-06, 3.58e-04, 0.0136, 0.0432, -1.64e-05, -4.64e-04]
      "1997": [4.40e-04, 7.12735e-06, 3.57e-04, 0.0186, 0.0430, 8.05e-07, -6.04e-04]
      "1998": [2.34e-04, 7.05921e-06, 3.56e-04, 0.0251, 0.0430, 1.13e-04, -9.73e-04]
      "1999": [9.28e-05, 7.38838e-06, 3.55e-04, 0.0211, 0.0451, 6.18e-05, -1.01e-03]
      "2000": [3.86e-04, 8.016e-06, 3.35e-04, 0.0246, 0.0431, 1.32e-04, -1.22e-03]
    errors:
      "1994": [9.36e-05, 2.57963e-07, 3.24e-06, 2.77e-03, 1.69e-03, 5.81e-06, 2.40e-05]
      "1995": [1.09e-04, 2.95071e-07, 4.76e-06, 3.53e-03, 1.93e-03, 6.92e-06, 3.30e-05]
      "1996": [8.85e-05, 3.3423e-07, 4.29e-06, 3.24e-03, 1.69e-03, 7.50e-06, 3.05e-05]
      "1997": [7.61e-05, 2.64862e-07, 4.62e-06, 3.03e-03, 1.67e-03, 8.48e-06, 2.95e-05]
      "1998": [8.55e-05, 3.33583e-07, 6.01e-06, 3.59e-03, 2.03e-03, 9.16e-06, 3.98e-05]
      "1999": [7.99e-05, 2.52938e-07, 3.30e-06, 2.51e-03, 1.37e-03, 9.68e-06, 3.35e-05]
      "2000": [8.55e-05, 3.6165e-07, 4.24e-06, 2.97e-03, 1.71e-03, 1.03e-05, 4.74e-05]
    open_rows: true
    needs: &years Supply sales of 1994 to 2000 that have the houses' characteristics.
  - exhibit: Table 7
    kind: replicated
    output: tables/published_implicit_prices.csv
    note: Computed from Table 6 and the mean price, to within the rounding of Table 6's coefficient.
    columns: [value]
    rows: {"1994": [-4.59], "1995": [-8.71], "1996": [-8.02], "1997": [-10.44], "1998": [-16.82], "1999": [-17.48], "2000": [-21.07]}
  - exhibit: Table 7, estimated
    kind: compared
    output: tables/implicit_prices_crime.csv
    note: Ours are means over each year's houses, and the paper's are at the mean price of all years.
    columns: [estimated]
    rows: {"1994": [-4.59], "1995": [-8.71], "1996": [-8.02], "1997": [-10.44], "1998": [-16.82], "1999": [-17.48], "2000": [-21.07]}
    aliases: {estimated: violent_crime}
    open_rows: true
    needs: *years
  - exhibit: Table 8
    kind: recovered
    kinds: {rosen: compared}
    output: tables/estimates_crime.csv
    note: A year's intercept is the paper's constant plus that year's dummy, and only 1994's has a published error.
    columns: [likelihood, rosen]
    rows:
      slope: [-0.1008, 0.00351]
      buyer_income: [-0.0581, -0.0252]
      buyer_asian: [2.8352, 0.0949]
      buyer_black: [25.0498, 1.9942]
      buyer_hispanic: [13.9813, 1.1989]
      intercept_1994: [54.1218, -3.3790]
      intercept_1995: [47.8717, -5.6689]
      intercept_1996: [42.2533, -4.9326]
      intercept_1997: [41.3186, -6.4864]
      intercept_1998: [35.6881, -10.5968]
      intercept_1999: [26.9312, -10.9010]
      intercept_2000: [24.3126, -14.1028]
      sigma: [23.8670, null]
    errors:
      slope: [3.66e-03, 1.05e-04]
      buyer_income: [4.88e-03, 2.75e-03]
      buyer_asian: [0.1868, 0.0337]
      buyer_black: [0.9251, 0.0684]
      buyer_hispanic: [0.5706, 0.0748]
      intercept_1994: [1.6280, 0.3542]
      sigma: [0.8092, null]
    needs: *years
  - exhibit: Table 8, dummies
    kind: compared
    output: tables/market_effects_crime.csv
    columns: [likelihood, rosen]
    rows:
      constant: [54.1218, -3.3790]
      "1995": [-6.2501, -2.2899]
      "1996": [-11.8685, -1.5536]
      "1997": [-12.8032, -3.1074]
      "1998": [-18.4337, -7.2178]
      "1999": [-27.1906, -7.5220]
      "2000": [-29.8092, -10.7238]
    errors:
      constant: [1.6280, 0.3542]
      "1995": [0.5187, 0.4489]
      "1996": [0.5090, 0.4167]
      "1997": [0.5172, 0.3957]
      "1998": [0.6021, 0.4639]
      "1999": [0.7219, 0.4835]
      "2000": [0.8100, 0.6091]
    open_rows: true
    needs: *years
  - exhibit: Table 8, buyers
    kind: compared
    output: tables/estimates_crime.csv
    columns: [likelihood, rosen]
    rows: {observations: [262498, 262498]}
  - exhibit: Table 9
    kind: compared
    output: tables/welfare_crime_2000.csv
    stand_in: The spread of the changes in crime is invented, so the levels are not comparable; the ordering is.
    columns: [gain_mean, gain_sd, loss_mean, loss_sd]
    rows:
      likelihood: [269.57, 328.26, -980.69, 1896.06]
      rosen: [401.15, 543.86, -581.88, 679.76]
      constant: [395.83, 532.83, -595.31, 710.78]
  - exhibit: Table 9, buyers
    kind: compared
    output: tables/welfare_crime_2000.csv
    columns: [gain_mean, loss_mean]
    rows: {buyers: [29953, 19485]}
    aliases: {buyers: likelihood, gain_mean: gain_households, loss_mean: loss_households}
  - {exhibit: Figure 1, kind: compared, output: figures/map_monitors.pdf, stand_in: The geography is invented.}
  - {exhibit: Figure 2, kind: compared, output: figures/amenity_crime.pdf}
  - {exhibit: Figure 3, kind: compared, output: figures/trend_crime.pdf}
  - {exhibit: Figure 4, kind: compared, output: figures/changes_crime_2000.pdf}
