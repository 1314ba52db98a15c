"""What the tests of public data share."""

import pandas as pd
import rdata

from tiebout.tables.reading.reader import read_table
from tiebout.tables.settings import TableFile

KEYS = {"amenities": ["school", "smog"], "bads": ["smog"]}
TOWNS = "community,school\nA,1.5\nB,2.5\n"


def read(path, content=None, table="communities", mentioned=(), **keys):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    notes = []
    frame = read_table(TableFile(**{"file": str(path)} | keys), table, notes, mentioned)
    return frame, " ".join(getattr(note, "text", note) for note in notes)


def write_for_r(path, table, **options):
    with pd.option_context("future.infer_string", False):  # rdata cannot write Arrow's strings
        plain = pd.DataFrame(table.to_dict("list"))
        if path.suffix == ".rds":
            rdata.write_rds(path, plain, **options)
        else:
            rdata.write_rda(path, {"table": plain}, **options)


def column(name, values):
    return pd.DataFrame({"community": [f"T{n}" for n in range(len(values))], name: values}).to_csv(index=False)
