rule monte_carlo_batch:
    """Simulate and estimate a batch of replicates, each seeded by its own number."""
    input:
        reads("monte_carlo_batch"),
    output:
        f"{STAGES}/monte_carlo/{{batch}}.json",
    params:
        **job("monte_carlo_batch"),
    log:
        f"{STUDY}/logs/monte_carlo_batch/{{batch}}.log",
    benchmark:
        f"{STUDY}/logs/monte_carlo_batch/{{batch}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(800),
        runtime=scaled(30),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"


rule monte_carlo_summary:
    """Summarise all the replicates."""
    input:
        reads("monte_carlo_summary"),
    output:
        f"{STAGES}/monte_carlo/summary.json",
    params:
        **job("monte_carlo_summary"),
    log:
        f"{STUDY}/logs/monte_carlo_summary.log",
    benchmark:
        f"{STUDY}/logs/monte_carlo_summary.tsv"
    threads: 1
    resources:
        mem_mb=scaled(600),
        runtime=scaled(5),
    localrule: True
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"


rule example:
    """A paper's own worked numbers, which need no data."""
    input:
        reads("example"),
    output:
        f"{STAGES}/examples/{{example}}.json",
    params:
        **job("example"),
    log:
        f"{STUDY}/logs/example/{{example}}.log",
    benchmark:
        f"{STUDY}/logs/example/{{example}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(600),
        runtime=scaled(5),
    localrule: True
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"
