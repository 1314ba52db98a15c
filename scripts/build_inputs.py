from importlib import import_module
from pathlib import Path

from job import running
from tiebout.data.published import Published
from tiebout.sources.common import Request, write_inputs

with running() as job:
    files = {Path(path).stem: Path(path) for path in job.input.retrieved}
    request = Request(job.settings["seed"], job.settings["scale"] == "paper", Published(job.input.published), files)
    write_inputs(import_module(f"tiebout.sources.{job.settings['source']}").build(request), job.output[0])
