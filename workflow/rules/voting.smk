rule voting:
    """Epple, Romer and Sieg's estimator, and the test of myopia."""
    input:
        reads("voting"),
    output:
        f"{STAGES}/voting/{{spec}}.json",
    params:
        **job("voting"),
    log:
        f"{STUDY}/logs/voting/{{spec}}.log",
    benchmark:
        f"{STUDY}/logs/voting/{{spec}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(700),
        runtime=scaled(10),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"


rule revote:
    """Welfare when taxes and spending are voted on again, and when spending is held."""
    input:
        reads("revote"),
    output:
        f"{STAGES}/revote/{{scenario}}.json",
    params:
        **job("revote"),
    log:
        f"{STUDY}/logs/revote/{{scenario}}.log",
    benchmark:
        f"{STUDY}/logs/revote/{{scenario}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(1500),
        runtime=scaled(60),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"
