from job import running
from tiebout.data.settings import Mwtp
from tiebout.mwtp.estimate import mwtp_record
from tiebout.records import Record

with running() as job:
    sales = Record.read(job.input.tables, only=["sales"]).tables["sales"]
    job.save(mwtp_record(sales, Record.read(job.input.gradient), Mwtp(**job.settings["spec"])))
