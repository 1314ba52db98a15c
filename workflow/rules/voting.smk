VOTING = f"{STAGES}/voting/{{spec}}.json"
REVOTE = f"{STAGES}/revote/{{scenario}}.json"


rule voting:
    """Epple, Romer and Sieg's estimator, and the test of myopia."""
    input:
        unpack(reads(VOTING, area=AREA, first_stage=STAGE1)),
    output:
        VOTING,
    log:
        f"{STUDY}/logs/voting/{{spec}}.log",
    resources:
        mem_mb=grows(700),
        runtime=grows(10),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule revote:
    """Welfare when taxes and spending are voted on again, and when spending is held."""
    input:
        unpack(reads(REVOTE, area=AREA, estimate=VOTING, replicates=BOOTSTRAP)),
    output:
        REVOTE,
    log:
        f"{STUDY}/logs/revote/{{scenario}}.log",
    priority: LAST
    resources:
        mem_mb=grows(1500),
        runtime=grows(60),
    conda:
        ENVIRONMENT
    shell:
        STAGE
