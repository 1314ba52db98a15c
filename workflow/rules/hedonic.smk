rule hedonic:
    """The regression of log price on amenities and controls, and MWTP by community."""
    input:
        reads("hedonic"),
    output:
        f"{STAGES}/hedonic/{{spec}}.json",
    params:
        **job("hedonic"),
    log:
        f"{STUDY}/logs/hedonic/{{spec}}.log",
    benchmark:
        f"{STUDY}/logs/hedonic/{{spec}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(500),
        runtime=scaled(5),
    localrule: True
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"


rule hedonic_wtp:
    """Partial equilibrium willingness to pay for one scenario, with its interval."""
    input:
        reads("hedonic_wtp"),
    output:
        f"{STAGES}/hedonic_wtp/{{scenario}}.json",
    params:
        **job("hedonic_wtp"),
    log:
        f"{STUDY}/logs/hedonic_wtp/{{scenario}}.log",
    benchmark:
        f"{STUDY}/logs/hedonic_wtp/{{scenario}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(500),
        runtime=scaled(5),
    localrule: True
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"
