rule voting:
    """Epple, Romer and Sieg's estimator, and the test of myopia."""
    input:
        unpack(area_files),
        stage1=lambda wildcards: shared_stage_file(wildcards.study, wildcards.spec),
    output:
        STAGES + "/voting/{spec}.json",
    params:
        settings=estimator_settings,
        code=code("voting"),
    log:
        STUDY + "/logs/voting/{spec}.log",
    benchmark:
        STUDY + "/logs/voting/{spec}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/voting.py"


rule revote:
    """Welfare when taxes and spending are voted on again, and when spending is held."""
    input:
        unpack(area_files),
        fit=fit_of,
        bootstrap=lambda wildcards: bootstrap_files(wildcards.study, spec_name(wildcards)),
    output:
        STAGES + "/revote/{scenario}.json",
    params:
        settings=scenario_settings,
        code=code("revote"),
    log:
        STUDY + "/logs/revote/{scenario}.log",
    benchmark:
        STUDY + "/logs/revote/{scenario}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/revote.py"
