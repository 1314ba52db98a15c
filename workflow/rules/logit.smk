TYPE_TASTES = f"{STAGES}/type_tastes/{{spec}}.json"
LOGIT = f"{STAGES}/logit/{{spec}}.json"
LOGIT_WTP = f"{STAGES}/logit_wtp/{{scenario}}.json"


rule type_tastes:
    """Logit sorting's likelihood: how tastes differ by type of household."""
    input:
        unpack(reads(TYPE_TASTES, area=AREA)),
    output:
        TYPE_TASTES,
    log:
        f"{STUDY}/logs/type_tastes/{{spec}}.log",
    resources:
        mem_mb=grows(900, per_megabyte=20),
        runtime=grows(5, per_megabyte=0.2),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule logit:
    """Logit sorting's second stage: what the mean household values."""
    input:
        unpack(reads(LOGIT, area=AREA, tastes=TYPE_TASTES)),
    output:
        LOGIT,
    log:
        f"{STUDY}/logs/logit/{{spec}}.log",
    resources:
        mem_mb=grows(700, per_megabyte=20),
        runtime=grows(5),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule logit_wtp:
    """New prices, and willingness to pay by place, income and type, for one scenario."""
    input:
        unpack(reads(LOGIT_WTP, area=AREA, estimate=LOGIT, anchor=ANCHOR)),
    output:
        LOGIT_WTP,
    log:
        f"{STUDY}/logs/logit_wtp/{{scenario}}.log",
    priority: LAST
    resources:
        mem_mb=grows(900, per_megabyte=20),
        runtime=grows(10),
    conda:
        ENVIRONMENT
    shell:
        STAGE
