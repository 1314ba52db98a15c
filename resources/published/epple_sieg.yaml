# Numbers as given in Jason Blevins's slides on the paper (Duke University, 2006).
paper: Epple and Sieg (1999)
study: boston_1980
public: boston_public
exhibits:
  - exhibit: Table 1
    kind: recovered
    output: tables/stage1.csv
    note: >-
      Incomes alone barely tell nu from lambda and rho / sigma_alpha. At the published values and fit, exact derivatives
      give them standard errors of 0.5, 3 and 3.5. Derivatives with errors of 1 to 3%, as simulated quantiles would
      have, give errors as small as those published.
    columns: [incomes_alone]
    kinds: {objective: compared, degrees_of_freedom: compared}
    rows:
      mu_y: [9.790]
      sigma_y: [0.755]
      lambda: [-0.019]
      rho_over_sigma_alpha: [-0.283]
      nu: [0.938]
      objective: [0.0368]
      degrees_of_freedom: [271]
    errors: {mu_y: [0.002], sigma_y: [0.004], lambda: [0.031], rho_over_sigma_alpha: [0.013], nu: [0.026]}
  - exhibit: Table 2
    kind: compared
    output: tables/estimates_two_stage.csv
    note: The slides do not give each column's instruments. We use income rank, and add crime in column 5.
    stand_in: nu is from housing demand, and our standard errors carry stage 1's.
    columns: [es_1, es_2, es_3, es_4, es_5]
    rows:
      gamma_crime: [-1.95, -1.97, -1.97, -2.08, -2.26]
      mu_alpha: [-2.48, -1.91, -3.11, -2.91, -3.36]
      sigma_alpha: [0.60, 0.64, 0.81, 0.83, 0.87]
      rho: [-0.17, -0.18, -0.23, -0.23, -0.25]
      eta: [-0.30, -0.70, -0.30, -0.50, -0.30]
    errors:
      gamma_crime: [1.88, 1.91, 4.95, 4.99, 1.12]
      mu_alpha: [0.65, 2.87, 1.80, 1.38, 0.73]
      sigma_alpha: [0.19, 0.58, 0.34, 0.38, 0.24]
      rho: [0.05, 0.16, 0.10, 0.11, 0.07]
      eta: [null, 2.01, null, null, null]
  - exhibit: Table 1, towns
    kind: compared
    output: tables/stage1.csv
    columns: [incomes_alone]
    rows: {observations: [92]}
  - exhibit: Table 2, towns
    kind: compared
    output: tables/estimates_two_stage.csv
    columns: [es_1, es_2, es_3, es_4, es_5]
    rows: {observations: [92, 92, 92, 92, 92]}
  - {exhibit: Figure 1, kind: compared, output: figures/income_quantiles.pdf}
  - {exhibit: Figure 2, kind: compared, output: figures/fit_medians.pdf}
  - {exhibit: Figure 3, kind: compared, output: figures/fit_quartiles.pdf}
  - exhibit: Figure 4
    kind: compared
    output: figures/fit_moments.pdf
    note: The slides do not say which moments. We show the mean and the spread of income.
  - {exhibit: Figure 5, kind: compared, output: figures/income_distribution.pdf}
