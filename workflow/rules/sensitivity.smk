rule anchor:
    """The slopes of price that a design, the benchmark or the study file gives to a sorting model."""
    input:
        unpack(reads(ANCHOR, area=AREA, refits=REFITS, estimate=ESTIMATE)),
    output:
        ANCHOR,
    log:
        f"{STUDY}/logs/anchor/{{spec}}.log",
    resources:
        mem_mb=grows(900, per_megabyte=20),
        runtime=grows(5, per_megabyte=0.05),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule refits:
    """One specification's estimates again, under each robustness check."""
    input:
        unpack(reads(REFITS, area=AREA, estimate=[ESTIMATE, LARGE_ESTIMATE])),
    output:
        REFITS,
    log:
        f"{STUDY}/logs/refits/{{spec}}.log",
    resources:
        mem_mb=grows(900, per_megabyte=20),
        runtime=grows(15, per_megabyte=0.05),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule sensitivity:
    """One scenario's mean willingness to pay again, under each robustness check."""
    input:
        unpack(
            reads(
                SENSITIVITY,
                area=AREA,
                refits=[REFITS, MWTP_REFITS],
                anchor=ANCHOR,
                estimate=[ESTIMATE, LARGE_ESTIMATE],
            )
        ),
    output:
        SENSITIVITY,
    log:
        f"{STUDY}/logs/sensitivity/{{scenario}}.log",
    resources:
        mem_mb=grows(900, per_megabyte=16),
        runtime=grows(15, per_megabyte=0.05),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule cross_check:
    """Look in the data for an omitted amenity, and set one scenario's answer beside the benchmark's."""
    input:
        unpack(reads(CROSS_CHECK, area=AREA, first_stage=LARGE_ESTIMATE)),
    output:
        CROSS_CHECK,
    log:
        f"{STUDY}/logs/cross_check/{{scenario}}.log",
    priority: LAST
    resources:
        mem_mb=grows(600, per_megabyte=16),
        runtime=grows(5, per_megabyte=0.02),
    conda:
        ENVIRONMENT
    shell:
        STAGE
