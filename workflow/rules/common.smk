import json
import os
import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError

ROOT = Path(workflow.basedir)
# In a checkout the library sits beside the scripts; an installed workflow uses the installed library.
sys.path[:0] = [str(ROOT / "workflow"), str(ROOT / "scripts")]

import tiebout
import yaml
from code_hash import code_hash, sources
from run_settings import BOOTSTRAP_BATCH, SCALES, load_studies
from tiebout.data.mentions import mentioned_columns
from tiebout.data.settings import MAIN, NAME_PATTERN, Staged, Tastes
from tiebout.data.study import anchored
from tiebout.errors import TieboutError

try:
    STUDIES = load_studies(config, ROOT / "config" / "studies")
except TieboutError as error:
    raise WorkflowError(str(error)) from None

RESULTS = os.path.normpath(str(config["results"]))
SCALE = SCALES[config["scale"]]
STUDY = f"{RESULTS}/{{study}}"
STAGES = f"{STUDY}/stages"
DATA = f"{STAGES}/data/{{variant}}"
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


def study_of(wildcards):
    study = STUDIES[wildcards.study]
    return study.variant(wildcards.variant) if "variant" in wildcards.keys() else study


def spec_name(wildcards):
    if "scenario" in wildcards.keys():
        return STUDIES[wildcards.study].scenarios[wildcards.scenario].specification
    return wildcards.spec


def spec_of(wildcards):
    return STUDIES[wildcards.study].specifications[spec_name(wildcards)]
