stage(
    "stage1",
    "Epple and Sieg's first stage: match income quantiles.",
    f"{STAGES}/stage1/{{spec}}.json",
    mem_mb=700,
    runtime=10,
)

stage(
    "stage2",
    "Epple and Sieg's second stage, by NLLS or GMM.",
    f"{STAGES}/two_stage/{{spec}}.json",
    mem_mb=700,
    runtime=10,
)

stage(
    "joint",
    "Sieg, Smith, Banzhaf and Walsh's joint GMM.",
    f"{STAGES}/joint/{{spec}}.json",
    mem_mb=700,
    runtime=10,
)

stage(
    "bootstrap",
    "One batch of replicates of the whole chain, from the price index to the estimates.",
    f"{STAGES}/bootstrap/{{spec}}/{{batch}}.json",
    mem_mb=grows(900, per_megabyte=16),
    runtime=grows(15, per_megabyte=0.2),
)

stage(
    "welfare",
    "New prices, and partial and general equilibrium willingness to pay, for one scenario.",
    f"{STAGES}/welfare/{{scenario}}.json",
    mem_mb=1500,
    runtime=30,
    filler=True,
)
