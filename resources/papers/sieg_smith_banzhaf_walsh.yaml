topic: Clean air in general equilibrium
edition: We follow the International Economic Review of 2004.
question: >-
  What is a large fall in ozone worth, once households move and housing prices adjust, and who gains? The paper values
  the fall from 1990 to 1995 in the 93 school districts around Los Angeles.
public_data: >-
  We have 92 districts in the Census of 1990. Block groups' median values stand for the paper's sales, test scores are
  of 1999, and ozone is a year's fourth-highest reading, where the paper has the mean of the top 30 hours. These data
  reject the model's overidentifying restrictions, and the size of the benefit is fragile, so a close match in a number
  is no replication.
findings_use: [ozone_1995]
findings:
  - finding: Partial and general equilibrium values differ greatly from place to place.
    statistic: "Mean over districts of the gap between WTP_{GE} and WTP_{PE}, as a share of WTP_{PE}"
    measure: gap_by_district
    published: 0.5
    above: 0.2
  - finding: For the whole area, partial equilibrium understates the benefit.
    statistic: "WTP_{GE} / WTP_{PE} in the study area"
    measure: ratio_in_area
    published: 1.13
    above: 1
  - finding: General equilibrium changes who gains, since inland renters lose part of their benefit to higher rents.
    statistic: "WTP_{GE} / WTP_{PE} in Riverside or San Bernardino, whichever is greater"
    measure: ratio_inland
    published: 0.50
    below: 1
  - finding: Prices rise where the air improves most, and fall where it improves least.
    statistic: Correlation over districts of the fall in ozone and the change in price
    measure: prices_follow_ozone
    above: 0
  - finding: Owners in the inland counties gain from higher rents.
    statistic: Rise in a year's rent in Riverside or San Bernardino, whichever is less
    measure: rents_inland
    published: 376
    above: 0
  - finding: The elasticity of housing supply hardly matters.
    statistic: "WTP_{GE} at an elasticity of 2, over that at 0"
    measure: effect_of_supply
    published: 0.94
    above: 0.9
    below: 1.1
