topic: Sorting among towns
edition: We know this paper through its abstract and Jason Blevins's slides (Duke University, 2006), whose numbering we follow.
question: >-
  Do households sort among towns as a model of locational equilibrium says, if they differ both in income and in their
  taste for public goods? The paper asks this of the 92 towns around Boston in 1980.
public_data: >-
  The same 92 towns in the Census of 1990 give the first stage. The second needs crime and tax rates, which we have for
  91 of them in 2014-18, when a state law limited taxes. All money is in dollars of 1979.
findings_use: [baseline, es_5]
findings:
  - finding: Most of the variance of income lies within towns.
    statistic: Share of the variance of log income that is within towns
    measure: share_within
    above: 0.5
  - finding: Income and the taste for public goods are almost uncorrelated.
    statistic: "λ in stage 1, with ν fixed at the paper's value"
    measure: correlation
    published: -0.019
    above: -0.25
    below: 0.25
  - finding: The model predicts most towns' incomes well.
    statistic: Share of towns whose median income is predicted to within 10%
    measure: share_fitted
    above: 0.5
  - finding: Housing costs more in the richer towns.
    statistic: Rank correlation of price and median income
    measure: prices_follow_incomes
    above: 0
  - finding: Households will give up school spending for less crime.
    statistic: "γ in column 5 of Table 2"
    measure: weight_on_crime
    published: -2.26
    below: 0
exhibits:
  - name: Table 1
    title: "Estimated parameters: stage 1"
    uses: [incomes_alone, incomes_alone_2018]
    columns: {incomes_alone: Estimate}
    public_columns: {"Public, 1990": incomes_alone, "Public, 2014-18": incomes_alone_2018}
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
    example: [lambda, incomes_alone, "λ"]
    differs: >-
      Incomes alone barely tell ν from λ and ρ/σ_{ln α}, so our errors are far larger than the paper's. At its own values
      and fit, exact derivatives give errors of 3 for λ, 3.5 for ρ/σ_{ln α} and 0.5 for ν. The findings therefore fix
      ν, as Epple, Romer and Sieg's Table 2 does.
  - name: Table 2
    title: "Estimated parameters: stage 2"
    uses: [es_1, es_2, es_3, es_4, es_5]
    columns: {es_1: NLS | (1), es_2: NLS | (2), es_3: GMM | (3), es_4: GMM | (4), es_5: GMM | (5)}
    rows:
      gamma_crime: "γ"
      mu_alpha: "μ_{ln α}"
      sigma_alpha: "σ_{ln α}"
      rho: "ρ"
      eta: "η"
      observations: Towns
    foot: 1
    note: >-
      Nonlinear least squares, or GMM with functions of income rank as instruments, and crime too in column 5. Our
      standard errors, in parentheses, are a jackknife's over towns and carry those of stage 1.
    example: [gamma_crime, es_5, "Crime's weight in column 5"]
    differs: >-
      The stand-in takes ν from housing demand, and the public data fix it at 0.938. The public data are of 2014-18 and
      have only median house values, so their prices say little about the towns and this stage is weak.
  - name: Figure 1
    title: Estimated quantiles
    uses: [baseline]
    differs: &ranked The stand-in's towns are ranked by price, and the real towns of 1990 by median income, as in the paper.
  - {name: Figure 2, title: "Predicted and estimated quantiles: the median", uses: [baseline], differs: *ranked}
  - {name: Figure 3, title: "Predicted and estimated quantiles: the quartiles", uses: [baseline], differs: *ranked}
  - name: Figure 4
    title: Predicted and estimated moments
    uses: [baseline]
    differs: The slides do not say which moments the paper shows. We show the mean and the spread of income.
  - name: Figure 5
    title: Income distribution of the Boston area
    uses: [baseline]
    differs: The stand-in's incomes are lognormal by construction, so only the public data can show a poor fit.
