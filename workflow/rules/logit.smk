stage(
    "type_tastes",
    "Logit sorting's likelihood: how tastes differ by type of household.",
    f"{STAGES}/type_tastes/{{spec}}.json",
    mem_mb=grows(900, per_megabyte=20),
    runtime=grows(5, per_megabyte=0.2),
)

stage(
    "logit",
    "Logit sorting's second stage: what the mean household values.",
    f"{STAGES}/logit/{{spec}}.json",
    mem_mb=grows(700, per_megabyte=20),
    runtime=5,
)

stage(
    "logit_wtp",
    "New prices, and willingness to pay by place, income and type, for one scenario.",
    f"{STAGES}/logit_wtp/{{scenario}}.json",
    mem_mb=grows(900, per_megabyte=20),
    runtime=10,
    filler=True,
)
