from job import running
from partition_inputs import read_partition
from tiebout.data.settings import Scenario
from tiebout.horizontal.partition import joined
from tiebout.horizontal.scenario import bound_scenario
from tiebout.records import Record

with running() as job:
    bins, scenario = joined([Record.read(path) for path in job.input.bins]), Scenario(**job.settings["scenario"])
    job.save(bound_scenario(read_partition(job), bins, Record.read(job.input.fit), scenario, job.threads))
