from job import running
from tiebout.data.settings import Joint
from tiebout.housing.area import Area
from tiebout.vertical.index import index_record
from tiebout.vertical.joint import fit_joint
from tiebout.vertical.market import Market

with running() as job:
    spec = Joint(**job.settings["spec"])
    market = Market(Area.read(*job.area), spec.rank)
    fit = fit_joint(market, spec, market.search(spec.starts, job.settings["seed"]))
    job.save(index_record(market, fit, spec.amenities, job.settings["bads"]))
