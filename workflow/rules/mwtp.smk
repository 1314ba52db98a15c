stage(
    "hedonic_gradient",
    "Sample cuts, and each market's hedonic price function.",
    directory(f"{STAGES}/gradient/{{spec}}"),
    mem_mb=grows(800, per_megabyte=20),
    runtime=grows(5, per_megabyte=0.02),
)

stage(
    "mwtp_function",
    "Bishop and Timmins's likelihood, with Rosen's second stage beside it.",
    f"{STAGES}/mwtp/{{spec}}.json",
    mem_mb=grows(1000, per_megabyte=20),
    runtime=grows(5, per_megabyte=0.02),
)

stage(
    "mwtp_refits",
    "Both stages again, under each robustness check.",
    directory(f"{STAGES}/mwtp_refits/{{spec}}"),
    mem_mb=grows(900, per_megabyte=20),
    runtime=grows(15, per_megabyte=0.05),
)

stage(
    "wtp_function",
    "Willingness to pay for one scenario, under each buyer's own MWTP function.",
    f"{STAGES}/wtp_function/{{scenario}}.json",
    mem_mb=grows(800, per_megabyte=16),
    runtime=grows(5, per_megabyte=0.02),
    filler=True,
)
