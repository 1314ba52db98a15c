# Numbers from NBER Working Paper 6977 (October 1999).
paper: Epple, Romer and Sieg (1999)
study: boston_1980
public: boston_public
exhibits:
  - exhibit: Table 1
    kind: compared
    output: tables/community_statistics.csv
    columns: [mean, sd, min, max]
    rows:
      population: [30036, 59719, 3126, 562994]
      income_50: [24108, 6481, 11201, 47646]
      spending: [1479, 435, 702, 2724]
      crime: [42.13, 18.91, 15.00, 134.60]
      tax_rate: [0.031, 0.009, 0.014, 0.065]
      mean_income: [27402, 8024, 13912, 60730]
      density: [3026, 3744, 220, 19343]
      distance: [16.13, 8.01, 0.0, 37.00]
      median_value: [64923, 21515, 35600, 143500]
      gross_rent: [314.35, 58.22, 116.00, 501.00]
      renters: [0.28, 0.16, 0.06, 0.73]
    needs: Supply a column of this name in the communities table.
  - exhibit: Table 2
    kind: recovered
    output: tables/stage1.csv
    stand_in: With nu from housing demand. From incomes alone, as in the paper, see Epple and Sieg's Table 1.
    columns: [baseline]
    rows:
      mu_y: [9.790]
      sigma_y: [0.755]
      lambda: [-0.019]
      rho_over_sigma_alpha: [-0.283]
      nu: [0.938]
    errors: {mu_y: [0.002], sigma_y: [0.004], lambda: [0.031], rho_over_sigma_alpha: [0.013], nu: [0.026]}
  - exhibit: Table 2, fit
    kind: compared
    output: tables/stage1.csv
    columns: [baseline]
    rows: {objective: [0.0368], degrees_of_freedom: [271], observations: [92]}
  - exhibit: Table 3
    kind: compared
    kinds: {ers_4: recovered}
    output: tables/estimates_voting.csv
    stand_in: >-
      Column IV generates the economy, with both phi's scaled by one constant so that mean spending is Table 1's. Ours
      are divided by that constant here.
    columns: [ers_1, ers_2, ers_3, ers_4, ers_5]
    factors: {phi1: phi_unscale, phi2: phi_unscale}
    rows:
      gamma_crime: [-2.39, -2.99, -2.62, -1.75, -1.97]
      mu_alpha: [-2.50, -2.50, -2.50, -1.83, -3.11]
      sigma_alpha: [0.30, 0.52, 0.48, 0.39, 0.81]
      rho: [-0.085, -0.15, -0.14, -0.11, -0.23]
      phi1: [3.38e+4, 2.83e+4, 3.03e+4, 1.72e+4, null]
      phi2: [-0.28, -0.38, -0.39, -0.18, null]
    errors:
      gamma_crime: [1.79, 1.41, 3.47, 1.27, 4.95]
      mu_alpha: [null, null, null, 0.74, 1.80]
      sigma_alpha: [0.15, 0.18, 0.15, 0.21, 0.34]
      rho: [0.03, 0.05, 0.04, 0.06, 0.10]
      phi1: [0.53e+4, 0.88e+4, 1.16e+4, 0.98e+4, null]
      phi2: [0.21, 0.07, 0.12, 0.20, null]
    rejects: {phi2: 1} # myopia
  - exhibit: Table 3, towns
    kind: compared
    output: tables/estimates_voting.csv
    columns: [ers_1, ers_2, ers_3, ers_4, ers_5]
    rows: {observations: [92, 92, 92, 92, 92]}
  - exhibit: Section 5
    kind: compared
    output: tables/elasticities.csv
    note: The paper does not give its formula for the income elasticity; ours is in the table's note.
    columns: [ers_1]
    rows: {price: [-0.92], "income, at a given tax price": [0.52]}
  - {exhibit: Figure 1, kind: compared, output: figures/frontier.pdf, needs: It needs prices that rise with the towns' rank.}
  - {exhibit: Figure 2, kind: compared, output: figures/pivotal_loci.pdf}
  - {exhibit: Figure 3, kind: compared, output: figures/public_goods_voting.pdf}
