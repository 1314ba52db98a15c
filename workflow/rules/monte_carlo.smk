REPLICATES = f"{STAGES}/monte_carlo/{{batch}}.json"
SUMMARY = f"{STAGES}/monte_carlo/summary.json"
EXAMPLE = f"{STAGES}/examples/{{example}}.json"


rule monte_carlo_batch:
    """Simulate and estimate a batch of replicates, each seeded by its own number."""
    input:
        unpack(reads(REPLICATES)),
    output:
        REPLICATES,
    log:
        f"{STUDY}/logs/monte_carlo_batch/{{batch}}.log",
    resources:
        mem_mb=grows(800),
        runtime=grows(30),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule monte_carlo_summary:
    """Summarise all the replicates."""
    input:
        unpack(reads(SUMMARY, replicates=REPLICATES)),
    output:
        SUMMARY,
    log:
        f"{STUDY}/logs/monte_carlo_summary.log",
    resources:
        mem_mb=grows(600),
        runtime=grows(5),
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule example:
    """A paper's own worked numbers, which need no data."""
    input:
        unpack(reads(EXAMPLE)),
    output:
        EXAMPLE,
    log:
        f"{STUDY}/logs/example/{{example}}.log",
    resources:
        mem_mb=grows(600),
        runtime=grows(5),
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        STAGE
