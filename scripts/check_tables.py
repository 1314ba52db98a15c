from job import running
from tiebout.data.settings import Study
from tiebout.data.tables import load_tables

with running() as job:
    job.save(load_tables(Study.model_validate_json(job.params.study)))
