rule income_quantiles:
    """Points of each community's income distribution, from brackets, quantiles or microdata."""
    input:
        reads("income_quantiles"),
    output:
        f"{DATA}/incomes.json",
    params:
        **job("income_quantiles"),
    log:
        f"{STUDY}/logs/income_quantiles/{{variant}}.log",
    benchmark:
        f"{STUDY}/logs/income_quantiles/{{variant}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(400, per_megabyte=4),
        runtime=scaled(5, per_megabyte=0.01),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"


rule price_index:
    """The price of housing in each community: given, hedonic, or from the Engel curve."""
    input:
        reads("price_index"),
    output:
        f"{DATA}/prices.json",
    params:
        **job("price_index"),
    log:
        f"{STUDY}/logs/price_index/{{variant}}.log",
    benchmark:
        f"{STUDY}/logs/price_index/{{variant}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(800, per_megabyte=16),
        runtime=scaled(5, per_megabyte=0.02),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"


rule housing_demand:
    """The price and income elasticities of housing, by OLS and 2SLS."""
    input:
        reads("housing_demand"),
    output:
        f"{DATA}/demand.json",
    params:
        **job("housing_demand"),
    log:
        f"{STUDY}/logs/housing_demand/{{variant}}.log",
    benchmark:
        f"{STUDY}/logs/housing_demand/{{variant}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(500),
        runtime=scaled(5),
    localrule: True
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"
