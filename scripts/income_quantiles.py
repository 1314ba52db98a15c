from job import running
from tiebout.data.quantiles import income_distributions
from tiebout.records import Record

with running() as job:
    job.save(income_distributions(Record.read(job.input.tables, only=["incomes", "nonwage_incomes"])))
