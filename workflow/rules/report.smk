rule headline:
    """prices.csv, estimates.csv and the other files whose columns are a fixed interface."""
    input:
        reads("headline"),
    output:
        f"{STUDY}/{{file,prices|estimates|welfare|comparison|mwtp_bounds}}.csv",
    params:
        **job("headline"),
    log:
        f"{STUDY}/logs/headline/{{file}}.log",
    benchmark:
        f"{STUDY}/logs/headline/{{file}}.tsv"
    threads: 1
    resources:
        mem_mb=scaled(400),
        runtime=scaled(5),
    localrule: True
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"


rule exhibits:
    """A study's tables (CSV and LaTeX), figures (PDF and PNG) and scorecard rows."""
    input:
        reads("exhibits"),
    output:
        record=f"{STAGES}/exhibits.json",
        # The job copies these beside the study's CSV files. Snakemake empties a folder that it owns, and people may
        # keep files of their own there.
        tables=report(
            directory(f"{STAGES}/exhibits/tables"),
            patterns=["{name}.csv"],
            caption="../report/table.rst",
            category="{study}",
            subcategory="Tables",
        ),
        figures=report(
            directory(f"{STAGES}/exhibits/figures"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="{study}",
            subcategory="Figures",
        ),
    params:
        **job("exhibits"),
    log:
        f"{STUDY}/logs/exhibits.log",
    benchmark:
        f"{STUDY}/logs/exhibits.tsv"
    # A lone study has nothing else to run beside its figures.
    threads: 2 if len(RUN.studies) == 1 else 1
    resources:
        mem_mb=scaled(800),
        runtime=scaled(10),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"


rule report_page:
    """The scorecard and the report."""
    input:
        reads("report_page"),
    output:
        page=report(f"{RESULTS}/report.html", caption="../report/page.rst", category="Report"),
        scorecard=report(f"{RESULTS}/scorecard.csv", caption="../report/scorecard.rst", category="Report"),
        manifest=f"{RESULTS}/manifest.json",
    params:
        **job("report_page"),
    log:
        f"{RESULTS}/logs/report_page.log",
    benchmark:
        f"{RESULTS}/logs/report_page.tsv"
    threads: 1
    resources:
        mem_mb=scaled(500),
        runtime=scaled(5),
    localrule: True
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/stage.py"
