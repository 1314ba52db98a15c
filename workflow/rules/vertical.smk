rule stage1:
    """Epple and Sieg's first stage: match income quantiles."""
    input:
        reads("stage1"),
    output:
        f"{STAGES}/stage1/{{spec}}.json",
    params:
        **job("stage1"),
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
        "../../scripts/stage.py"


rule stage2:
    """Epple and Sieg's second stage, by NLLS or GMM."""
    input:
        reads("stage2"),
    output:
        f"{STAGES}/two_stage/{{spec}}.json",
    params:
        **job("stage2"),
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
        "../../scripts/stage.py"


rule joint:
    """Sieg, Smith, Banzhaf and Walsh's joint GMM."""
    input:
        reads("joint"),
    output:
        f"{STAGES}/joint/{{spec}}.json",
    params:
        **job("joint"),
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
        "../../scripts/stage.py"


rule bootstrap:
    """One batch of replicates of the whole chain, from the price index to the estimates."""
    input:
        reads("bootstrap"),
    output:
        f"{STAGES}/bootstrap/{{spec}}/{{batch}}.json",
    params:
        **job("bootstrap"),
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
        "../../scripts/stage.py"


rule welfare:
    """New prices, and partial and general equilibrium willingness to pay, for one scenario."""
    input:
        reads("welfare"),
    output:
        f"{STAGES}/welfare/{{scenario}}.json",
    params:
        **job("welfare"),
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
        "../../scripts/stage.py"
