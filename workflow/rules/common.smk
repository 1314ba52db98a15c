import gc
import sys
from contextlib import contextmanager
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger

gc.freeze()  # what Snakemake has imported is never garbage, and looking through it slows an idle run

ROOT = Path(workflow.basedir)
# In a checkout the library sits beside the scripts; an installed workflow uses the installed library.
sys.path[:0] = [str(ROOT / "workflow"), str(ROOT / "scripts")]

from events import Events
from freshness import Memo
from run_settings import load_run
from tiebout.errors import TieboutError
from tiebout.files import lists_note

EVENTS, MEMO = Events(), Memo(Path(".snakemake/tiebout.json"))
logger.addHandler(EVENTS)


@contextmanager
def plain_errors():
    try:
        yield
    except (TieboutError, OSError) as error:
        text = str(error) + lists_note(getattr(error, "problems", []), Path(str(config["results"]), "logs", "lists.txt"))
        EVENTS.send("error", text=text)
        raise WorkflowError(text) from None


with plain_errors():
    RUN = load_run(config, ROOT, MEMO.library)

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
