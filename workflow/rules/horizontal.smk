rule common_tastes:
    """The unobserved good xi, the caps on MWTP, and rho."""
    input:
        reads("common_tastes"),
    output:
        f"{STAGES}/common_tastes/{{spec}}.json",
    params:
        **job("common_tastes"),
    log:
        f"{STUDY}/logs/common_tastes/{{spec}}.log",
    benchmark:
        f"{STUDY}/logs/common_tastes/{{spec}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(800),
        runtime=scaled(15),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"


rule partition:
    """Draw from every region of preference space in one income bin."""
    input:
        reads("partition"),
    output:
        directory(f"{STAGES}/partition/{{spec}}/{{batch}}"),
    params:
        **job("partition"),
    log:
        f"{STUDY}/logs/partition/{{spec}}-{{batch}}.log",
    benchmark:
        f"{STUDY}/logs/partition/{{spec}}-{{batch}}.tsv"
    # Bins side by side use cores better than threads in one bin. With cores to spare, use --set-threads partition=4.
    threads: 1
    resources:
        mem_mb=scaled(1000),
        runtime=scaled(20),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"


rule partition_summary:
    """Distributions of preferences, and bounds on MWTP."""
    input:
        reads("partition_summary"),
    output:
        f"{STAGES}/{{model,horizontal|dual_market}}/{{spec}}.json",
    params:
        **job("partition_summary"),
    log:
        f"{STUDY}/logs/partition_summary/{{model}}-{{spec}}.log",
    benchmark:
        f"{STUDY}/logs/partition_summary/{{model}}-{{spec}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(2000),
        runtime=scaled(10),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"


rule wtp_bounds:
    """Bounds on willingness to pay for one scenario, and its general equilibrium under uniform preferences."""
    input:
        reads("wtp_bounds"),
    output:
        f"{STAGES}/wtp_bounds/{{scenario}}.json",
    params:
        **job("wtp_bounds"),
    log:
        f"{STUDY}/logs/wtp_bounds/{{scenario}}.log",
    benchmark:
        f"{STUDY}/logs/wtp_bounds/{{scenario}}.tsv"
    threads: RUN.scale.threads
    resources:
        mem_mb=scaled(2000),
        runtime=scaled(20),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"
