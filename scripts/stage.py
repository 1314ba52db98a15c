"""The script of every rule: run one task that no warm process took."""

import gc
import signal
import sys
from pathlib import Path
from typing import Any

# Ctrl-C ends the job at once and in silence. It has no receipt yet, so the next run starts it again.
signal.signal(signal.SIGINT, signal.SIG_DFL)
# Collecting garbage while the libraries load, and again at exit, is a third of a short job's time.
gc.disable()
# In a checkout, use the library beside this file, which is the one that the workflow hashes.
sys.path.insert(0, str(Path(__file__).parent))

from tiebout.engine.provenance import code_state  # noqa: E402
from tiebout.engine.tasks import Request  # noqa: E402


def run(job: Any) -> int:
    """Run Snakemake's job, and return its exit code."""
    request = Request(
        name=f"{job.rule} ({', '.join(job.wildcards)})",
        log=job.log[0],
        outputs=list(job.output),
        threads=job.threads,
        **job.params.request,
    )
    code_at_start = code_state()
    from tiebout.engine.jobs import run_request

    return run_request(request, code_at_start)


# Snakemake puts its own object among the script's globals.
sys.exit(run(sys.modules["__main__"].snakemake))
