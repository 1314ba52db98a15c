import json
import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError

ROOT = Path(workflow.basedir)
# In a checkout the library sits beside the scripts; an installed workflow uses the installed library.
sys.path[:0] = [str(ROOT / "workflow"), str(ROOT / "scripts")]

from code_hash import code_hash, compiled_packages
from run_settings import load_run
from tiebout.errors import TieboutError
from tiebout.sections import NAME_PATTERN
from tiebout.tasks import Task, task_as_json, with_ancestors

try:
    RUN = load_run(config, ROOT)
except TieboutError as error:
    raise WorkflowError(str(error)) from None

RESULTS = str(RUN.results)
STUDY = f"{RESULTS}/{{study}}"
STAGES = f"{STUDY}/stages"
DATA = f"{STAGES}/data/{{variant}}"


wildcard_constraints:
    study=NAME_PATTERN,
    variant=NAME_PATTERN,
    spec=NAME_PATTERN,
    scenario=NAME_PATTERN,
    batch=r"\d+",


onstart:
    # A user's tables are checked against the whole study before any job, even when they are cached.
    from tiebout.study.checkup import check_study

    try:
        for name, study in RUN.studies.items():
            if not study.source:
                check_study(study, RUN.folders[name])
    except TieboutError as error:
        raise WorkflowError(str(error)) from None


def announce_results():
    """Says nothing if the run's targets stopped short of the report."""
    from tiebout.report.results import StudyPage
    from tiebout.report.terminal import closing_words
    from tiebout.running import Store

    page, tasks = (RUN.results / "report.html").resolve(), RUN.targets[0].parents()
    paths = [RUN.results / task.output for task in tasks]
    if page.exists() and all(path.exists() and path.stat().st_mtime <= page.stat().st_mtime for path in paths):
        pages = [Store(RUN.results).result(task, StudyPage) for task in tasks]
        print(closing_words(pages, str(page)), file=sys.stderr)
