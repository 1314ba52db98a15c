# Numbers from the working paper of 2012.
paper: Kuminoff (2012)
study: northern_california_2000
public: northern_california_2000_public
exhibits:
  - exhibit: Worked example
    kind: replicated
    output: tables/published_example.csv
    note: >-
      Within half of the last printed digit. The text does not give the air weight behind [0.96, 2.55]; we infer 0.3,
      and allow 0.01 there because the paper's weight may not be a round number.
    columns: [value]
    rows:
      alpha between communities 1 and 2: [1.01]
      alpha between communities 2 and 3: [1.19]
      alpha between communities 3 and 4: [2.13]
      least alpha in community 3: [0.96]
      greatest alpha in community 3: [2.55]
      least air weight in community 3: [0.0]
      greatest air weight in community 3: [0.4]
  - exhibit: Table I
    kind: compared
    output: tables/community_statistics.csv
    note: Ozone is in parts per billion. Our quartiles leave out communities where they lie in an open bracket.
    columns: [mean, sd, min, max]
    rows:
      share: [0.008, 0.008, 0.0000545, 0.047]
      ozone: [69, 15, 31, 106]
      school_score: [706, 93, 528, 941]
      income_25: [36241, 12195, 10548, 77705]
      income_50: [65112, 21195, 27446, 147630]
      income_75: [105580, 33698, 55155, 226330]
      rent_25: [27825, 12565, 9156, 88082]
      rent_50: [37275, 16240, 12166, 100280]
      rent_75: [48345, 21127, 16407, 123620]
  - exhibit: Table II
    kind: compared
    kinds: {2sls: recovered}
    output: tables/housing_demand.csv
    stand_in: The paper's IV row generates the economy.
    columns: [ols, 2sls]
    rows:
      beta: [29.72, 11.97]
      eta: [-0.33, -0.38]
      nu: [0.58, 0.66]
    errors: {beta: [1.23, 1.59], eta: [0.02, 0.03], nu: [0.02, 0.04]}
  - exhibit: Table II, fit
    kind: compared
    output: tables/housing_demand.csv
    note: The p-values are the least and the greatest of Basmann's, Hansen's and Sargan's tests.
    columns: [ols, 2sls]
    rows: {R-squared: [0.888, 0.878], least p-value: [null, 0.241], greatest p-value: [null, 0.276]}
  - exhibit: Table III
    kind: compared
    output: tables/estimates_joint.csv
    columns: [vertical]
    rows:
      mu_y: [11.057]
      sigma_y: [1.309]
      mu_alpha: [1.132]
      sigma_alpha: [0.366]
      lambda: [-0.539]
      rho: [-0.013]
    errors: {mu_y: [0.006], sigma_y: [0.001], mu_alpha: [0.538], sigma_alpha: [0.001], lambda: [0.001], rho: [0.000]}
  - exhibit: Table III, index
    kind: compared
    output: tables/estimates_joint.csv
    note: The paper's weight is on air quality in units of its own, and ours is on ozone in parts per billion.
    columns: [vertical]
    rows: {gamma_ozone: [0.149], g1: [0.273], observations: [122]}
    errors: {gamma_ozone: [1.131], g1: [0.455]}
    factors: {gamma_ozone: -1}
  - exhibit: Section 5.3
    kind: compared
    output: tables/estimates_horizontal.csv
    note: We compare incomes' distributions of alpha alone. The paper adds up the distances of the weights too.
    stand_in: >-
      The economy is generated at Table III's rho, -0.013. At -0.131 and nu = 0.66, income alone would move MWTP by a
      factor of millions between the lowest bin and the highest.
    columns: [single]
    rows: {rho: [-0.131]}
  - exhibit: Section 5.3, rankings of xi
    kind: compared
    output: tables/xi_rankings.csv
    columns: [single]
    rows: {mean difference in rank: [3]}
  - exhibit: Table IV
    kind: compared
    output: tables/preferences.csv
    note: >-
      The horizontal models are at the paper's rho, -0.131.
      The value of time, as a share of the wage, is from the text; it stands in for phi, whose unit is not given.
    columns: [single_his_rho_mean, single_his_rho_sd, dual_his_rho_mean, dual_his_rho_sd]
    rows:
      log_alpha: [-8.184, 4.309, -8.079, 4.286]
      gamma_school_score: [0.114, 0.153, 0.159, 0.196]
      gamma_ozone: [0.143, 0.142, 0.167, 0.180]
      gamma_xi: [0.744, 0.206, 0.674, 0.268]
      theta: [null, null, 0.461, 0.275]
      value_of_time: [null, null, 0.39, null]
    needs: &jobs The dual market needs tables of households, wages and commutes.
  - exhibit: Table IV, vertical
    kind: compared
    output: tables/estimates_joint.csv
    note: The paper prints 0.539 beside mean log alpha here, where its Table III has a standard deviation of 0.366.
    columns: [vertical_mean]
    rows: {log_alpha: [1.132], gamma_ozone: [0.149]}
    aliases: {log_alpha: mu_alpha, vertical_mean: vertical}
    factors: {gamma_ozone: -1}
  - exhibit: Table IV, commuting
    kind: needs_data
    columns: [dual_his_rho_mean, dual_his_rho_sd]
    rows: {phi: [1.478, 1.258]}
    needs: Supply the unit of the paper's commutes, which it does not state.
  - exhibit: Table V
    kind: compared
    output: tables/identification.csv
    note: The horizontal models are at the paper's rho, -0.131.
    columns: [single_his_rho, dual_his_rho]
    rows:
      "ozone: 0 to 10": [0.031, 0.025]
      "ozone: 10 to 25": [0.132, 0.072]
      "ozone: 25 to 50": [0.220, 0.126]
      "ozone: 50 to 75": [0.179, 0.123]
      "ozone: 75 to 100": [0.116, 0.091]
      "ozone: 100 to 250": [0.202, 0.229]
      "ozone: 250 to 500": [0.121, 0.333]
    needs: *jobs
  - exhibit: Table VI
    kind: compared
    output: tables/mwtp_bounds.csv
    note: The horizontal models are at the paper's rho, -0.131.
    columns: [lower, uniform, upper]
    rows:
      "vertical: ozone": [null, 113, null]
      "single_his_rho: ozone": [67, 125, 180]
      "dual_his_rho: ozone": [41, 142, 237]
    needs: *jobs
  - exhibit: Section 5.5, capped shares
    kind: compared
    output: tables/mwtp_bounds.csv
    columns: [share_capped]
    rows: {"single_his_rho: ozone": [0.081], "dual_his_rho: ozone": [0.221]}
    needs: *jobs
  - exhibit: Section 5.5, Sacramento, vertical
    kind: compared
    output: tables/welfare_one_ppb_vertical.csv
    columns: [wtp_pe]
    rows: {"vertical: ozone": [23]}
    aliases: {"vertical: ozone": "Sacramento, 2"}
    needs: &sacramento Supply communities whose group is Sacramento.
  - exhibit: Section 5.5, Sacramento, single market
    kind: compared
    output: tables/welfare_one_ppb_single.csv
    columns: [wtp_pe]
    rows: {"single_his_rho: ozone": [73]}
    aliases: {"single_his_rho: ozone": Sacramento}
    needs: *sacramento
  - exhibit: Section 5.5, Sacramento, dual market
    kind: compared
    output: tables/welfare_one_ppb_dual.csv
    columns: [wtp_pe]
    rows: {"dual_his_rho: ozone": [82]}
    aliases: {"dual_his_rho: ozone": Sacramento}
    needs: Supply communities whose group is Sacramento, and the households, wages and commutes tables.
  - exhibit: Table IV, at our rho
    stand_in_only: true
    kind: compared
    output: tables/preferences.csv
    note: >-
      The horizontal models are at our estimate of rho, and the paper's are at -0.131.
      The value of time, as a share of the wage, is from the text; it stands in for phi, whose unit is not given.
    columns: [single_mean, single_sd, dual_mean, dual_sd]
    rows:
      log_alpha: [-8.184, 4.309, -8.079, 4.286]
      gamma_school_score: [0.114, 0.153, 0.159, 0.196]
      gamma_ozone: [0.143, 0.142, 0.167, 0.180]
      gamma_xi: [0.744, 0.206, 0.674, 0.268]
      theta: [null, null, 0.461, 0.275]
      value_of_time: [null, null, 0.39, null]
  - exhibit: Table V, at our rho
    stand_in_only: true
    kind: compared
    output: tables/identification.csv
    note: The horizontal models are at our estimate of rho, and the paper's are at -0.131.
    columns: [single, dual]
    rows:
      "ozone: 0 to 10": [0.031, 0.025]
      "ozone: 10 to 25": [0.132, 0.072]
      "ozone: 25 to 50": [0.220, 0.126]
      "ozone: 50 to 75": [0.179, 0.123]
      "ozone: 75 to 100": [0.116, 0.091]
      "ozone: 100 to 250": [0.202, 0.229]
      "ozone: 250 to 500": [0.121, 0.333]
  - exhibit: Table VI, at our rho
    stand_in_only: true
    kind: compared
    output: tables/mwtp_bounds.csv
    note: The horizontal models are at our estimate of rho, and the paper's are at -0.131.
    columns: [lower, uniform, upper]
    rows:
      "single: ozone": [67, 125, 180]
      "dual: ozone": [41, 142, 237]
  - {exhibit: Figure 1, kind: replicated, output: figures/published_partition.pdf}
  - exhibit: Figure 2
    kind: replicated
    output: figures/published_gibbs_steps.pdf
    note: The starting air weight, 0.3, is inferred.
  - {exhibit: Figure 3, kind: compared, output: figures/map_labour_markets.pdf, stand_in: The geography is invented., needs: *jobs}
  - {exhibit: Figure 4, kind: compared, output: figures/regions_vertical.pdf}
  - {exhibit: Figure 5, kind: compared, output: figures/regions_single_his_rho.pdf}
  - {exhibit: Figure 6, kind: compared, output: figures/regions_dual_his_rho.pdf, needs: *jobs}
  - exhibit: Beyond the paper, single market
    kind: compared
    stand_in_only: true
    output: tables/moving_cleaner_air.csv
    note: &beyond The paper has no counterpart, since it gives no general equilibrium and no cost of moving.
  - {exhibit: "Beyond the paper, dual market", kind: compared, stand_in_only: true, output: tables/moving_cleaner_air_dual.csv, note: *beyond}
