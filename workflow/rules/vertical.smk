rule stage1:
    """Epple and Sieg's first stage: match income quantiles."""
    input:
        kernels_used("stage1"),
        unpack(area_files),
    output:
        f"{STAGES}/stage1/{{spec}}.json",
    params:
        settings=lambda wildcards: as_json(stage1=spec_of(wildcards).shared_stage(), seed=study_of(wildcards).seed),
        code=code("stage1"),
    log:
        f"{STUDY}/logs/stage1/{{spec}}.log",
    benchmark:
        f"{STUDY}/logs/stage1/{{spec}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(700),
        runtime=scaled(10),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage1.py"


rule stage2:
    """Epple and Sieg's second stage, by NLLS or GMM."""
    input:
        unpack(area_files),
        stage1=lambda wildcards: shared_stage_file(wildcards.study, wildcards.spec),
    output:
        f"{STAGES}/two_stage/{{spec}}.json",
    params:
        settings=estimator_settings,
        code=code("stage2"),
    log:
        f"{STUDY}/logs/stage2/{{spec}}.log",
    benchmark:
        f"{STUDY}/logs/stage2/{{spec}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(700),
        runtime=scaled(10),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage2.py"


rule joint:
    """Sieg, Smith, Banzhaf and Walsh's joint GMM."""
    input:
        kernels_used("joint"),
        unpack(area_files),
    output:
        f"{STAGES}/joint/{{spec}}.json",
    params:
        settings=estimator_settings,
        code=code("joint"),
    log:
        f"{STUDY}/logs/joint/{{spec}}.log",
    benchmark:
        f"{STUDY}/logs/joint/{{spec}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(700),
        runtime=scaled(10),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/joint.py"


rule bootstrap:
    """One batch of replicates of the whole chain, from the price index to the estimates."""
    input:
        unpack(area_files),
        fit=fit_of,
    output:
        f"{STAGES}/bootstrap/{{spec}}/{{batch}}.json",
    params:
        settings=bootstrap_settings,
        code=code("bootstrap"),
    log:
        f"{STUDY}/logs/bootstrap/{{spec}}-{{batch}}.log",
    benchmark:
        f"{STUDY}/logs/bootstrap/{{spec}}-{{batch}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(900, per_megabyte=16),
        runtime=scaled(15, per_megabyte=0.2),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/bootstrap.py"


rule welfare:
    """New prices, and partial and general equilibrium willingness to pay, for one scenario."""
    input:
        unpack(area_files),
        fit=fit_of,
        bootstrap=lambda wildcards: bootstrap_files(wildcards.study, spec_name(wildcards)),
    output:
        f"{STAGES}/welfare/{{scenario}}.json",
    params:
        settings=scenario_settings,
        code=code("welfare"),
    log:
        f"{STUDY}/logs/welfare/{{scenario}}.log",
    benchmark:
        f"{STUDY}/logs/welfare/{{scenario}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(1500),
        runtime=scaled(30),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/welfare.py"
