HEDONIC = f"{STAGES}/hedonic/{{spec}}.json"
HEDONIC_WTP = f"{STAGES}/hedonic_wtp/{{scenario}}.json"


rule hedonic:
    """The regression of log price on amenities and controls, and MWTP by community."""
    input:
        unpack(reads(HEDONIC, area=AREA)),
    output:
        HEDONIC,
    log:
        f"{STUDY}/logs/hedonic/{{spec}}.log",
    resources:
        mem_mb=grows(500),
        runtime=grows(5),
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule hedonic_wtp:
    """Partial equilibrium willingness to pay for one scenario, with its interval."""
    input:
        unpack(reads(HEDONIC_WTP, area=AREA, estimate=HEDONIC)),
    output:
        HEDONIC_WTP,
    log:
        f"{STUDY}/logs/hedonic_wtp/{{scenario}}.log",
    priority: LAST
    resources:
        mem_mb=grows(500),
        runtime=grows(5),
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        STAGE
