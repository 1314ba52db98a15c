"""What the three rules that work on a partition read."""

from job import Job
from tiebout.data.settings import DualMarket, Horizontal
from tiebout.horizontal.partition import Partition
from tiebout.records import Record


def read_partition(job: Job) -> Partition:
    spec = job.settings["spec"]
    tables = Record.read(job.input.tables, only=["communities", "incomes", "households", "wages", "commutes"])
    settings = DualMarket(**spec) if spec["model"] == "dual_market" else Horizontal(**spec)
    return Partition(
        tables, Record.read(job.input.incomes), Record.read(job.input.tastes), settings, job.settings["seed"]
    )
