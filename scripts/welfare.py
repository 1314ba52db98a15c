from job import running
from tiebout.data.settings import Scenario
from tiebout.housing.area import Area
from tiebout.inference.bootstrap import gathered
from tiebout.inference.fit import Fit
from tiebout.records import Record
from tiebout.vertical.market import Market
from tiebout.vertical.scenario import Policy, value_scenario

with running() as job:
    market = Market(Area.read(*job.area))
    policy = Policy(market, job.settings["spec"]["amenities"], Scenario(**job.settings["scenario"]))
    replicates = gathered(map(Record.read, job.input.bootstrap))
    job.save(value_scenario(policy, Fit.of(Record.read(job.input.fit)), replicates))
