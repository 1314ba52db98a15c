from pathlib import Path

from job import running
from tiebout.sources.download import retrieve

with running() as job:
    retrieve(job.settings["source"], Path(job.params.downloads), Path(job.output[0]))
