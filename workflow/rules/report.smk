def headline_stages(name):
    """The stages behind each of the files at the top of a study's results."""
    study = STUDIES[name]
    return {
        "prices": [data_files(name, MAIN)["prices"]] * study.has_prices,
        "estimates": [file for spec in study.specifications for file in (fit_file(name, spec), *bootstrap_files(name, spec))],
        "welfare": [scenario_file(name, scenario) for scenario in study.scenarios],
        "mwtp_bounds": [fit_file(name, key) for key, spec in study.specifications.items() if isinstance(spec, Tastes)],
    }


def headline_files(wildcards):
    return [f"{RESULTS}/{name}/{file}.csv" for name in STUDIES for file, used in headline_stages(name).items() if used]


def all_stages(wildcards):
    name, study = wildcards.study, study_of(wildcards)
    files = []
    for variant in study.variant_names():
        if study.variant(variant).data.files():
            made = data_files(name, variant)
            files += made.values() if study.variant(variant).has_prices else [made["tables"]]
    files += [shared_stage_file(name, key) for key, spec in study.specifications.items() if isinstance(spec, Staged | Tastes)]
    files += [stage(name, "examples", f"{example}.json") for example in study.examples]
    files += [file for used in headline_stages(name).values() for file in used]
    files += [stage(name, "monte_carlo", "summary.json")] * bool(study.monte_carlo)
    return list(dict.fromkeys(files))


def source_folder(wildcards):
    return [f"{RESULTS}/{wildcards.study}/inputs"] * bool(study_of(wildcards).source)


rule headline:
    """prices.csv, estimates.csv and the other files whose columns are a fixed interface."""
    input:
        lambda wildcards: headline_stages(wildcards.study)[wildcards.file],
    output:
        STUDY + "/{file,prices|estimates|welfare|mwtp_bounds}.csv",
    params:
        settings=study_slice("simulated"),
        code=code("headline"),
    log:
        STUDY + "/logs/headline/{file}.log",
    benchmark:
        STUDY + "/logs/headline/{file}.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    localrule: True
    script:
        "../../scripts/headline.py"


rule exhibits:
    """A study's tables (CSV and LaTeX), figures (PDF and PNG) and scorecard rows."""
    input:
        stages=all_stages,
        source=source_folder,
        published=PUBLISHED,
    output:
        record=STAGES + "/exhibits.json",
        tables=directory(STUDY + "/tables"),
        figures=directory(STUDY + "/figures"),
    params:
        settings=lambda wildcards: study_of(wildcards).model_dump_json(),
        code=code("exhibits"),
    log:
        STUDY + "/logs/exhibits.log",
    benchmark:
        STUDY + "/logs/exhibits.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../../scripts/exhibits.py"


rule report_page:
    """The scorecard and the report."""
    input:
        studies=[stage(name, "exhibits.json") for name in STUDIES],
        template=ROOT / "workflow" / "report" / "page.html.j2",
    output:
        page=RESULTS + "/report.html",
        scorecard=RESULTS + "/scorecard.csv",
    params:
        settings=as_json(sources=SOURCES, scale=config["scale"]),
        code=code("report_page"),
    log:
        RESULTS + "/logs/report_page.log",
    benchmark:
        RESULTS + "/logs/report_page.tsv"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    localrule: True
    script:
        "../../scripts/report_page.py"
