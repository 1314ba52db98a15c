rule headline:
    """prices.csv, estimates.csv and the other files whose columns are a fixed interface."""
    input:
        lambda wildcards: headline_stages(wildcards.study)[wildcards.file],
    output:
        f"{STUDY}/{{file,prices|estimates|welfare|mwtp_bounds}}.csv",
    params:
        settings=study_slice("simulated"),
        code=code("headline"),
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
        "../../scripts/headline.py"


rule exhibits:
    """A study's tables (CSV and LaTeX), figures (PDF and PNG) and scorecard rows."""
    input:
        stages=all_stages,
        source=source_folder,
        published=PUBLISHED,
    output:
        record=f"{STAGES}/exhibits.json",
        tables=report(
            directory(f"{STUDY}/tables"),
            patterns=["{name}.csv"],
            caption="../report/table.rst",
            category="{study}",
            subcategory="Tables",
        ),
        figures=report(
            directory(f"{STUDY}/figures"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="{study}",
            subcategory="Figures",
        ),
    params:
        settings=lambda wildcards: study_of(wildcards).model_dump_json(),
        code=code("exhibits"),
    log:
        f"{STUDY}/logs/exhibits.log",
    benchmark:
        f"{STUDY}/logs/exhibits.tsv"
    threads: 1
    resources:
        mem_mb=scaled(800),
        runtime=scaled(10),
    conda:
        "../../envs/environment.yaml"
    script:
        "../../scripts/exhibits.py"


rule report_page:
    """The scorecard and the report."""
    input:
        studies=[stage(name, "exhibits.json") for name in STUDIES],
        template=ROOT / "workflow" / "report" / "page.html.j2",
    output:
        page=report(f"{RESULTS}/report.html", caption="../report/page.rst", category="Report"),
        scorecard=report(f"{RESULTS}/scorecard.csv", caption="../report/scorecard.rst", category="Report"),
        manifest=f"{RESULTS}/manifest.json",
    params:
        settings=as_json(sources=SOURCES, scale={"name": config["scale"]} | SCALE),
        # Asking for `output` keeps this from rerunning the rule.
        all_code=lambda wildcards, output: code("tiebout.api", *(path.stem for path in (ROOT / "scripts").glob("*.py"))),
        code=code("report_page"),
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
        "../../scripts/report_page.py"
