import json
import os
import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError

ROOT = Path(workflow.basedir)
# In a checkout the library sits beside the scripts; an installed workflow uses the installed library.
sys.path[:0] = [str(ROOT / "workflow"), str(ROOT / "scripts")]
if (ROOT / "scripts" / "tiebout").is_dir():
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT / "scripts"), os.environ.get("PYTHONPATH")]))

import tiebout
import yaml
from code_hash import code_hash, sources
from run_settings import BOOTSTRAP_BATCH, SCALES, load_studies
from tiebout.data.settings import MAIN, NAME_PATTERN, Staged, Tastes
from tiebout.data.study import anchored
from tiebout.errors import TieboutError

try:
    STUDIES = load_studies(config, ROOT / "config" / "studies")
except TieboutError as error:
    raise WorkflowError(str(error)) from None

RESULTS = os.path.normpath(str(config["results"]))
SCALE = SCALES[config["scale"]]
STUDY = RESULTS + "/{study}"
STAGES = STUDY + "/stages"
DATA = STAGES + "/data/{variant}"
CODE_ROOTS = (ROOT / "scripts", Path(tiebout.__file__).parent.parent)
SCENARIO_FOLDERS = {"voting": "revote", "horizontal": "wtp_bounds", "dual_market": "wtp_bounds", "mwtp": "wtp_function"}
SOURCES = yaml.safe_load((ROOT / "resources" / "sources.yaml").read_bytes())
PUBLISHED = sorted((ROOT / "resources" / "published").glob("*.yaml"))

for _name, _study in STUDIES.items():
    if _study.source:
        STUDIES[_name] = anchored(_study, Path(RESULTS, _name, "inputs"))


wildcard_constraints:
    study=NAME_PATTERN,
    variant=NAME_PATTERN,
    spec=NAME_PATTERN,
    scenario=NAME_PATTERN,
    batch=r"\d+",


onstart:
    # A user's tables are checked against the whole study before any job, even when they are cached.
    from tiebout.data.tables import check_study

    try:
        for study in STUDIES.values():
            if not study.source:
                check_study(study)
    except TieboutError as error:
        raise WorkflowError(str(error)) from None


def code(*modules):
    """As a parameter, this reruns a rule when any module that its script imports is edited."""
    return code_hash(modules, CODE_ROOTS)


def as_json(**parts):
    """A rule's slice of the settings. A rule reruns when, and only when, its slice changes."""
    return json.dumps(parts, default=lambda section: section.model_dump(mode="json"))


def study_of(wildcards):
    study = STUDIES[wildcards.study]
    return study.variant(wildcards.variant) if "variant" in wildcards.keys() else study


def spec_name(wildcards):
    if "scenario" in wildcards.keys():
        return STUDIES[wildcards.study].scenarios[wildcards.scenario].specification
    return wildcards.spec


def spec_of(wildcards):
    return STUDIES[wildcards.study].specifications[spec_name(wildcards)]


def study_slice(*keys):
    return lambda wildcards: as_json(**{key: getattr(study_of(wildcards), key) for key in keys})


def stage(study, *parts):
    return "/".join([RESULTS, study, "stages", *parts])


def data_files(study, variant, names=("tables", "incomes", "prices", "demand")):
    return {name: stage(study, "data", variant, name + ".json" * (name != "tables")) for name in names}


def area_files(wildcards):
    return data_files(wildcards.study, spec_of(wildcards).variant)


def fit_file(study, name):
    return stage(study, STUDIES[study].specifications[name].model, f"{name}.json")


def fit_of(wildcards):
    return fit_file(wildcards.study, spec_name(wildcards))


def batches(count, size):
    """The first and one past the last replicate of each job."""
    return [(first, min(first + size, count)) for first in range(0, count, size)]


def bootstrap_batches(study, name):
    return batches(STUDIES[study].replicates(name, SCALE["bootstrap"]), BOOTSTRAP_BATCH)


def bootstrap_files(study, name):
    return [stage(study, "bootstrap", name, f"{batch}.json") for batch in range(len(bootstrap_batches(study, name)))]


def without_bootstrap(spec):
    """Asking for more replicates must not rerun the estimate, nor the replicates already drawn."""
    return spec.model_copy(update={"bootstrap": None})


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
