def mwtp_inputs(wildcards):
    tables = data_files(wildcards.study, spec_of(wildcards).variant, ["tables"])
    return tables | {"gradient": shared_stage_file(wildcards.study, spec_name(wildcards))}


rule hedonic_gradient:
    """Sample cuts, and each market's hedonic price function."""
    input:
        tables=lambda wildcards: mwtp_inputs(wildcards)["tables"],
    output:
        directory(STAGES + "/gradient/{spec}"),
    params:
        settings=lambda wildcards: as_json(gradient=spec_of(wildcards).shared_stage()),
        code=code("hedonic_gradient"),
    log:
        STUDY + "/logs/hedonic_gradient/{spec}.log",
    benchmark:
        STUDY + "/logs/hedonic_gradient/{spec}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/hedonic_gradient.py"


rule mwtp_function:
    """Bishop and Timmins's likelihood, with Rosen's second stage beside it."""
    input:
        unpack(mwtp_inputs),
    output:
        STAGES + "/mwtp/{spec}.json",
    params:
        settings=lambda wildcards: as_json(spec=spec_of(wildcards)),
        code=code("mwtp_function"),
    log:
        STUDY + "/logs/mwtp_function/{spec}.log",
    benchmark:
        STUDY + "/logs/mwtp_function/{spec}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/mwtp_function.py"


rule wtp_function:
    """Willingness to pay for one scenario, under each buyer's own MWTP function."""
    input:
        unpack(mwtp_inputs),
        fit=fit_of,
    output:
        STAGES + "/wtp_function/{scenario}.json",
    params:
        settings=scenario_settings,
        code=code("wtp_function"),
    log:
        STUDY + "/logs/wtp_function/{scenario}.log",
    benchmark:
        STUDY + "/logs/wtp_function/{scenario}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/wtp_function.py"
