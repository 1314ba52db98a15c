"""A seeded fuzz of the readers. The tables are made up."""

import gzip
import json
import lzma
import os
import warnings

import numpy as np
import pandas as pd

from reading import write_for_r
from tiebout.errors import InputError
from tiebout.tables.inputs import load_inputs
from tiebout.tables.settings import TableSettings


def saved_in_every_format(folder):
    table = pd.DataFrame(
        {
            "community": ["A", "B", "007"],
            "bracket": ["Under $5", "$5 to $9", "9+"],
            "year": "2014-01-02",
            "households": [1, 2.5, 999],
        }
    )
    text = table.to_csv(index=False).encode()
    table.to_parquet(folder / "t.parquet")
    table.to_stata(folder / "t.dta")
    table.to_excel(folder / "t.xlsx")
    table.to_csv(folder / "t.zip")
    write_for_r(folder / "t.rds", table, compression=None)
    census = [["NAME", "state", *(f"B19001_{n:03d}E" for n in range(2, 18))], ["A", "06", *["1"] * 16]]
    long = "GEOID,variable,estimate\n" + "".join(f"1,B19001_{n:03d},1\n" for n in range(2, 18))
    texts = {
        "t.csv": text,
        "t.gz": gzip.compress(text),
        "t.xz": lzma.compress(text),
        "t.json": json.dumps(census).encode(),
        "l.csv": long.encode(),
    }
    return {path.name: path.read_bytes() for path in sorted(folder.iterdir())} | texts


def test_damaged_files_raise_nothing_but_input_errors(tmp_path):
    generator, outcomes = np.random.default_rng(0), set()
    pieces = [
        b'"',
        b",",
        b";",
        b"\n",
        b"\x00",
        b"\xff",
        b"-999",
        b"1e999",
        b"%",
        b"+",
        b" ",
        b"community",
        b"null",
        b"[",
        b"$",
    ]
    for name, whole in saved_in_every_format(tmp_path).items():
        for _ in range(int(os.environ.get("FUZZ_TRIALS", 60))):
            content = bytearray(whole)
            for _ in range(generator.integers(1, 5)):
                at, kind = generator.integers(len(content) + 1), generator.integers(3)
                length = 0 if kind == 0 else 1 if kind == 1 else generator.integers(40)
                content[at : at + length] = pieces[generator.integers(len(pieces))]
            (tmp_path / name).write_bytes(content)
            try:
                with warnings.catch_warnings(action="ignore"):
                    load_inputs(TableSettings(data={"incomes": str(tmp_path / name)}), lambda tables: ())
                outcomes.add("read")
            except InputError:
                outcomes.add("refused")
    assert outcomes == {"read", "refused"}
