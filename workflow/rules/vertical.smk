def estimator_settings(wildcards):
    study = study_of(wildcards)
    return as_json(spec=without_bootstrap(spec_of(wildcards)), seed=study.seed, bads=study.bads)


def bootstrap_settings(wildcards):
    spec = without_bootstrap(spec_of(wildcards))
    study = STUDIES[wildcards.study].variant(spec.variant)
    keys = {key: getattr(study, key) for key in ("name", "seed", "hedonic", "user_cost", "assumed", "demand")}
    numbers = bootstrap_batches(wildcards.study, wildcards.spec)[int(wildcards.batch)]
    return as_json(study=keys | {"specifications": {wildcards.spec: spec}}, numbers=numbers)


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
        settings=lambda wildcards: as_json(stage1=spec_of(wildcards).shared_stage(), seed=study_of(wildcards).seed),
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
        stage1=lambda wildcards: shared_stage_file(wildcards.study, wildcards.spec),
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


rule joint:
    """Sieg, Smith, Banzhaf and Walsh's joint GMM."""
    input:
        kernels_used("joint"),
        unpack(area_files),
    output:
        STAGES + "/joint/{spec}.json",
    params:
        settings=estimator_settings,
        code=code("joint"),
    log:
        STUDY + "/logs/joint/{spec}.log",
    benchmark:
        STUDY + "/logs/joint/{spec}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/joint.py"


rule bootstrap:
    """One batch of replicates of the whole chain, from the price index to the estimates."""
    input:
        unpack(area_files),
        fit=fit_of,
    output:
        STAGES + "/bootstrap/{spec}/{batch}.json",
    params:
        settings=bootstrap_settings,
        code=code("bootstrap"),
    log:
        STUDY + "/logs/bootstrap/{spec}-{batch}.log",
    benchmark:
        STUDY + "/logs/bootstrap/{spec}-{batch}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/bootstrap.py"


rule welfare:
    """New prices, and partial and general equilibrium willingness to pay, for one scenario."""
    input:
        unpack(area_files),
        fit=fit_of,
        bootstrap=lambda wildcards: bootstrap_files(wildcards.study, spec_name(wildcards)),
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
