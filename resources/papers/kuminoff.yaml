topic: Varied tastes, and the choice of a job
edition: We follow the working paper of June 2012.
question: >-
  What is clean air worth if households weigh public goods differently, and choose a job along with a home? And how
  much of the answer rests on assumptions about the distribution of tastes? The paper asks this of 122 communities
  around San Francisco and Sacramento in 2000.
public_data: >-
  We have 69 school districts in the Census of 2000, with tracts' median values for the paper's sales. We found no
  wages, commutes or workplaces of that year, so the dual market cannot be estimated.
findings_use: [one_ppb_vertical, single_his_rho, dual_his_rho]
findings:
  - finding: Counting the choice of a job raises MWTP for clean air by up to 110%.
    statistic: The dual market's upper bound, over the vertical estimate
    measure: dual_over_vertical
    published: 2.10
    above: 1
  - finding: The choice of a job widens the bounds.
    statistic: Width of the dual market's bounds, over the single market's
    measure: ratio_of_widths
    published: 1.73
    above: 1
  - finding: Assumptions about the distribution of tastes matter greatly.
    statistic: The single market's upper bound, over its lower
    measure: upper_over_lower
    published: 2.69
    above: 2
  - finding: The single market's bounds contain the vertical estimate.
    statistic: Where the vertical estimate lies, from 0 at the lower bound to 1 at the upper
    measure: place_of_vertical
    published: 0.41
    above: 0
    below: 1
  - finding: Letting households weigh the goods differently raises MWTP.
    statistic: The single market's MWTP under uniform tastes, less the vertical estimate
    measure: uniform_less_vertical
    published: 12
    above: 0
