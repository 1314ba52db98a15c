def monte_carlo_batches(wildcards):
    settings = study_of(wildcards).monte_carlo
    return batches(getattr(settings, config["scale"]), settings.batch)


def design_module(wildcards):
    return "tiebout.experiments." + study_of(wildcards).monte_carlo.design


def batch_settings(wildcards):
    study, numbers = study_of(wildcards), monte_carlo_batches(wildcards)[int(wildcards.batch)]
    return as_json(design=study.monte_carlo.design, seed=study.seed, numbers=numbers)


def batch_files(wildcards):
    count = len(monte_carlo_batches(wildcards))
    return [stage(wildcards.study, "monte_carlo", f"{batch}.json") for batch in range(count)]


rule monte_carlo_batch:
    """Simulate and estimate a batch of replicates, each seeded by its own number."""
    input:
        lambda wildcards: kernels_used(design_module(wildcards)),
        published=PUBLISHED,
    output:
        STAGES + "/monte_carlo/{batch}.json",
    params:
        settings=batch_settings,
        code=lambda wildcards: code("monte_carlo_batch", design_module(wildcards)),
    log:
        STUDY + "/logs/monte_carlo_batch/{batch}.log",
    benchmark:
        STUDY + "/logs/monte_carlo_batch/{batch}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=30,
    script:
        "../../scripts/monte_carlo_batch.py"


rule monte_carlo_summary:
    """Summarise all the replicates."""
    input:
        batches=batch_files,
        published=PUBLISHED,
    output:
        STAGES + "/monte_carlo/summary.json",
    params:
        settings=lambda wildcards: as_json(design=study_of(wildcards).monte_carlo.design),
        code=lambda wildcards: code("monte_carlo_summary", design_module(wildcards)),
    log:
        STUDY + "/logs/monte_carlo_summary.log",
    benchmark:
        STUDY + "/logs/monte_carlo_summary.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/monte_carlo_summary.py"


rule example:
    """A paper's own worked numbers, which need no data."""
    input:
        lambda wildcards: kernels_used("tiebout.experiments." + wildcards.example),
        published=PUBLISHED,
    output:
        STAGES + "/examples/{example}.json",
    params:
        code=lambda wildcards: code("example", "tiebout.experiments." + wildcards.example),
    log:
        STUDY + "/logs/example/{example}.log",
    benchmark:
        STUDY + "/logs/example/{example}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/example.py"
