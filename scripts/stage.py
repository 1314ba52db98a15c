"""The script of every rule: run one task."""

import gc
import signal
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

# Ctrl-C ends the job at once and in silence. It has no receipt yet, so the next run starts it again.
signal.signal(signal.SIGINT, signal.SIG_DFL)
# Collecting garbage while the libraries load, and again at exit, is a third of a short job's time.
gc.disable()
# In a checkout, use the library beside this file, which is the one that the workflow hashes.
sys.path.insert(0, str(Path(__file__).parent))

from tiebout.errors import TieboutError  # noqa: E402
from tiebout.jobs import run_job  # noqa: E402
from tiebout.running import stage_function  # noqa: E402
from tiebout.tasks import task_from_json  # noqa: E402


def run(job: Any) -> None:
    task, log = task_from_json(job.params.task), Path(job.log[0])

    def progress(items: Iterable, total: int) -> Iterable:
        """A bar in Snakemake's or the cluster's log, once a job has run for ten seconds."""
        from tqdm import tqdm

        return tqdm(items, " ".join(job.wildcards), total, delay=10, mininterval=10, unit=" regions")

    try:
        log.write_text("")
        stage_function(task)
        gc.freeze()
        gc.enable()
        logs = [log, log.with_suffix(".tsv")]
        run_job(task, job.params.code, Path(job.params.results), logs, threads=job.threads, progress=progress)
        for folder in (path for path in map(Path, job.output[1:]) if not path.suffix):
            folder.mkdir(parents=True, exist_ok=True)  # Snakemake wants every output, even of a recorded failure
        gc.freeze()
    except (TieboutError, OSError, MemoryError) as error:
        message = f"Error in {job.rule} ({', '.join(job.wildcards)}): {str(error) or 'out of memory'}\n"
        with suppress(OSError):
            log.write_text(message + log.read_text(encoding="utf-8"), encoding="utf-8")
        sys.exit(message)


# Snakemake puts its own object among the script's globals.
run(sys.modules["__main__"].snakemake)
