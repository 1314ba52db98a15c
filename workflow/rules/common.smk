import gc
import logging
import sys
from pathlib import Path

gc.freeze()  # what Snakemake has imported is never garbage, and looking through it slows an idle run

# In a checkout the library sits beside the scripts; an installed workflow uses the installed library.
sys.path[:0] = [str(ROOT / "workflow"), str(ROOT / "scripts")]

from events import Events
from run_settings import PAPERS, load_run, pinned_versions
from supervisor import RUN_VARIABLE, Supervisor, plain_errors, stage_command
from tiebout.engine.memo import Memo

EVENTS, MEMO = Events(), Memo(Path(".snakemake/tiebout.json"))
logging.getLogger("snakemake.logging").addHandler(EVENTS)

with plain_errors(EVENTS, Path(str(config.get("results", "results")))):
    RUN = load_run(config, ROOT, MEMO.library_hash)
    SUPERVISOR = Supervisor(RUN, MEMO, EVENTS, pinned_versions(ROOT))
    SUPERVISOR.start()


envvars:
    RUN_VARIABLE,


STAGE = stage_command(ROOT)  # every rule's command
ENVIRONMENT = str(ROOT / "envs" / "environment.yaml")
LAST = -1  # the priority of a short job that little waits for, which keeps the cores busy at the end of a run

RESULTS, ORDERS = RUN.results.as_posix(), SUPERVISOR.orders.as_posix()
STUDY = f"{RESULTS}/{{study}}"
STAGES = f"{STUDY}/stages"
DATA = f"{STAGES}/data/{{variant}}"
STEM = r"[A-Za-z0-9][A-Za-z0-9_~-]*"

# The results that the rules of several families read.
INCOMES = f"{DATA}/incomes.json"
PRICES = f"{DATA}/prices.json"
DEMAND = f"{DATA}/demand.json"
TABLES = f"{DATA}/tables"
ANCHOR = f"{STAGES}/anchor/{{spec}}.json"
REFITS = f"{STAGES}/refits/{{spec}}.json"
SENSITIVITY = f"{STAGES}/sensitivity/{{scenario}}.json"
CROSS_CHECK = f"{STAGES}/cross_check/{{scenario}}.json"
BOOTSTRAP = f"{STAGES}/bootstrap/{{spec}}/{{batch}}.json"
AREA = [TABLES, INCOMES, PRICES, DEMAND]
LARGE_ESTIMATE = f"{STAGES}/{{model}}/{{spec}}"  # of any model or first stage: a folder, or else one file
ESTIMATE = f"{LARGE_ESTIMATE}.json"
EVERY_STAGE = [LARGE_ESTIMATE, f"{LARGE_ESTIMATE}/{{batch}}", f"{STUDY}/inputs", f"{RESULTS}/retrieved/{{dataset}}"]


wildcard_constraints:
    study=STEM,
    variant=STEM,
    spec=STEM,
    scenario=STEM,
    batch=r"\d+",
    package=r"\w+",
    file="prices|estimates|welfare|comparison|benefits|mwtp_bounds",
    model="horizontal|dual_market",


def reads(output, **results):
    """The inputs of the job that writes `output`: its order, and those of these `results` that its study needs."""
    patterns = {name: [paths] if isinstance(paths, str) else paths for name, paths in results.items()}
    return lambda wildcards: SUPERVISOR.inputs(output.format(**wildcards), patterns)


def grows(base, per_megabyte=0):
    """Megabytes or minutes that grow with the input tables, and with each attempt.

    A rule asks for about twice the memory, and several times the minutes, that the default run's manifest records.
    """

    def amount(wildcards, attempt):
        extra = per_megabyte * input_megabytes(wildcards.study) if per_megabyte else 0
        return int(attempt * (base + extra))

    return amount


def input_megabytes(study):
    """The size of a user's tables as text. Parquet and Excel files are compressed about fourfold."""
    paths = {path for task in RUN.plans[study].data() for path in task.files if path.exists()}
    return sum(path.stat().st_size * (4 if path.suffix in (".parquet", ".xlsx") else 1) for path in paths) / 1e6


def in_report(kind, ending):
    """A study's folder of tables or figures, as `snakemake --report` lists it."""
    return report(
        directory(f"{STAGES}/exhibits/{kind}s"),
        patterns=[f"{{name}}.{ending}"],
        caption=f"../report/{kind}.rst",
        category="{study}",
        subcategory=f"{kind.title()}s",
    )
