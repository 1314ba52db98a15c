stage(
    "common_tastes",
    "The unobserved good xi, the caps on MWTP, and rho.",
    f"{STAGES}/common_tastes/{{spec}}.json",
    mem_mb=800,
    runtime=15,
)

stage(
    "partition",
    "Draw from every region of preference space in one income bin.",
    directory(f"{STAGES}/partition/{{spec}}/{{batch}}"),
    mem_mb=1000,
    runtime=20,
    # Bins side by side use cores better than threads in one bin. With cores to spare, use --set-threads partition=4.
    threads=1,
)

stage(
    "partition_summary",
    "Distributions of preferences, and bounds on MWTP.",
    f"{STAGES}/{{model}}/{{spec}}.json",
    mem_mb=2000,
    runtime=10,
)

stage(
    "wtp_bounds",
    "Bounds on willingness to pay for one scenario, and its general equilibrium under uniform preferences.",
    f"{STAGES}/wtp_bounds/{{scenario}}.json",
    mem_mb=2000,
    runtime=20,
    threads=RUN.scale.threads,
)
