stage(
    "voting",
    "Epple, Romer and Sieg's estimator, and the test of myopia.",
    f"{STAGES}/voting/{{spec}}.json",
    mem_mb=700,
    runtime=10,
)

stage(
    "revote",
    "Welfare when taxes and spending are voted on again, and when spending is held.",
    f"{STAGES}/revote/{{scenario}}.json",
    mem_mb=1500,
    runtime=60,
    filler=True,
)
