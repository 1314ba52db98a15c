from job import running
from tiebout.data.settings import Scenario, Voting
from tiebout.housing.area import Area
from tiebout.inference.bootstrap import gathered
from tiebout.inference.fit import Fit
from tiebout.records import Record
from tiebout.vertical.market import Market
from tiebout.vertical.scenario import value_scenario
from tiebout.voting.scenario import VotingPolicy

with running() as job:
    market = Market(Area.read(*job.area))
    policy = VotingPolicy(market, Voting(**job.settings["spec"]), Scenario(**job.settings["scenario"]))
    replicates = gathered(map(Record.read, job.input.bootstrap))
    job.save(value_scenario(policy, Fit.of(Record.read(job.input.fit)), replicates))
