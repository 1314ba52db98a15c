from importlib import import_module

import pandas as pd

from job import running
from tiebout.data.published import Published
from tiebout.records import Record

with running() as job:
    design, published = import_module(f"tiebout.experiments.{job.settings['design']}"), Published(job.input.published)
    rows = [
        {"replicate": number} | row
        for number in range(*job.settings["numbers"])
        for row in design.replicate(number, job.settings["seed"], published)
    ]
    job.save(Record({"rows": pd.DataFrame(rows)}))
