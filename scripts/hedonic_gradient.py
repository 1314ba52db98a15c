from job import running
from tiebout.data.settings import Gradient
from tiebout.mwtp.gradient import fit_gradients
from tiebout.records import Record

with running() as job:
    job.save(
        fit_gradients(
            Record.read(job.input.tables, only=["sales"]).tables["sales"], Gradient(**job.settings["gradient"])
        )
    )
