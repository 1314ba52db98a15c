rule sensitivity:
    """One scenario's mean willingness to pay again, under each other reasonable choice."""
    input:
        reads("sensitivity"),
    output:
        f"{STAGES}/sensitivity/{{scenario}}.json",
    params:
        **job("sensitivity"),
    log:
        f"{STUDY}/logs/sensitivity/{{scenario}}.log",
    benchmark:
        f"{STUDY}/logs/sensitivity/{{scenario}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(900, per_megabyte=16),
        runtime=scaled(15, per_megabyte=0.05),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"
