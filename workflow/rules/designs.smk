stage(
    "borders",
    "The borders that communities share, and each sale's distance from the nearest.",
    directory(f"{STAGES}/borders/{{spec}}"),
    mem_mb=grows(900, per_megabyte=20),
    runtime=grows(5, per_megabyte=0.05),
)

stage(
    "boundary",
    "The slope of log price across borders, and its checks.",
    f"{STAGES}/boundary/{{spec}}.json",
    mem_mb=grows(900, per_megabyte=20),
    runtime=grows(5, per_megabyte=0.05),
)

stage(
    "panel",
    "The slope of log price over time, with any event study or instruments.",
    f"{STAGES}/panel/{{spec}}.json",
    mem_mb=grows(900, per_megabyte=20),
    runtime=grows(5, per_megabyte=0.05),
)

stage(
    "anchor",
    "The slopes of price that a design, the benchmark or the study file gives to a sorting model.",
    f"{STAGES}/anchor/{{spec}}.json",
    mem_mb=grows(900, per_megabyte=20),
    runtime=grows(5, per_megabyte=0.05),
)

stage(
    "design_wtp",
    "Willingness to pay for one scenario, at a design's slope.",
    f"{STAGES}/design_wtp/{{scenario}}.json",
    mem_mb=grows(900, per_megabyte=20),
    runtime=grows(5, per_megabyte=0.05),
    filler=True,
)
