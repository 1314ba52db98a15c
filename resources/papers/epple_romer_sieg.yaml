topic: Majority rule
edition: We follow NBER Working Paper 6977, of October 1999.
question: >-
  Does each town spend what its pivotal voter wants, once households have sorted among towns? And do voters foresee
  that taxes move people and prices? The paper asks this of the 92 towns around Boston in 1980.
public_data: >-
  The same 92 towns in the Census of 1990 give the first stage. The second needs crime and tax rates, which we have for
  91 of them in 2014-18. A state law then limited taxes, which the model's voters do not face. All money is in dollars
  of 1979.
findings_use: [ers_1, ers_2, ers_4]
findings:
  - finding: Voters are not myopic.
    statistic: "φ_{2} in column IV of Table 3, which is 1 for myopic voters"
    measure: slope_of_tax_base
    published: -0.18
    below: 1
  - finding: Households see protection from crime as a public good.
    statistic: "γ in column II of Table 3"
    measure: weight_on_crime
    published: -2.99
    below: 0
  - finding: Demand for public goods responds to price more than earlier studies found.
    statistic: Price elasticity from column I, where they found about −0.5
    measure: price_elasticity
    published: -0.92
    below: -0.5
  - finding: Demand for public goods rises with income, but less than in proportion.
    statistic: Income elasticity from column I
    measure: income_elasticity
    published: 0.52
    above: 0
    below: 1
  - finding: Voting and sorting imply almost the same public goods.
    statistic: Median gap between the two in column IV, as a share of that implied by sorting
    measure: gap_between_goods
    below: 0.1
exhibits:
  - name: Table 1
    title: Descriptive statistics of the sample
    uses: [data]
    columns: {mean: Mean, sd: Std. deviation, min: Minimum, max: Maximum}
    rows:
      population: Population size
      mean_income: Mean income
      income_50: Median income
      spending: Education expenditure
      tax_rate: Property tax rate
      crime: Crime rate
      density: Population density
      distance: Distance to Boston
      median_value: Median property value
      gross_rent: Median gross rent
      renters: Fraction of renters
    note: >-
      Unweighted statistics of the towns. The paper's note gives education expenditure per capita and crime for 100,000
      residents, but their sizes fit amounts per household and for 1,000 residents, which we use.
    example: [income_50, mean, The towns' median income]
    differs: >-
      The stand-in's incomes follow the published estimates, and are not fitted to this table. The public data are of
      2014-18, when real incomes were higher, and taxes and crime much lower.
  - name: Table 2
    title: Estimated parameters I
    uses: [baseline, baseline_2018]
    columns: {baseline: Estimate}
    public_columns: {"Public, 1990": baseline, "Public, 2014-18": baseline_2018}
    rows:
      mu_y: "μ_{ln y}"
      sigma_y: "σ_{ln y}"
      lambda: "λ"
      rho_over_sigma_alpha: "ρ/σ_{ln α}"
      nu: "ν"
      objective: Function value
      degrees_of_freedom: Degrees of freedom
      observations: Towns
    foot: 3
    note: Least squares on the towns' log income quantiles. Our standard errors, in parentheses, are a jackknife's over towns.
    example: [sigma_y, baseline, The spread of log income]
    differs: >-
      Incomes alone barely identify ν, so the stand-in takes it from housing demand and the public data fix it. Even so,
      real incomes hardly tell λ from ρ/σ_{ln α}. Epple and Sieg's Table 1 shows ν estimated freely.
  - name: Table 3
    title: Estimated parameters II
    uses: [ers_1, ers_2, ers_3, ers_4, ers_5]
    columns:
      ers_1: I | NLLS, VE
      ers_2: II | GMM, VE
      ers_3: III | GMM, VE
      ers_4: IV | GMM, VE & LE
      ers_5: V | GMM, LE
    rows:
      gamma_crime: "γ"
      mu_alpha: "μ_{ln α}"
      sigma_alpha: "σ_{ln α}"
      rho: "ρ"
      phi1: "φ_{1} / 10,000"
      phi2: "φ_{2}"
      observations: Towns
    scale: {phi1: 0.0001}
    foot: 1
    note: >-
      VE and LE are the conditions of voting and of locational equilibrium. Our standard errors, in parentheses, are a
      jackknife's over towns and carry those of Table 2.
    example: [phi2, ers_4, "φ_{2} in column IV"]
    differs: >-
      Column IV generates the stand-in, so only that column should recover the published values. The public data have
      only median house values, so their prices say little about the towns and most columns are weak.
  - name: Section 5
    title: Elasticities of demand for the public good
    uses: [ers_1]
    columns: {ers_1: Column I}
    rows: {price: Price elasticity, "income, at a given tax price": Income elasticity}
    note: At median income and a given tax price. Our standard errors, in parentheses, are by the delta method.
    example: ["income, at a given tax price", ers_1, The income elasticity]
    differs: The paper does not give its formula for that elasticity, so ours may measure something else.
  - name: Figure 1
    title: The government-services production frontier
    uses: [ers_1, ers_4]
    differs: The paper's figure is a sketch. Ours is computed for the lowest-ranked town.
  - name: Figure 2
    title: The distribution of households across and within communities
    uses: [ers_4]
    differs: The paper's figure is a sketch. Ours is computed from column IV, whose public estimate has a wrong sign.
  - name: Figure 3
    title: Public good provision
    uses: [ers_4]
    differs: >-
      The paper's lines for voting and for sorting are almost the same. In the stand-in they agree by construction. The
      public estimate has a wrong sign and a flat line, so it tests nothing either.
