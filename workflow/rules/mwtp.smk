GRADIENT = f"{STAGES}/gradient/{{spec}}"
MWTP = f"{STAGES}/mwtp/{{spec}}.json"
MWTP_REFITS = f"{STAGES}/mwtp_refits/{{spec}}"
WTP_FUNCTION = f"{STAGES}/wtp_function/{{scenario}}.json"


rule hedonic_gradient:
    """Sample cuts, and each market's hedonic price function."""
    input:
        unpack(reads(GRADIENT, tables=TABLES)),
    output:
        directory(GRADIENT),
    log:
        f"{STUDY}/logs/hedonic_gradient/{{spec}}.log",
    resources:
        mem_mb=grows(800, per_megabyte=20),
        runtime=grows(5, per_megabyte=0.02),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule mwtp_function:
    """Bishop and Timmins's likelihood, with Rosen's second stage beside it."""
    input:
        unpack(reads(MWTP, tables=TABLES, gradients=GRADIENT)),
    output:
        MWTP,
    log:
        f"{STUDY}/logs/mwtp_function/{{spec}}.log",
    resources:
        mem_mb=grows(1000, per_megabyte=20),
        runtime=grows(5, per_megabyte=0.02),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule mwtp_refits:
    """Both stages again, under each robustness check."""
    input:
        unpack(reads(MWTP_REFITS, tables=TABLES, gradients=GRADIENT, estimate=MWTP)),
    output:
        directory(MWTP_REFITS),
    log:
        f"{STUDY}/logs/mwtp_refits/{{spec}}.log",
    resources:
        mem_mb=grows(900, per_megabyte=20),
        runtime=grows(15, per_megabyte=0.05),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule wtp_function:
    """Willingness to pay for one scenario, under each buyer's own MWTP function."""
    input:
        unpack(reads(WTP_FUNCTION, tables=TABLES, gradients=GRADIENT, estimate=MWTP)),
    output:
        WTP_FUNCTION,
    log:
        f"{STUDY}/logs/wtp_function/{{scenario}}.log",
    priority: LAST
    resources:
        mem_mb=grows(800, per_megabyte=16),
        runtime=grows(5, per_megabyte=0.02),
    conda:
        ENVIRONMENT
    shell:
        STAGE
