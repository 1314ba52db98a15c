from job import running
from tiebout.chain import bootstrap
from tiebout.data.settings import Study
from tiebout.housing.area import Area
from tiebout.inference.fit import Fit
from tiebout.records import Record

with running() as job:
    study, numbers = Study(**job.settings["study"]), range(*job.settings["numbers"])
    tables, fit = Record.read(job.input.tables), Fit.of(Record.read(job.input.fit))
    job.save(
        bootstrap(tables, Area.read(*job.area), study, study.vertical(job.wildcards.spec), fit, numbers, study.seed)
    )
