from importlib import import_module

from job import running
from tiebout.data.published import Published

with running() as job:
    job.save(import_module(f"tiebout.experiments.{job.wildcards.example}").run(Published(job.input.published)))
