import gc
import logging
import sys
from pathlib import Path

gc.freeze()  # what Snakemake has imported is never garbage, and looking through it slows an idle run

# In a checkout the library sits beside the scripts; an installed workflow uses the installed library.
sys.path[:0] = [str(ROOT / "workflow"), str(ROOT / "scripts")]

from events import Events
from run_settings import load_run, pinned_versions
from snakemake_internals import before_script, deployment_methods, describe, is_main_process, shares_files, supervise
from supervisor import RunSupervisor, in_warm_process, plain_errors
from tiebout.engine.memo import Memo
from tiebout.errors import InputError

EVENTS, MEMO = Events(), Memo(Path(".snakemake/tiebout.json"))
logging.getLogger("snakemake.logging").addHandler(EVENTS)

with plain_errors(EVENTS, Path(str(config.get("results", "results")))):
    if not shares_files(workflow):
        raise InputError(
            "tiebout needs a file system that all its jobs share, so leave out "
            "--default-storage-provider and --shared-fs-usage."
        )
    RUN = load_run(config, ROOT, MEMO.library_hash)

PINS = pinned_versions(ROOT) if "CONDA" in deployment_methods(workflow) else None
SUPERVISOR = RunSupervisor(RUN, MEMO, EVENTS, PINS)
if is_main_process(workflow):
    supervise(workflow, SUPERVISOR)

RESULTS = str(RUN.results)
STUDY = f"{RESULTS}/{{study}}"
STAGES = f"{STUDY}/stages"
DATA = f"{STAGES}/data/{{variant}}"
STEM = r"[A-Za-z0-9][A-Za-z0-9_~-]*"


wildcard_constraints:
    study=STEM,
    variant=STEM,
    spec=STEM,
    scenario=STEM,
    batch=r"\d+",
    file="prices|estimates|welfare|comparison|mwtp_bounds",
    model="horizontal|dual_market",
