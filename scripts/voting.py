from job import running
from tiebout.data.settings import Voting
from tiebout.housing.area import Area
from tiebout.inference.fit import Fit
from tiebout.records import Record
from tiebout.vertical.market import Market
from tiebout.voting.analysis import voting_record
from tiebout.voting.estimator import fit_voting

with running() as job:
    spec = Voting(**job.settings["spec"])
    market = Market(Area.read(*job.area), spec.rank)
    stage1 = Fit.of(Record.read(job.input.stage1))
    fit = fit_voting(market, stage1, spec, market.search(spec.starts, job.settings["seed"]))
    job.save(voting_record(market, stage1, fit, spec, job.settings["bads"]))
