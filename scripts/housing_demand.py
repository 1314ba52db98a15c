from job import running
from tiebout.data.settings import HousingSettings
from tiebout.housing.demand import HousingDemand
from tiebout.records import Record

with running() as job:
    communities = Record.read(job.input.tables, only=["communities"]).tables["communities"]
    incomes, prices = Record.read(job.input.incomes), Record.read(job.input.prices)
    job.save(HousingDemand(communities, incomes, prices, HousingSettings(**job.settings)).estimate())
