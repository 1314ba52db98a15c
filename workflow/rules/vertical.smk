def estimator_settings(wildcards):
    study = study_of(wildcards)
    return as_json(spec=spec_of(wildcards), seed=study.seed, bads=study.bads)


def scenario_settings(wildcards):
    return as_json(spec=spec_of(wildcards), scenario=study_of(wildcards).scenarios[wildcards.scenario])


rule stage1:
    """Epple and Sieg's first stage: match income quantiles."""
    input:
        kernels_used("stage1"),
        unpack(area_files),
    output:
        STAGES + "/stage1/{spec}.json",
    params:
        settings=lambda wildcards: as_json(stage1=spec_of(wildcards).stage1(), seed=study_of(wildcards).seed),
        code=code("stage1"),
    log:
        STUDY + "/logs/stage1/{spec}.log",
    benchmark:
        STUDY + "/logs/stage1/{spec}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/stage1.py"


rule stage2:
    """Epple and Sieg's second stage, by NLLS or GMM."""
    input:
        unpack(area_files),
        stage1=lambda wildcards: stage1_file(wildcards.study, wildcards.spec),
    output:
        STAGES + "/two_stage/{spec}.json",
    params:
        settings=estimator_settings,
        code=code("stage2"),
    log:
        STUDY + "/logs/stage2/{spec}.log",
    benchmark:
        STUDY + "/logs/stage2/{spec}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/stage2.py"


rule welfare:
    """New prices, and partial and general equilibrium willingness to pay, for one scenario."""
    input:
        unpack(area_files),
        fit=fit_of,
    output:
        STAGES + "/welfare/{scenario}.json",
    params:
        settings=scenario_settings,
        code=code("welfare"),
    log:
        STUDY + "/logs/welfare/{scenario}.log",
    benchmark:
        STUDY + "/logs/welfare/{scenario}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/welfare.py"
