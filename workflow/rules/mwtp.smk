rule hedonic_gradient:
    """Sample cuts, and each market's hedonic price function."""
    input:
        tables=lambda wildcards: mwtp_inputs(wildcards)["tables"],
    output:
        directory(f"{STAGES}/gradient/{{spec}}"),
    params:
        settings=lambda wildcards: as_json(gradient=spec_of(wildcards).shared_stage()),
        code=code("hedonic_gradient"),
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
        "../../scripts/hedonic_gradient.py"


rule mwtp_function:
    """Bishop and Timmins's likelihood, with Rosen's second stage beside it."""
    input:
        unpack(mwtp_inputs),
    output:
        f"{STAGES}/mwtp/{{spec}}.json",
    params:
        settings=lambda wildcards: as_json(spec=spec_of(wildcards)),
        code=code("mwtp_function"),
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
        "../../scripts/mwtp_function.py"


rule wtp_function:
    """Willingness to pay for one scenario, under each buyer's own MWTP function."""
    input:
        unpack(mwtp_inputs),
        fit=fit_of,
    output:
        f"{STAGES}/wtp_function/{{scenario}}.json",
    params:
        settings=scenario_settings,
        code=code("wtp_function"),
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
        "../../scripts/wtp_function.py"
