stage(
    "monte_carlo_batch",
    "Simulate and estimate a batch of replicates, each seeded by its own number.",
    f"{STAGES}/monte_carlo/{{batch}}.json",
    mem_mb=800,
    runtime=30,
)

stage(
    "monte_carlo_summary",
    "Summarise all the replicates.",
    f"{STAGES}/monte_carlo/summary.json",
    mem_mb=600,
    runtime=5,
    local=True,
)

stage(
    "example",
    "A paper's own worked numbers, which need no data.",
    f"{STAGES}/examples/{{example}}.json",
    mem_mb=600,
    runtime=5,
    local=True,
)
