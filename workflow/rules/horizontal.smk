COMMON_TASTES = f"{STAGES}/common_tastes/{{spec}}.json"
PARTITION = f"{STAGES}/partition/{{spec}}/{{batch}}"
PARTITIONED = f"{STAGES}/{{model}}/{{spec}}.json"
WTP_BOUNDS = f"{STAGES}/wtp_bounds/{{scenario}}.json"


rule common_tastes:
    """The unobserved good xi, the caps on MWTP, and rho."""
    input:
        unpack(reads(COMMON_TASTES, area=AREA)),
    output:
        COMMON_TASTES,
    log:
        f"{STUDY}/logs/common_tastes/{{spec}}.log",
    resources:
        mem_mb=grows(800),
        runtime=grows(15),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule partition:
    """Draw from every region of preference space in one income bin."""
    input:
        unpack(reads(PARTITION, tables=TABLES, incomes=INCOMES, tastes=COMMON_TASTES)),
    output:
        directory(PARTITION),
    log:
        f"{STUDY}/logs/partition/{{spec}}-{{batch}}.log",
    # Bins side by side use cores better than threads in one bin. With cores to spare, use --set-threads partition=4.
    threads: 1
    resources:
        mem_mb=grows(1000),
        runtime=grows(20),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule partition_summary:
    """Distributions of preferences, and bounds on MWTP."""
    input:
        unpack(reads(PARTITIONED, tables=TABLES, incomes=INCOMES, tastes=COMMON_TASTES, bins=PARTITION)),
    output:
        PARTITIONED,
    log:
        f"{STUDY}/logs/partition_summary/{{model}}-{{spec}}.log",
    resources:
        mem_mb=grows(2000),
        runtime=grows(10),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule wtp_bounds:
    """Bounds on willingness to pay for one scenario, and its general equilibrium under uniform preferences."""
    input:
        unpack(
            reads(
                WTP_BOUNDS,
                tables=TABLES,
                incomes=INCOMES,
                tastes=COMMON_TASTES,
                bins=PARTITION,
                estimate=PARTITIONED,
                free=WTP_BOUNDS,
            )
        ),
    output:
        WTP_BOUNDS,
    log:
        f"{STUDY}/logs/wtp_bounds/{{scenario}}.log",
    threads: RUN.scale.threads
    resources:
        mem_mb=grows(2000),
        runtime=grows(20),
    conda:
        ENVIRONMENT
    shell:
        STAGE
