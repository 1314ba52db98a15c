stage(
    "refits",
    "One specification's estimates again, under each robustness check.",
    f"{STAGES}/refits/{{spec}}.json",
    mem_mb=grows(900, per_megabyte=20),
    runtime=grows(15, per_megabyte=0.05),
)

stage(
    "sensitivity",
    "One scenario's mean willingness to pay again, under each robustness check.",
    f"{STAGES}/sensitivity/{{scenario}}.json",
    mem_mb=grows(900, per_megabyte=16),
    runtime=grows(15, per_megabyte=0.05),
)

stage(
    "cross_check",
    "Look in the data for an omitted amenity, and set one scenario's answer beside the benchmark's.",
    f"{STAGES}/cross_check/{{scenario}}.json",
    mem_mb=grows(600, per_megabyte=16),
    runtime=grows(5, per_megabyte=0.02),
    filler=True,
)
