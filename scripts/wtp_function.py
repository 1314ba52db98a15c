from job import running
from tiebout.data.settings import Mwtp, Scenario
from tiebout.mwtp.gradient import gradients_of
from tiebout.mwtp.welfare import value_change
from tiebout.records import Record

with running() as job:
    sales, gradients = (
        Record.read(job.input.tables, only=["sales"]).tables["sales"],
        gradients_of(Record.read(job.input.gradient)),
    )
    spec, scenario = Mwtp(**job.settings["spec"]), Scenario(**job.settings["scenario"])
    job.save(value_change(sales, gradients, spec, Record.read(job.input.fit), scenario))
