from pathlib import Path

from job import running
from tiebout.report.headline import headline_table
from tiebout.report.stages import Stages
from tiebout.report.writers import write_csv

with running() as job:
    stages = Stages.read(Path(job.output[0]).parent / "stages", job.input)
    write_csv(headline_table(job.wildcards.file, stages), job.output[0], simulated=job.settings["simulated"])
