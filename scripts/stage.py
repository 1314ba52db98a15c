"""The script of every rule: run one task, with plain messages for the user's own errors."""

import gc
import sys
import traceback
from collections.abc import Iterable
from pathlib import Path
from typing import Any

# Collecting garbage while the libraries load, and again at exit, is a third of a short job's time.
gc.disable()
# In a checkout, use the library beside this file, which is the one that the workflow hashes.
sys.path.insert(0, str(Path(__file__).parent))

from tiebout.caveats import distinct  # noqa: E402
from tiebout.errors import TieboutError  # noqa: E402
from tiebout.running import Store, call, stage_function  # noqa: E402
from tiebout.tasks import task_from_json  # noqa: E402


def run(job: Any) -> None:
    task, results, log = task_from_json(job.params.task), Path(job.params.results), Path(job.log[0])

    def progress(items: Iterable, total: int) -> Iterable:
        """A bar on the terminal, or in a cluster's log, once a job has run for ten seconds."""
        from tqdm import tqdm

        return tqdm(items, " ".join(job.wildcards), total, delay=10, mininterval=10, unit=" regions")

    log.write_text("")
    try:
        stage_function(task)
        gc.freeze()
        gc.enable()
        output = results / task.output
        result = call(task, Store(results), threads=job.threads, progress=progress, output=output, results=results)
        if result is not None:
            result.write(output)
            lines = [f"Warning ({item.code}, {item.severity}): {item.text}\n" for item in distinct(result.warnings)]
            log.write_text("".join(lines), encoding="utf-8")
        gc.freeze()
    except TieboutError as error:
        message = f"\nError in {job.rule} ({', '.join(job.wildcards)}): {error}\n"
        log.write_text(message, encoding="utf-8")
        sys.exit(message)
    except Exception:
        log.write_text(traceback.format_exc(), encoding="utf-8")
        raise


# Snakemake puts its own object among the script's globals.
run(sys.modules["__main__"].snakemake)
