BORDERS = f"{STAGES}/borders/{{spec}}"
BOUNDARY = f"{STAGES}/boundary/{{spec}}.json"
PANEL = f"{STAGES}/panel/{{spec}}.json"
RINGS = f"{STAGES}/rings/{{spec}}.json"
GIVEN = f"{STAGES}/given/{{spec}}.json"
DESIGN_WTP = f"{STAGES}/design_wtp/{{scenario}}.json"


rule borders:
    """The borders that communities share, and each sale's distance from the nearest."""
    input:
        unpack(reads(BORDERS, tables=TABLES)),
    output:
        directory(BORDERS),
    log:
        f"{STUDY}/logs/borders/{{spec}}.log",
    resources:
        mem_mb=grows(900, per_megabyte=20),
        runtime=grows(5, per_megabyte=0.05),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule boundary:
    """The slope of log price across borders, and its checks."""
    input:
        unpack(reads(BOUNDARY, tables=TABLES, borders=BORDERS)),
    output:
        BOUNDARY,
    log:
        f"{STUDY}/logs/boundary/{{spec}}.log",
    resources:
        mem_mb=grows(900, per_megabyte=20),
        runtime=grows(5, per_megabyte=0.05),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule panel:
    """The slope of log price over time, with any event study or instruments."""
    input:
        unpack(reads(PANEL, tables=TABLES)),
    output:
        PANEL,
    log:
        f"{STUDY}/logs/panel/{{spec}}.log",
    resources:
        mem_mb=grows(900, per_megabyte=20),
        runtime=grows(5, per_megabyte=0.05),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule rings:
    """The effect on prices near sites, against those further out, and its event study."""
    input:
        unpack(reads(RINGS, tables=TABLES)),
    output:
        RINGS,
    log:
        f"{STUDY}/logs/rings/{{spec}}.log",
    resources:
        mem_mb=grows(900, per_megabyte=20),
        runtime=grows(5, per_megabyte=0.05),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule given:
    """Published slopes, as the study states them."""
    input:
        unpack(reads(GIVEN)),
    output:
        GIVEN,
    log:
        f"{STUDY}/logs/given/{{spec}}.log",
    resources:
        mem_mb=grows(400),
        runtime=grows(5),
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule design_wtp:
    """Willingness to pay for one scenario, at a design's slope or a published one."""
    input:
        unpack(reads(DESIGN_WTP, tables=TABLES, borders=BORDERS, estimate=[BOUNDARY, PANEL, RINGS, GIVEN])),
    output:
        DESIGN_WTP,
    log:
        f"{STUDY}/logs/design_wtp/{{scenario}}.log",
    priority: LAST
    resources:
        mem_mb=grows(900, per_megabyte=20),
        runtime=grows(5, per_megabyte=0.05),
    conda:
        ENVIRONMENT
    shell:
        STAGE
