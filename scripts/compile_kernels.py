from importlib import import_module

from job import running
from tiebout.records import Record

with running() as job:
    import_module(f"tiebout.{job.wildcards.package}.kernels")
    job.save(Record(facts={"code": job.params.code}))
