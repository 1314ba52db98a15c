stage(
    "income_quantiles",
    "Points of each community's income distribution, from brackets, quantiles or microdata.",
    f"{DATA}/incomes.json",
    mem_mb=grows(400, per_megabyte=4),
    runtime=grows(5, per_megabyte=0.01),
)

stage(
    "price_index",
    "The price of housing in each community: given, hedonic, or from the Engel curve.",
    f"{DATA}/prices.json",
    mem_mb=grows(800, per_megabyte=16),
    runtime=grows(5, per_megabyte=0.02),
)

stage(
    "housing_demand",
    "The price and income elasticities of housing, by OLS and 2SLS.",
    f"{DATA}/demand.json",
    mem_mb=500,
    runtime=5,
    local=True,
)
