rule hedonic_gradient:
    """Sample cuts, and each market's hedonic price function."""
    input:
        reads("hedonic_gradient"),
    output:
        directory(f"{STAGES}/gradient/{{spec}}"),
    params:
        **job("hedonic_gradient"),
    log:
        f"{STUDY}/logs/hedonic_gradient/{{spec}}.log",
    benchmark:
        f"{STUDY}/logs/hedonic_gradient/{{spec}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(800, per_megabyte=20),
        runtime=scaled(5, per_megabyte=0.02),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"


rule mwtp_function:
    """Bishop and Timmins's likelihood, with Rosen's second stage beside it."""
    input:
        reads("mwtp_function"),
    output:
        f"{STAGES}/mwtp/{{spec}}.json",
    params:
        **job("mwtp_function"),
    log:
        f"{STUDY}/logs/mwtp_function/{{spec}}.log",
    benchmark:
        f"{STUDY}/logs/mwtp_function/{{spec}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(1000, per_megabyte=20),
        runtime=scaled(5, per_megabyte=0.02),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"


rule wtp_function:
    """Willingness to pay for one scenario, under each buyer's own MWTP function."""
    input:
        reads("wtp_function"),
    output:
        f"{STAGES}/wtp_function/{{scenario}}.json",
    params:
        **job("wtp_function"),
    log:
        f"{STUDY}/logs/wtp_function/{{scenario}}.log",
    benchmark:
        f"{STUDY}/logs/wtp_function/{{scenario}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(800, per_megabyte=16),
        runtime=scaled(5, per_megabyte=0.02),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"
