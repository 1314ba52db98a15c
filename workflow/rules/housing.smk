rule income_quantiles:
    """Points of each community's income distribution, from brackets, quantiles or microdata."""
    input:
        unpack(reads(INCOMES, tables=TABLES)),
    output:
        INCOMES,
    log:
        f"{STUDY}/logs/income_quantiles/{{variant}}.log",
    resources:
        mem_mb=grows(400, per_megabyte=4),
        runtime=grows(5, per_megabyte=0.01),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule price_index:
    """The price of housing in each community: given, hedonic, or from the Engel curve."""
    input:
        unpack(reads(PRICES, tables=TABLES, incomes=INCOMES)),
    output:
        PRICES,
    log:
        f"{STUDY}/logs/price_index/{{variant}}.log",
    resources:
        mem_mb=grows(800, per_megabyte=16),
        runtime=grows(5, per_megabyte=0.02),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule housing_demand:
    """The price and income elasticities of housing, by OLS and 2SLS."""
    input:
        unpack(reads(DEMAND, tables=TABLES, incomes=INCOMES, prices=PRICES)),
    output:
        DEMAND,
    log:
        f"{STUDY}/logs/housing_demand/{{variant}}.log",
    resources:
        mem_mb=grows(500),
        runtime=grows(5),
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        STAGE
