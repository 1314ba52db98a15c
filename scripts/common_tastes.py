from job import running
from tiebout.data.settings import Tastes
from tiebout.horizontal.common_tastes import CommonTastes
from tiebout.housing.area import Area
from tiebout.records import Record

with running() as job:
    tables, settings = Record.read(job.input.tables, only=["communities", "incomes", "households"]), job.settings
    job.save(
        CommonTastes(
            tables, Area.read(*job.area), Tastes(**settings["tastes"]), settings["bads"], settings["seed"]
        ).estimate()
    )
