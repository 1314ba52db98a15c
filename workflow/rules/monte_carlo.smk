rule monte_carlo_batch:
    """Simulate and estimate a batch of replicates, each seeded by its own number."""
    input:
        lambda wildcards: kernels_used(design_module(wildcards)),
        published=PUBLISHED,
    output:
        f"{STAGES}/monte_carlo/{{batch}}.json",
    params:
        settings=batch_settings,
        code=lambda wildcards: code("monte_carlo_batch", design_module(wildcards)),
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
        "../../scripts/monte_carlo_batch.py"


rule monte_carlo_summary:
    """Summarise all the replicates."""
    input:
        batches=batch_files,
        published=PUBLISHED,
    output:
        f"{STAGES}/monte_carlo/summary.json",
    params:
        settings=lambda wildcards: as_json(design=study_of(wildcards).monte_carlo.design),
        code=lambda wildcards: code("monte_carlo_summary", design_module(wildcards)),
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
        "../../scripts/monte_carlo_summary.py"


rule example:
    """A paper's own worked numbers, which need no data."""
    input:
        lambda wildcards: kernels_used(f"tiebout.experiments.{wildcards.example}"),
        published=PUBLISHED,
    output:
        f"{STAGES}/examples/{{example}}.json",
    params:
        code=lambda wildcards: code("example", f"tiebout.experiments.{wildcards.example}"),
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
        "../../scripts/example.py"
