STAGE1 = f"{STAGES}/stage1/{{spec}}.json"
TWO_STAGE = f"{STAGES}/two_stage/{{spec}}.json"
JOINT = f"{STAGES}/joint/{{spec}}.json"
WELFARE = f"{STAGES}/welfare/{{scenario}}.json"


rule stage1:
    """Epple and Sieg's first stage: match income quantiles."""
    input:
        unpack(reads(STAGE1, area=AREA)),
    output:
        STAGE1,
    log:
        f"{STUDY}/logs/stage1/{{spec}}.log",
    resources:
        mem_mb=grows(700),
        runtime=grows(10),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule stage2:
    """Epple and Sieg's second stage, by NLLS or GMM."""
    input:
        unpack(reads(TWO_STAGE, area=AREA, first_stage=STAGE1)),
    output:
        TWO_STAGE,
    log:
        f"{STUDY}/logs/stage2/{{spec}}.log",
    resources:
        mem_mb=grows(700),
        runtime=grows(10),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule joint:
    """Sieg, Smith, Banzhaf and Walsh's joint GMM."""
    input:
        unpack(reads(JOINT, area=AREA)),
    output:
        JOINT,
    log:
        f"{STUDY}/logs/joint/{{spec}}.log",
    resources:
        mem_mb=grows(700),
        runtime=grows(10),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule bootstrap:
    """One batch of replicates of the whole chain, from the price index to the estimates."""
    input:
        unpack(reads(BOOTSTRAP, area=AREA, estimate=ESTIMATE)),
    output:
        BOOTSTRAP,
    log:
        f"{STUDY}/logs/bootstrap/{{spec}}-{{batch}}.log",
    resources:
        mem_mb=grows(900, per_megabyte=16),
        runtime=grows(15, per_megabyte=0.2),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule welfare:
    """New prices, and partial and general equilibrium willingness to pay, for one scenario."""
    input:
        unpack(reads(WELFARE, area=AREA, estimate=[TWO_STAGE, JOINT], replicates=BOOTSTRAP, anchor=ANCHOR, free=WELFARE)),
    output:
        WELFARE,
    log:
        f"{STUDY}/logs/welfare/{{scenario}}.log",
    priority: LAST
    resources:
        mem_mb=grows(1500),
        runtime=grows(30),
    conda:
        ENVIRONMENT
    shell:
        STAGE
