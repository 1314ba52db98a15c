from job import running
from tiebout.data.settings import Stage1
from tiebout.housing.area import Area
from tiebout.vertical.market import Market
from tiebout.vertical.stage1 import fit_stage1, stage1_record

with running() as job:
    settings = Stage1(**job.settings["stage1"])
    market = Market(Area.read(*job.area), settings.rank)
    job.save(stage1_record(market, fit_stage1(market, settings, market.search(settings.starts, job.settings["seed"]))))
