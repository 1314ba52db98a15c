from job import running
from partition_inputs import read_partition

with running() as job:
    job.save(read_partition(job).run(int(job.wildcards.batch), job.settings["draws"], job.threads, job.progress))
