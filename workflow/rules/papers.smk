PAPER = f"{RESULTS}/papers/{{paper}}"
PAPER_RECORDS = f"{RESULTS}/logs/papers/{{paper}}"
PAPER_TABLE = f"{PAPER_RECORDS}/{{table}}.json"
PAPER_FIGURE = f"{PAPER_RECORDS}/{{figure}}.json"
PAPER_PAGE = f"{PAPER_RECORDS}/page.json"
FINDINGS = f"{RESULTS}/findings.csv"


wildcard_constraints:
    paper="|".join(PAPERS),
    table=r"(table|section)_[\d_]+",
    figure=r"figure_\d+",


rule paper_table:
    """One of a paper's tables, with the stand-in's and the public data's numbers beside its own."""
    input:
        unpack(reads(PAPER_TABLE, area=AREA, stages=EVERY_STAGE)),
    output:
        PAPER_TABLE,
        tex=f"{PAPER}/{{table}}.tex",
        csv=f"{PAPER}/{{table}}.csv",
    log:
        f"{RESULTS}/logs/paper_table/{{paper}}/{{table}}.log",
    priority: LAST
    resources:
        mem_mb=grows(800),
        runtime=grows(5),
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule paper_figure:
    """One of a paper's figures, drawn from the stand-in and from the public data."""
    input:
        unpack(reads(PAPER_FIGURE, area=AREA, stages=EVERY_STAGE)),
    output:
        PAPER_FIGURE,
        pdf=f"{PAPER}/{{figure}}.pdf",
        png=f"{PAPER}/{{figure}}.png",
    log:
        f"{RESULTS}/logs/paper_figure/{{paper}}/{{figure}}.log",
    priority: LAST
    resources:
        mem_mb=grows(800),
        runtime=grows(5),
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule paper_page:
    """A paper's findings on real data, its page, and the LaTeX document of all its exhibits."""
    input:
        unpack(reads(PAPER_PAGE, exhibits=PAPER_TABLE, area=AREA, stages=EVERY_STAGE)),
    output:
        PAPER_PAGE,
        page=report(f"{PAPER}/index.html", caption="../report/paper.rst", category="Papers"),
        document=f"{PAPER}/exhibits.tex",
        findings=f"{PAPER}/findings.csv",
    log:
        f"{RESULTS}/logs/paper_page/{{paper}}.log",
    resources:
        mem_mb=grows(800),
        runtime=grows(10),
    conda:
        ENVIRONMENT
    shell:
        STAGE


rule findings:
    """Every paper's findings, in one file."""
    input:
        unpack(reads(FINDINGS, papers=PAPER_PAGE)),
    output:
        FINDINGS,
    log:
        f"{RESULTS}/logs/findings.log",
    resources:
        mem_mb=grows(400),
        runtime=grows(5),
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        STAGE


for paper in PAPERS:

    rule:
        """That paper's folder, and only the stages that it needs."""
        name:
            paper
        input:
            PAPER_PAGE.format(paper=paper),
        localrule: True
