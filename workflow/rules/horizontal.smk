rule common_tastes:
    """The unobserved good xi, the caps on MWTP, and rho."""
    input:
        kernels_used("common_tastes"),
        unpack(area_files),
    output:
        f"{STAGES}/common_tastes/{{spec}}.json",
    params:
        settings=tastes_settings,
        code=code("common_tastes"),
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
        "../../scripts/common_tastes.py"


rule partition:
    """Draw from every region of preference space in one income bin."""
    input:
        unpack(partition_inputs),
    output:
        directory(f"{STAGES}/partition/{{spec}}/{{batch}}"),
    params:
        settings=partition_settings,
        code=code("partition"),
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
        "../../scripts/partition.py"


rule partition_summary:
    """Distributions of preferences, and bounds on MWTP."""
    input:
        unpack(partition_inputs),
        bins=partition_bins,
    output:
        f"{STAGES}/{{model,horizontal|dual_market}}/{{spec}}.json",
    params:
        settings=partition_settings,
        code=code("partition_summary"),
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
        "../../scripts/partition_summary.py"


rule wtp_bounds:
    """Bounds on partial equilibrium willingness to pay for one scenario."""
    input:
        unpack(partition_inputs),
        bins=partition_bins,
        fit=fit_of,
    output:
        f"{STAGES}/wtp_bounds/{{scenario}}.json",
    params:
        settings=partition_settings,
        code=code("wtp_bounds"),
    log:
        f"{STUDY}/logs/wtp_bounds/{{scenario}}.log",
    benchmark:
        f"{STUDY}/logs/wtp_bounds/{{scenario}}.tsv"
    threads: SCALE["threads"]
    resources:
        mem_mb=scaled(2000),
        runtime=scaled(20),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/wtp_bounds.py"
