from importlib import import_module

import pandas as pd

from job import running
from tiebout.data.published import Published
from tiebout.records import Record

with running() as job:
    design = import_module(f"tiebout.experiments.{job.settings['design']}")
    rows = pd.concat([Record.read(path).tables["rows"] for path in job.input.batches], ignore_index=True)
    job.save(design.summarise(rows, Published(job.input.published)))
