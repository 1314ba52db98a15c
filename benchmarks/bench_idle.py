"""An idle run, with small tables and with one of 1 GB. The simulated table's bulk is a column that nothing uses."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import tiebout
from measure import show


def run(folder: Path) -> float:
    start, command = time.perf_counter(), [sys.executable, "-m", "tiebout", "run", "study.yaml"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    towns, generator = tiebout.simulate(100).tables["communities"], np.random.default_rng(0)
    for label, size in (("baseline: idle run, small table", 1), ("idle run, 1 GB table", 10**7)):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            towns.assign(bulk=[generator.bytes(size) for _ in towns.index]).to_parquet(folder / "towns.parquet")
            (folder / "study.yaml").write_text("name: idle\ndata: {communities: towns.parquet}\n")
            run(folder)
            show(label, min(run(folder), run(folder)), "s")
            (folder / "towns.parquet").touch()
            show("  after the file is touched", run(folder), "s")
