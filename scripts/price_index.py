from job import running
from tiebout.data.settings import HousingSettings
from tiebout.housing.prices import PriceIndex
from tiebout.records import Record

with running() as job:
    tables = Record.read(job.input.tables, only=["communities", "housing", "sales"])
    job.save(PriceIndex(tables, Record.read(job.input.incomes), HousingSettings(**job.settings)).estimate())
