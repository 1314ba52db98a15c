def in_report(kind, ending):
    """A study's folder of tables or figures, as `snakemake --report` lists it."""
    return report(
        directory(f"{STAGES}/exhibits/{kind}s"),
        patterns=[f"{{name}}.{ending}"],
        caption=f"../report/{kind}.rst",
        category="{study}",
        subcategory=f"{kind.title()}s",
    )


stage(
    "headline",
    "prices.csv, estimates.csv and the other files whose columns are a fixed interface.",
    f"{STUDY}/{{file}}.csv",
    mem_mb=400,
    runtime=5,
    local=True,
    filler=True,
)

stage(
    "exhibits",
    "A study's tables (CSV and LaTeX), figures (PDF and PNG) and scorecard rows.",
    f"{STAGES}/exhibits.json",
    # The job copies these beside the study's CSV files. Snakemake empties a folder that it owns, and people may keep
    # files of their own there.
    other_outputs={"tables": in_report("table", "csv"), "figures": in_report("figure", "png")},
    mem_mb=800,
    runtime=10,
    # A lone study has nothing else to run beside its figures.
    threads=2 if len(RUN.studies) == 1 else 1,
)

stage(
    "report_page",
    "The scorecard and the report.",
    output=report(f"{RESULTS}/report.html", caption="../report/page.rst", category="Report"),
    other_outputs={
        "scorecard": report(f"{RESULTS}/scorecard.csv", caption="../report/scorecard.rst", category="Report"),
        "manifest": f"{RESULTS}/manifest.json",
    },
    mem_mb=500,
    runtime=5,
    local=True,
)
