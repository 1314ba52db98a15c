topic: Demand curves from house prices
edition: We follow the working paper.
question: >-
  Can a buyer's demand curve for an amenity be estimated from house prices without instruments, and does its slope
  matter? The paper values changes in violent crime around San Francisco Bay from 1994 to 2000.
public_data: >-
  We have a sample of 1,412 Californian mortgages of 2014-17, with each buyer's income and race. The loan stands for the
  price, there are no characteristics of houses, and effects are for counties and not tracts.
findings_use: [crime]
findings:
  - finding: Violent crime lowers house prices.
    statistic: "Its coefficient in Table 6, as a mean over the years, times 1,000"
    measure: coefficient_of_crime
    published: -0.72
    below: 0
  - finding: The demand for safety slopes downward.
    statistic: The slope of MWTP in Table 8
    measure: slope
    published: -0.1008
    below: 0
  - finding: Rosen's method gives that slope the other sign.
    statistic: Rosen's slope in Table 8
    measure: rosens_slope
    published: 0.0035
    above: 0
  - finding: Richer buyers would pay more for safety.
    statistic: The coefficient of income in Table 8
    measure: effect_of_income
    published: -0.0581
    below: 0
  - finding: A constant MWTP overstates the gain from less crime.
    statistic: The mean gain in Table 9, over that with a horizontal MWTP
    measure: ratio_of_gains
    published: 0.68
    below: 1
  - finding: A constant MWTP understates the loss from more crime.
    statistic: The mean loss in Table 9, over that with a horizontal MWTP
    measure: ratio_of_losses
    published: 1.65
    above: 1
