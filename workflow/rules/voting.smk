rule voting:
    """Epple, Romer and Sieg's estimator, and the test of myopia."""
    input:
        unpack(area_files),
        stage1=lambda wildcards: shared_stage_file(wildcards.study, wildcards.spec),
    output:
        f"{STAGES}/voting/{{spec}}.json",
    params:
        settings=estimator_settings,
        code=code("voting"),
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
        "../../scripts/voting.py"


rule revote:
    """Welfare when taxes and spending are voted on again, and when spending is held."""
    input:
        unpack(area_files),
        fit=fit_of,
        bootstrap=lambda wildcards: bootstrap_files(wildcards.study, spec_name(wildcards)),
    output:
        f"{STAGES}/revote/{{scenario}}.json",
    params:
        settings=scenario_settings,
        code=code("revote"),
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
        "../../scripts/revote.py"
