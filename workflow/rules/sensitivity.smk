stage(
    "sensitivity",
    "One scenario's mean willingness to pay again, under each other reasonable choice.",
    f"{STAGES}/sensitivity/{{scenario}}.json",
    mem_mb=grows(900, per_megabyte=16),
    runtime=grows(15, per_megabyte=0.05),
)