exhibits:
  - name: Section 2
    from: [Worked example]
    title: The worked example
    uses: [kuminoff_example]
    columns: {value: Value}
    rows:
      alpha between communities 1 and 2: "α between communities 1 and 2"
      alpha between communities 2 and 3: "α between communities 2 and 3"
      alpha between communities 3 and 4: "α between communities 3 and 4"
      least alpha in community 3: "Least α in community 3"
      greatest alpha in community 3: "Greatest α in community 3"
      least air weight in community 3: "Least γ_{air} in community 3"
      greatest air weight in community 3: "Greatest γ_{air} in community 3"
    note: Four communities, two goods and an income of $50,000.
    differs: The paper does not give the weight on air behind the limits of α in community 3, and we infer 0.3.
  - name: Table I
    title: Descriptive statistics for the housing communities
    uses: [data]
    columns: {mean: Mean, sd: St. dev., min: Min, max: Max}
    rows:
      share: Community size (population share)
      ozone: Ozone (parts per million)
      school_score: Academic Performance Index
      income_25: Household income (25th quantile)
      income_50: Household income (50th quantile)
      income_75: Household income (75th quantile)
      rent_25: Housing expenditures (25th quantile)
      rent_50: Housing expenditures (50th quantile)
      rent_75: Housing expenditures (75th quantile)
    scale: {ozone: 0.001}
    note: Unweighted statistics of the communities. Our quartiles leave out those where they lie in an open bracket.
    example: [rent_50, mean, Median housing expenditure]
    differs: >-
      The stand-in's expenditures follow the published demand at its own prices. The public data have only tracts'
      median values, as their owners judged them, and they leave San Francisco whole.
  - name: Table II
    title: Housing demand parameter estimates
    uses: [data]
    columns:
      "beta [{}]": "Constant β"
      "eta [{}]": "Price elasticity η"
      "nu [{}]": "Income elasticity ν"
      "R-squared [{}]": R²
      "least p-value [{}]": Overidentification | Least p
      "greatest p-value [{}]": Overidentification | Greatest p
    rows: {ols: OLS, 2sls: IV}
    note: >-
      Regressions of log expenditure at each quartile on log price and log income. IV instruments price with ozone and
      test scores. Our standard errors, in parentheses, are clustered by community.
    example: [2sls, "nu [{}]", The income elasticity by IV]
    differs: >-
      The IV row generates the stand-in. The public data have no non-wage incomes, with which the paper instruments
      income, and only one median value for each tract.
  - name: Table III
    title: "Second-stage parameter estimates: single-market vertical model"
    uses: [vertical]
    columns:
      "mu_y [{}]": "μ_{y}"
      "sigma_y [{}]": "σ_{y}"
      "mu_alpha [{}]": "μ_{α}"
      "sigma_alpha [{}]": "σ_{α}"
      "lambda [{}]": "λ"
      "rho [{}]": "ρ"
      "gamma_ozone [{}]": "γ_{air}"
      "observations [{}]": N
    rows: {vertical: ""}
    note: >-
      Sieg, Smith, Banzhaf and Walsh's GMM. Our γ_{air} is in test-score points for one part per billion less ozone.
      Our standard errors, in parentheses, are a jackknife's over communities.
    example: [vertical, "lambda [{}]", "The correlation λ"]
    differs: >-
      The stand-in's households weigh the goods differently, so this model is false there. The paper scales its goods
      otherwise, so only the sign of γ_{air} can be compared.
  - name: Section 5.3
    title: Substitution and the unobserved good in the single market
    uses: [vertical, single]
    columns: {single: Estimate}
    rows: {rho: "ρ", mean difference in rank: "Mean difference from the vertical model's ranks of ξ"}
    note: "ρ comes from a grid search, and has no standard error."
    example: [rho, single, "ρ"]
    differs: >-
      The stand-in is generated at Table III's ρ, since at −0.131 income alone would move MWTP by a factor of millions.
      The public data do not set retirees apart, as the paper does. Our horizontal ξ mostly follows price.
  - name: Table IV
    title: Mean (standard deviation) for distributions of the heterogeneous parameters
    uses: [vertical, single_his_rho, dual_his_rho]
    columns:
      "log_alpha [{}_mean]": "log(α)"
      "gamma_school_score [{}_mean]": "γ_{school}"
      "gamma_ozone [{}_mean]": "γ_{air}"
      "gamma_xi [{}_mean]": "γ_{ξ}"
      "theta [{}_mean]": "θ"
      "phi [{}_mean]": "φ"
      "value_of_time [{}_mean]": Value of time
    beneath: ["_mean]", "_sd]"]
    rows: &models {vertical: Vertical, single_his_rho: Single-market, dual_his_rho: Dual-market}
    note: >-
      The horizontal models take preferences as uniform in each region, at the paper's ρ of −0.131. The value of time,
      a share of the wage, is from the paper's text.
    example: [single_his_rho, "gamma_xi [{}_mean]", "The single market's weight on ξ"]
    differs: >-
      The level of α depends on the units of the goods. We cap the value of every good, where the paper caps air alone,
      and ξ carries most of our price gradient.
  - name: Table V
    title: Identifying MWTP for improved air quality, horizontal models
    uses: [single_his_rho, dual_his_rho]
    columns:
      "ozone: 0 to 10 [{}]": "Percent of households whose bounds are this far apart | $0–10"
      "ozone: 10 to 25 [{}]": "Percent of households whose bounds are this far apart | $10–25"
      "ozone: 25 to 50 [{}]": "Percent of households whose bounds are this far apart | $25–50"
      "ozone: 50 to 75 [{}]": "Percent of households whose bounds are this far apart | $50–75"
      "ozone: 75 to 100 [{}]": "Percent of households whose bounds are this far apart | $75–100"
      "ozone: 100 to 250 [{}]": "Percent of households whose bounds are this far apart | $100–250"
      "ozone: 250 to 500 [{}]": "Percent of households whose bounds are this far apart | $250–500"
    rows: {single_his_rho: Single-market, dual_his_rho: Dual-market}
    scale: {single_his_rho: 100, dual_his_rho: 100}
    note: Bounds on a household's MWTP for one part per billion less ozone, capped at $500 a year, at ρ = −0.131.
    example: [single_his_rho, "ozone: 250 to 500 [{}]", "The percentage with the widest bounds, in the single market,"]
    differs: Bounds are narrow only where a household had many close substitutes, and the public data have fewer communities.
  - name: Table VI
    title: Average per household MWTP for improved air quality, three sorting models
    uses: [cleaner_air_vertical, single_his_rho, dual_his_rho]
    columns:
      "vertical: {} [uniform]": Vertical | MWTP
      "single_his_rho: {} [lower]": Single-market, horizontal | Min
      "single_his_rho: {} [uniform]": Single-market, horizontal | Uniform
      "single_his_rho: {} [upper]": Single-market, horizontal | Max
      "dual_his_rho: {} [lower]": Dual-market, horizontal | Min
      "dual_his_rho: {} [uniform]": Dual-market, horizontal | Uniform
      "dual_his_rho: {} [upper]": Dual-market, horizontal | Max
    rows: {ozone: ""}
    note: Dollars a year for one part per billion less ozone. The horizontal models are at ρ = −0.131, and take ξ as known.
    example: [ozone, "vertical: {} [uniform]", The vertical model's MWTP]
    differs: >-
      The vertical model is false in the stand-in, whose households do value clean air, and there it gets the sign
      wrong. In the public data ozone rises inland, so it also takes the credit for the coast's other amenities.
  - name: Section 5.5
    title: The cap, and Sacramento
    uses: [single_his_rho, dual_his_rho, one_ppb_vertical, one_ppb_single, one_ppb_dual]
    columns: {"{}: ozone [share_capped]": "Households at the cap, %", "{}: ozone [wtp_pe]": MWTP in Sacramento}
    rows: *models
    scale: {"{}: ozone [share_capped]": 100}
    note: The cap is $500 a year. MWTP is in dollars a year for one part per billion less ozone, under uniform preferences.
    example: [single_his_rho, "{}: ozone [share_capped]", "The percentage at the cap, in the single market,"]
    differs: Wider bounds reach the cap more often. The stand-in has no Sacramento.
  - name: Figure 1
    title: Partitioning preference space, horizontal differentiation
    uses: [kuminoff_example]
    differs: Drawn again from the paper's own example.
  - name: Figure 2
    title: Using the Gibbs sampling algorithm to partition preference space
    uses: [kuminoff_example]
    differs: Drawn again from the paper's own example, in which we infer a starting weight on air of 0.3.
  - name: Figure 3
    title: The regional landscape
    uses: [single_his_rho]
    differs: The stand-in's geography is invented.
  - name: Figure 4
    title: Preference regions, single-market vertical case
    uses: [vertical, single_his_rho]
    differs: The paper lists a few communities' intervals of α, and we draw them all.
  - name: Figure 5
    title: Preference regions for three communities, single-market horizontal case
    uses: [single_his_rho]
    differs: We show a cheap, a middling and an expensive community, and not the paper's three.
  - name: Figure 6
    title: Stratification by relative preferences with and without job choices
    uses: [dual_his_rho]
    differs: We show the largest group of neighbours who work in two labour markets.
