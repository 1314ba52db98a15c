from job import running
from partition_inputs import read_partition
from tiebout.horizontal.partition import joined
from tiebout.horizontal.summary import summarise
from tiebout.records import Record

with running() as job:
    job.save(summarise(read_partition(job), joined([Record.read(path) for path in job.input.bins])))