exhibits:
  - name: Table 1
    title: "Bishop-Timmins results (common α_{1})"
    uses: [monte_carlo]
    columns: &moments
      mean_intercept: "mean(α_{1})"
      mean_slope: "mean(α_{2})"
      mean_sigma: "mean(σ)"
      sd_intercept: "std(α_{1})"
      sd_slope: "std(α_{2})"
      sd_sigma: "std(σ)"
    rows: &designs
      J=2 g1=1 g2=0: "j = 2, γ_{1} = 1, γ_{2} = 0"
      J=2 g1=2 g2=0: "j = 2, γ_{1} = 2, γ_{2} = 0"
      J=2 g1=3 g2=0: "j = 2, γ_{1} = 3, γ_{2} = 0"
      J=2 g1=1 g2=1: "j = 2, γ_{1} = γ_{2} = 1"
      J=2 g1=2 g2=2: "j = 2, γ_{1} = γ_{2} = 2"
      J=2 g1=3 g2=3: "j = 2, γ_{1} = γ_{2} = 3"
      J=5 g1=1 g2=1: "j = 5, γ_{1} = γ_{2} = 1"
      J=5 g1=2 g2=2: "j = 5, γ_{1} = γ_{2} = 2"
      J=5 g1=3 g2=3: "j = 5, γ_{1} = γ_{2} = 3"
      J=10 g1=1 g2=1: "j = 10, γ_{1} = γ_{2} = 1"
      J=10 g1=2 g2=2: "j = 10, γ_{1} = γ_{2} = 2"
      J=10 g1=3 g2=3: "j = 10, γ_{1} = γ_{2} = 3"
      J=50 g1=1 g2=1: "j = 50, γ_{1} = γ_{2} = 1"
      J=50 g1=2 g2=2: "j = 50, γ_{1} = γ_{2} = 2"
      J=50 g1=3 g2=3: "j = 50, γ_{1} = γ_{2} = 3"
    note: &truth "1,000 repetitions of 5,000 buyers in j markets. The true values are α_{1} = 3, α_{2} = −0.3 and σ = 0.5."
    differs: &design >-
      We run the paper's simulation again with our own random numbers. Its gradients must be evenly spaced and fixed,
      and not drawn at random as the paper prints, or the numbers do not match.
  - name: Table 2
    title: "Rosen results (common α_{1})"
    uses: [monte_carlo]
    columns: *moments
    rows: *designs
    note: *truth
    differs: *design
  - name: Table 3
    title: "Bishop-Timmins results (market-specific α_{1,j})"
    uses: [monte_carlo]
    columns: {mean_slope: "mean(α_{2})", mean_sigma: "mean(σ)", sd_slope: "std(α_{2})", sd_sigma: "std(σ)"}
    rows: *designs
    note: "1,000 repetitions of 5,000 buyers in j markets. The true values are α_{2} = −0.3 and σ = 0.5."
    differs: *design
  - name: Table 4
    title: Property transactions summary statistics
    uses: [crime]
    columns: {mean: Mean, sd: Std. dev.}
    rows:
      price: Price
      year_built: Year built
      lot: Lot size (sq. ft)
      sqft: Square footage
      bathrooms: Number bathrooms
      bedrooms: Number bedrooms
      property_crime: Property crimes
      violent_crime: Violent crimes
    note: Crimes are for 100,000 residents. The paper's prices are in dollars of 2000, and the public ones are loans in current dollars.
    example: [violent_crime, mean, Mean violent crime]
    differs: The stand-in's buyers choose their level of crime from the published MWTP function. The public data cover the whole state.
  - name: Table 5
    title: Buyer summary statistics
    uses: [crime]
    columns:
      mean: Full sample | Mean
      sd: Full sample | Std. dev.
      "1999: {} [mean]": 1999 sample | Mean
      "1999: {} [sd]": 1999 sample | Std. dev.
    rows:
      price: Price
      violent_crime: Violent crime
      income: Income
      white: White
      asian: Asian
      black: Black
      hispanic: Hispanic
      buyers: Buyers
    scale: {income: 1000}
    foot: 1
    note: In the public data, the buyers of 2016 stand for those of 1999.
    example: [hispanic, mean, The share of Hispanic buyers]
    differs: The stand-in's buyers are drawn to match this table. The public data cover the whole state, two decades later.
  - name: Table 6
    title: Hedonic price function estimates
    uses: [crime]
    columns:
      year_built: Year built
      lot: Lot size
      sqft: Sq. footage
      bathrooms: Bathrooms
      bedrooms: Bedrooms
      property_crime: Prop. crime
      violent_crime: Violent crime
    rows: &years {"1994": "1994", "1995": "1995", "1996": "1996", "1997": "1997", "1998": "1998", "1999": "1999", "2000": "2000", "*": "{}"}
    note: >-
      A regression of log price for each year, with effects for tracts, or for counties in the public data. Our standard
      errors, in parentheses, are clustered by those places.
    example: ["1999", violent_crime, The coefficient of violent crime in 1999]
    differs: >-
      This table generates the stand-in, which should recover it. The public data have no characteristics of houses, so
      crime there also stands for smaller homes.
  - name: Table 7
    title: Variation in the implicit price of violent crime
    uses: [implicit_prices_example, crime]
    columns: {value: From the printed Table 6, estimated: Estimated}
    rows: *years
    note: Dollars a year for one more crime among 100,000 residents, at an annual rate of 5% of the price.
    example: ["1999", estimated, The estimated price in 1999]
    differs: >-
      The first of our columns needs no data, and matches to within Table 6's rounding. Our estimates are means over
      each year's houses, where the paper uses the mean price of all years.
  - name: Table 8
    title: MWTP function estimates
    uses: [crime]
    columns: {likelihood: Bishop-Timmins, rosen: Rosen}
    rows:
      slope: Violent crime
      buyer_income: Income (/1000)
      buyer_asian: Asian
      buyer_black: Black
      buyer_hispanic: Hispanic
      constant: Constant
      "1995": 1995 dummy
      "1996": 1996 dummy
      "1997": 1997 dummy
      "1998": 1998 dummy
      "1999": 1999 dummy
      "2000": 2000 dummy
      "*": "{} dummy"
      sigma: "σ_{ν}"
      observations: Buyers
    foot: 1
    note: >-
      Maximum likelihood, and Rosen's regression of implicit price on crime. Our standard errors, in parentheses, are
      clustered by tract or county and carry those of Table 6.
    example: [slope, likelihood, The slope of MWTP]
    differs: >-
      The first column generates the stand-in. The public sample is so small that its slope has no lower bound, and the
      noise in its price gradients makes that slope too steep.
  - name: Table 9
    title: WTP for non-marginal changes in violent crime
    uses: [crime_2000]
    columns:
      gain_mean: Buyers with reductions | Average
      gain_sd: Buyers with reductions | Std. dev.
      loss_mean: Buyers with increases | Average
      loss_sd: Buyers with increases | Std. dev.
    rows: {likelihood: Bishop-Timmins, rosen: Rosen, constant: Horizontal MWTP, buyers: Buyers}
    foot: 1
    note: >-
      Dollars a year, for the change in crime that the buyers of 1999 met in the next year. In the public data they are
      the buyers of 2016.
    example: [likelihood, gain_mean, The mean gain]
    differs: >-
      The public data's first row rests on a slope that has no lower bound, so its size should not be quoted.
      The stand-in's changes in crime are invented, and the public ones are of another year. So compare the
      order of the three methods, and not the levels.
  - name: Figure 1
    title: Locations of crime-reporting cities
    uses: [data]
    differs: The stand-in's geography is invented. The public data cover the whole of California.
  - name: Figure 2
    title: Distribution of violent crime rates
    uses: [crime]
    differs: The stand-in's rates follow from normal tastes, cut off at zero. The public ones are weighted means of cities' rates.
  - name: Figure 3
    title: Time variation in violent crime rates
    uses: [crime]
    differs: Crime fell in the paper's years, as it does in the stand-in. The public data are of 2014-17.
  - name: Figure 4
    title: Distribution of one-year violent crime rate changes
    uses: [crime_2000]
    differs: The stand-in's changes are invented. The public ones are those that the buyers of 2016 met in 2017.
