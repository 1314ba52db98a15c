HEADLINE = f"{STUDY}/{{file}}.csv"
EXHIBITS = f"{STAGES}/exhibits.json"
APPENDIX = f"{STUDY}/appendix.html"
REPORT = f"{RESULTS}/report.html"
ANSWER = f"{STAGES}/answer/{{scenario}}.json"


rule answer:
    """One policy's sentence and verdict, which are printed while the exhibits are still being drawn."""
    input:
        unpack(reads(ANSWER, tables=TABLES, checks=[SENSITIVITY, CROSS_CHECK], values=ESTIMATE)),
    output:
        ANSWER,
    log:
        f"{STUDY}/logs/answer/{{scenario}}.log",
    priority: 1
    resources:
        mem_mb=grows(500, 4),
        runtime=grows(5),
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule headline:
    """prices.csv, estimates.csv and the other files whose columns are a fixed interface."""
    input:
        unpack(
            reads(
                HEADLINE,
                prices=PRICES,
                replicates=BOOTSTRAP,
                checks=[SENSITIVITY, CROSS_CHECK],
                answers=ESTIMATE,
            )
        ),
    output:
        HEADLINE,
    log:
        f"{STUDY}/logs/headline/{{file}}.log",
    priority: LAST
    resources:
        mem_mb=grows(400),
        runtime=grows(5),
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule exhibits:
    """A study's tables (CSV and LaTeX), figures (PDF and PNG) and scorecard rows."""
    input:
        unpack(reads(EXHIBITS, area=AREA, stages=EVERY_STAGE)),
    output:
        EXHIBITS,
        # The job copies these beside the study's CSV files. Snakemake empties a folder that it owns, and people may
        # keep files of their own there.
        tables=in_report("table", "csv"),
        figures=in_report("figure", "png"),
    log:
        f"{STUDY}/logs/exhibits.log",
    # A lone study has nothing else to run beside its figures.
    threads: 2 if len(RUN.studies) == 1 else 1
    resources:
        mem_mb=grows(800),
        runtime=grows(10),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule appendix:
    """A study's page of every estimate, check and warning."""
    input:
        unpack(reads(APPENDIX, exhibits=EXHIBITS, papers=PAPER_PAGE)),
    output:
        APPENDIX,
    log:
        f"{STUDY}/logs/appendix.log",
    resources:
        mem_mb=grows(500),
        runtime=grows(5),
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule report_page:
    """The scorecard and the report."""
    input:
        unpack(reads(REPORT, exhibits=EXHIBITS, headlines=HEADLINE, appendices=APPENDIX, papers=PAPER_PAGE)),
    output:
        report(REPORT, caption="../report/page.rst", category="Report"),
        scorecard=report(f"{RESULTS}/scorecard.csv", caption="../report/scorecard.rst", category="Report"),
        manifest=f"{RESULTS}/manifest.json",
    log:
        f"{RESULTS}/logs/report_page.log",
    resources:
        mem_mb=grows(500),
        runtime=grows(5),
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        STAGE
