def code(*modules):
    """As a parameter, this reruns a rule when any module that its script imports is edited."""
    return code_hash(modules, CODE_ROOTS)


def as_json(**parts):
    """A rule's slice of the settings. A rule reruns when, and only when, its slice changes."""
    return json.dumps(parts, default=lambda section: section.model_dump(mode="json"))


def study_slice(*keys):
    return lambda wildcards: as_json(**{key: getattr(study_of(wildcards), key) for key in keys})


def batches(count, size):
    """The first and one past the last replicate of each job."""
    return [(first, min(first + size, count)) for first in range(0, count, size)]


def bootstrap_batches(study, name):
    return batches(STUDIES[study].replicates(name, SCALE["bootstrap"]), BOOTSTRAP_BATCH)


def without_bootstrap(spec):
    """Asking for more replicates must not rerun the estimate, nor the replicates already drawn."""
    return spec.model_copy(update={"bootstrap": None})


def estimator_settings(wildcards):
    study = study_of(wildcards)
    return as_json(spec=without_bootstrap(spec_of(wildcards)), seed=study.seed, bads=study.bads)


def bootstrap_settings(wildcards):
    spec = without_bootstrap(spec_of(wildcards))
    study = STUDIES[wildcards.study].variant(spec.variant)
    keys = {key: getattr(study, key) for key in ("name", "seed", "hedonic", "user_cost", "assumed", "demand")}
    numbers = bootstrap_batches(wildcards.study, wildcards.spec)[int(wildcards.batch)]
    return as_json(study=keys | {"specifications": {wildcards.spec: spec}}, numbers=numbers)


def scenario_settings(wildcards):
    return as_json(spec=spec_of(wildcards), scenario=study_of(wildcards).scenarios[wildcards.scenario])


def tastes_settings(wildcards):
    study = study_of(wildcards)
    return as_json(tastes=spec_of(wildcards).shared_stage(), bads=study.bads, seed=study.seed)


def partition_settings(wildcards):
    study, spec = study_of(wildcards), spec_of(wildcards)
    scenario = {"scenario": study.scenarios[wildcards.scenario]} if "scenario" in wildcards.keys() else {}
    return as_json(spec=spec, draws=spec.draws or SCALE["draws"], seed=study.seed, **scenario)


def monte_carlo_batches(wildcards):
    settings = study_of(wildcards).monte_carlo
    return batches(getattr(settings, config["scale"]), settings.batch)


def design_module(wildcards):
    return f"tiebout.experiments.{study_of(wildcards).monte_carlo.design}"


def batch_settings(wildcards):
    study, numbers = study_of(wildcards), monte_carlo_batches(wildcards)[int(wildcards.batch)]
    return as_json(design=study.monte_carlo.design, seed=study.seed, numbers=numbers)


def table_settings(wildcards):
    study = study_of(wildcards)
    return as_json(data=study.data, exposure=study.exposure, columns=mentioned_columns(study))
