from pathlib import Path

from job import running
from tiebout.data.published import Published
from tiebout.data.settings import Study
from tiebout.records import Record
from tiebout.report.stages import Stages
from tiebout.report.study import write_exhibits

with running() as job:
    folder = Path(job.output.tables).parent
    stages = Stages.read(folder / "stages", job.input.stages)
    facts = Record.read(Path(job.input.source[0], "source.json")).facts if job.input.source else {}
    job.save(write_exhibits(Study(**job.settings), stages, Published(job.input.published), facts, folder))
