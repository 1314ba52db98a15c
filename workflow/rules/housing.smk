rule income_quantiles:
    """Points of each community's income distribution, from brackets, quantiles or microdata."""
    input:
        tables=DATA + "/tables",
    output:
        DATA + "/incomes.json",
    params:
        code=code("income_quantiles"),
    log:
        STUDY + "/logs/income_quantiles/{variant}.log",
    benchmark:
        STUDY + "/logs/income_quantiles/{variant}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/income_quantiles.py"


rule price_index:
    """The price of housing in each community: given, hedonic, or from the Engel curve."""
    input:
        tables=DATA + "/tables",
        incomes=DATA + "/incomes.json",
    output:
        DATA + "/prices.json",
    params:
        settings=study_slice("hedonic", "user_cost", "assumed"),
        code=code("price_index"),
    log:
        STUDY + "/logs/price_index/{variant}.log",
    benchmark:
        STUDY + "/logs/price_index/{variant}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/price_index.py"


rule housing_demand:
    """The price and income elasticities of housing, by OLS and 2SLS."""
    input:
        tables=DATA + "/tables",
        incomes=DATA + "/incomes.json",
        prices=DATA + "/prices.json",
    output:
        DATA + "/demand.json",
    params:
        settings=study_slice("demand", "assumed"),
        code=code("housing_demand"),
    log:
        STUDY + "/logs/housing_demand/{variant}.log",
    benchmark:
        STUDY + "/logs/housing_demand/{variant}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/housing_demand.py"
