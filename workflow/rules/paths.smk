def stage(study, *parts):
    return os.path.join(RESULTS, study, "stages", *parts)


def data_files(study, variant, names=("tables", "incomes", "prices", "demand")):
    return {name: stage(study, "data", variant, name if name == "tables" else f"{name}.json") for name in names}


def area_files(wildcards):
    return data_files(wildcards.study, spec_of(wildcards).variant)


def fit_file(study, name):
    return stage(study, STUDIES[study].specifications[name].model, f"{name}.json")


def fit_of(wildcards):
    return fit_file(wildcards.study, spec_name(wildcards))


def bootstrap_files(study, name):
    return [stage(study, "bootstrap", name, f"{batch}.json") for batch in range(len(bootstrap_batches(study, name)))]


def scenario_file(study, name):
    model = STUDIES[study].specifications[STUDIES[study].scenarios[name].specification].model
    return stage(study, SCENARIO_FOLDERS.get(model, "welfare"), f"{name}.json")


def shared_stage_file(study, name):
    spec, owner = STUDIES[study].specifications[name], STUDIES[study].shared_stage_owner(name)
    if spec.model == "mwtp":
        return stage(study, "gradient", owner)
    return stage(study, "stage1" if isinstance(spec, Staged) else "common_tastes", f"{owner}.json")


def kernels_used(*modules):
    """The marks that the compiled code which these modules import is in the cache."""
    packages = [path.parent.name for path in sources(modules, CODE_ROOTS) if path.name == "kernels.py"]
    return [f"{RESULTS}/logs/compiled/{package}.json" for package in packages]


def retrieved_files(wildcards):
    used = [name for name, source in SOURCES.items() if source["used_by"] == study_of(wildcards).source]
    return [f"{RESULTS}/retrieved/{name}.parquet" for name in used]


def table_files(wildcards):
    study = study_of(wildcards)
    if study.source:
        return f"{RESULTS}/{study.name}/inputs"
    return [source.file for files in study.data.files().values() for source in files]


def source_kernels(wildcards):
    return kernels_used(f"tiebout.sources.{study_of(wildcards).source}")


def partition_inputs(wildcards):
    files = data_files(wildcards.study, spec_of(wildcards).variant, ("tables", "incomes"))
    return files | {"tastes": shared_stage_file(wildcards.study, spec_name(wildcards))}


def partition_bins(wildcards):
    bins = range(spec_of(wildcards).income_bins)
    return [stage(wildcards.study, "partition", spec_name(wildcards), str(number)) for number in bins]


def mwtp_inputs(wildcards):
    tables = data_files(wildcards.study, spec_of(wildcards).variant, ["tables"])
    return tables | {"gradient": shared_stage_file(wildcards.study, spec_name(wildcards))}


def batch_files(wildcards):
    count = len(monte_carlo_batches(wildcards))
    return [stage(wildcards.study, "monte_carlo", f"{batch}.json") for batch in range(count)]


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


def announce_results():
    """Says nothing if the run's targets stopped short of the report."""
    from tiebout.records import Record
    from tiebout.report.terminal import closing_words

    page, records = Path(RESULTS, "report.html").resolve(), [Path(stage(name, "exhibits.json")) for name in STUDIES]
    if page.exists() and all(path.exists() and path.stat().st_mtime <= page.stat().st_mtime for path in records):
        print(closing_words((Record.read(path, only=()) for path in records), str(page)), file=sys.stderr)
