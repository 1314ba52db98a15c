def tastes_settings(wildcards):
    study = study_of(wildcards)
    return as_json(tastes=spec_of(wildcards).shared_stage(), bads=study.bads, seed=study.seed)


def partition_settings(wildcards):
    study, spec = study_of(wildcards), spec_of(wildcards)
    scenario = {"scenario": study.scenarios[wildcards.scenario]} if "scenario" in wildcards.keys() else {}
    return as_json(spec=spec, draws=spec.draws or SCALE["draws"], seed=study.seed, **scenario)


def partition_inputs(wildcards):
    files = data_files(wildcards.study, spec_of(wildcards).variant, ("tables", "incomes"))
    return files | {"tastes": shared_stage_file(wildcards.study, spec_name(wildcards))}


def partition_bins(wildcards):
    bins = range(spec_of(wildcards).income_bins)
    return [stage(wildcards.study, "partition", spec_name(wildcards), str(number)) for number in bins]


rule common_tastes:
    """The unobserved good xi, the caps on MWTP, and rho."""
    input:
        kernels_used("common_tastes"),
        unpack(area_files),
    output:
        STAGES + "/common_tastes/{spec}.json",
    params:
        settings=tastes_settings,
        code=code("common_tastes"),
    log:
        STUDY + "/logs/common_tastes/{spec}.log",
    benchmark:
        STUDY + "/logs/common_tastes/{spec}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/common_tastes.py"


rule partition:
    """Draw from every region of preference space in one income bin."""
    input:
        unpack(partition_inputs),
    output:
        directory(STAGES + "/partition/{spec}/{batch}"),
    params:
        settings=partition_settings,
        code=code("partition"),
    log:
        STUDY + "/logs/partition/{spec}-{batch}.log",
    benchmark:
        STUDY + "/logs/partition/{spec}-{batch}.tsv"
    threads: SCALE["threads"]
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/partition.py"


rule partition_summary:
    """Distributions of preferences, and bounds on MWTP."""
    input:
        unpack(partition_inputs),
        bins=partition_bins,
    output:
        STAGES + "/{model,horizontal|dual_market}/{spec}.json",
    params:
        settings=partition_settings,
        code=code("partition_summary"),
    log:
        STUDY + "/logs/partition_summary/{model}-{spec}.log",
    benchmark:
        STUDY + "/logs/partition_summary/{model}-{spec}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/partition_summary.py"


rule wtp_bounds:
    """Bounds on partial equilibrium willingness to pay for one scenario."""
    input:
        unpack(partition_inputs),
        bins=partition_bins,
        fit=fit_of,
    output:
        STAGES + "/wtp_bounds/{scenario}.json",
    params:
        settings=partition_settings,
        code=code("wtp_bounds"),
    log:
        STUDY + "/logs/wtp_bounds/{scenario}.log",
    benchmark:
        STUDY + "/logs/wtp_bounds/{scenario}.tsv"
    threads: SCALE["threads"]
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/wtp_bounds.py"
