stage(
    "hedonic",
    "The regression of log price on amenities and controls, and MWTP by community.",
    f"{STAGES}/hedonic/{{spec}}.json",
    mem_mb=500,
    runtime=5,
    local=True,
)

stage(
    "hedonic_wtp",
    "Partial equilibrium willingness to pay for one scenario, with its interval.",
    f"{STAGES}/hedonic_wtp/{{scenario}}.json",
    mem_mb=500,
    runtime=5,
    local=True,
    filler=True,
)
