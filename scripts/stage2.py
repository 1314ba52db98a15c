from job import running
from tiebout.data.settings import TwoStage
from tiebout.housing.area import Area
from tiebout.inference.fit import Fit
from tiebout.records import Record
from tiebout.vertical.index import index_record
from tiebout.vertical.market import Market
from tiebout.vertical.stage2 import fit_stage2

with running() as job:
    spec = TwoStage(**job.settings["spec"])
    market = Market(Area.read(*job.area), spec.rank)
    fit = fit_stage2(
        market, Fit.of(Record.read(job.input.stage1)), spec, market.search(spec.starts, job.settings["seed"])
    )
    job.save(index_record(market, fit, spec.amenities, job.settings["bads"]))