exhibits:
  - name: Table 1
    title: Descriptive statistics of the housing sample
    uses: [data]
    columns: {Sim County A: Los Angeles, Sim County B: Orange, Sim County C: Riverside, Sim County D: San Bernardino, Sim County E: Ventura}
    rows:
      sales: Number of observations
      price: Market value of house
      bathrooms: Number of bathrooms
      bedrooms: Number of bedrooms
      lot: Lot size (square feet)
      sqft: Building size (square feet)
      pool: Swimming pool (proportion)
      fireplace: Fireplaces (proportion)
      age: Age
      coast_1_mile: One mile of coast (proportion)
      coast_3_miles: Three miles of coast (proportion)
      commute: Commute time (minutes)
    note: Counts and unweighted means.
    example: [price, Sim County A, A house's value in Los Angeles County]
    differs: >-
      The stand-in's values follow from its districts' prices and incomes, and are not fitted to this table. A public
      observation is a block group, with its owners' median value.
  - name: Table 2
    title: Descriptive statistics for the school districts
    uses: [data]
    columns: {mean: Mean, sd: SD, min: Minimum, max: Maximum}
    rows:
      share: Community size
      test_score: Test score
      ozone: Ozone
      ozone_exceedances: Ozone exceedances
      pm10: "PM_{10}"
      crime: Crime
      price: Price (owner weight)
      price_unweighted: Price (unweighted)
      income_25: Income 25
      income_50: Income 50
      income_75: Income 75
      rent_25: Housing 25
      rent_50: Housing 50
      rent_75: Housing 75
    note: Unweighted statistics of the districts. Ozone is in parts per million, and money in dollars a year.
    example: [income_50, mean, The districts' median income]
    differs: >-
      The stand-in's incomes follow column IV of Table 3, which implies higher incomes than this table has. Public test
      scores are rescaled to about the paper's mean, and the public measure of ozone is a lower one.
  - name: Table 3
    title: Parameter estimates
    uses: [column_1, column_2, column_3, column_4, column_5, column_6, column_7]
    columns:
      column_1: Unweighted sample | I
      column_2: Unweighted sample | II
      column_3: Owner-weighted sample | III
      column_4: Owner-weighted sample | IV
      column_5: Owner-weighted sample | V
      column_6: Owner-weighted sample | VI
      column_7: Owner-weighted sample | VII
    rows:
      mu_y: "μ_{y}"
      sigma_y: "σ_{y}"
      mu_alpha: "μ_{α}"
      sigma_alpha: "σ_{α}"
      lambda: "λ"
      nu: "ν"
      eta: "η"
      beta: "β"
      rho: "ρ"
      g1: "g_{0}"
      gamma_ozone: "γ_{1}"
      gamma_crime: "γ_{2}"
      observations: Communities
    foot: 1
    note: >-
      GMM on the quartiles of housing expenditure and the index of public goods, and on those of income too in columns
      II, IV, V and VII. Our standard errors, in parentheses, are a jackknife's over districts.
    example: [nu, column_4, "The income elasticity ν in column IV"]
    differs: >-
      Column IV generates the stand-in, so only that column should recover the published values. Block groups' medians
      hide the spread of house values, which probably lowers the public ν and raises β.
  - name: Table 4
    title: Comparative evaluation of benefit measures
    uses: [ozone_1995]
    columns:
      "{}, 0 [change_ozone]": "No supply response | I Δozone"
      "{}, 0 [wtp_pe]": "No supply response | II WTP_{PE}"
      "{}, 0 [wtp_ge]": "No supply response | III WTP_{GE}"
      "{}, 0 [mwtp_ozone]": "No supply response | IV MWTP"
      "{}, 0 [g_change]": "No supply response | V Δg"
      "{}, 0 [price_change]": "No supply response | VI Δp"
      "{}, 0 [wtp_ge_over_income]": "No supply response | VII WTP_{GE}/y"
      "{}, 2 [wtp_ge]": "τ = 2 | VIII WTP_{GE}"
    rows: &counties
      Study area: Study area
      Sim County A: Los Angeles
      Sim County B: Orange
      Sim County C: Riverside
      Sim County D: San Bernardino
      Sim County E: Ventura
    scale: {"{}, 0 [change_ozone]": -1}
    note: >-
      Means over the households who first lived in each county, in dollars of 1990 a year, from column IV of Table 3.
      MWTP is for one part per billion less ozone. Our standard errors, in parentheses, are by the delta method.
    example: [Study area, "{}, 0 [wtp_ge]", "The area's WTP_{GE}"]
    differs: >-
      Ozone falls less in the stand-in than in the paper. The public data give ozone a larger weight and a smaller
      fall, and their WTP_{GE} is nearly equal across counties, which the paper's is not.
  - name: Table 5
    title: "Household relocation and welfare analysis: Long Beach"
    uses: [ozone_1995]
    columns: {price_after: "p_{2}", g_after: "g_{2}", share_of_origin: Share of population, wtp_ge: "WTP_{GE}", wtp_pe: "WTP_{PE}"}
    rows:
      Covina Valley: Covina Valley
      Oxnard Union High: Oxnard Union High
      Long Beach: Long Beach
      Hacienda La Puente: Hacienda La Puente
      Whittier Union High: Whittier Union High
      "*": "{}"
    note: Where the households of Long Beach live in the new equilibrium, with no supply response, and what they would pay a year.
    example: [Long Beach, share_of_origin, The share who stay]
    differs: >-
      Households go to the districts next to their own in the ranking by price, so other prices send them elsewhere.
      In the public data nobody stays, and Long Beach's ozone rose, which makes WTP_{PE} negative. The stand-in has no
      Long Beach.
  - name: Table 6
    title: Rents
    uses: [ozone_1995]
    columns: {"{}, 0 [rent_change]": "τ = 0", "{}, 1 [rent_change]": "τ = 1", "{}, 2 [rent_change]": "τ = 2"}
    rows: *counties
    note: The mean change in a year's rent of the first home, in dollars, at each elasticity of supply τ.
    example: [Sim County C, "{}, 0 [rent_change]", The change in Riverside]
    differs: Rents follow the value of the change in ozone, which is larger in the public data.
  - name: Table 7
    title: Effects of sample weights and choice sets on welfare
    uses: [unweighted, split]
    panels: {"Table 7, unweighted prices": Unweighted prices (93), "Table 7, 103 districts": Owner-weighted prices (103)}
    columns:
      "{}, 0 [g_change]": "Δg"
      "{}, 0 [price_change]": "Δp"
      "{}, 0 [wtp_ge]": "WTP_{GE}"
      "{}, 0 [wtp_pe]": "WTP_{PE}"
      "{}, 0 [rent_change]": "ΔRents"
    rows: *counties
    note: As in Table 4, from columns II and VII of Table 3. Our standard errors, in parentheses, are by the delta method.
    example: [Study area, "{}, 0 [wtp_ge]", "Without weights, the area's WTP_{GE}"]
    differs: >-
      The paper's weights double WTP, because its sales over-represent new and small houses. The stand-in prices a
      house's characteristics alike everywhere, and block groups are no selected sample, so weights matter less in both.
  - name: Section 6
    title: How far MWTP falls after the policy
    uses: [ozone_1995]
    columns: {fall: "Fall, %"}
    rows: {Least fall: Least, Greatest fall: Greatest}
    scale: {fall: 100}
    note: The range over counties of the fall in mean MWTP, from the first home to the new one.
    example: [Greatest fall, fall, "The greatest fall, in percent,"]
    differs: The paper says only that MWTP falls by 2 to 13%, which we take to be its range over the counties.
  - name: Section 7
    title: Correlations of the unobserved good with the residents' characteristics
    uses: [column_4]
    columns: {column_4: Correlation}
    rows: {no_diploma: Without a high school degree, graduates: With at least college, with_children: Married with children}
    note: Correlations over districts with the residual of the public good in column IV of Table 3.
    example: [graduates, column_4, The correlation with graduates]
    differs: The stand-in has no peer effects. A large public correlation suggests that they, or another amenity, are omitted.
  - name: Figure 1
    title: Comparison of choice sets
    uses: [ozone_1995]
    differs: The public good is in units of test scores and its level is loosely estimated, so compare the shapes and not the axes.
