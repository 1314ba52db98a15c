"""Place and pool as many simulated tracts as the United States has. The tables are read in a process of their own."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from measure import show
from tiebout.study.loading import parse_study
from tiebout.study.stages import check_tables

TRACTS, SIDE, CORNERS = 85_000, 100, 200
BRACKETS = {f"b{n}": [10_000 * n, 10_000 * (n + 1) if n < 15 else None] for n in range(16)}


def write(folder: Path) -> None:
    import shapely

    generator = np.random.default_rng(0)
    counts = pd.DataFrame(generator.integers(0, 200, (TRACTS, len(BRACKETS))), columns=list(BRACKETS))
    x, y = generator.random((2, TRACTS))
    tracts = counts.assign(part=[f"{n:011d}" for n in range(TRACTS)], households=counts.sum(axis=1))
    tracts = tracts.assign(longitude=-110 + 20 * x, latitude=30 + 10 * y, value=np.round(1e5 + 4e5 * x), ozone=40 + y)
    tracts.assign(rooms=generator.uniform(3, 8, TRACTS)).to_csv(folder / "tracts.csv", index=False)
    features = []
    for i, j in np.ndindex(SIDE, SIDE):
        box = shapely.box(-110 + i / 5, 30 + j / 10, -110 + (i + 1) / 5, 30 + (j + 1) / 10)
        shape = shapely.geometry.mapping(shapely.segmentize(box, box.length / CORNERS))
        features.append({"type": "Feature", "properties": {"community": f"D{i}-{j}"}, "geometry": shape})
    (folder / "districts.json").write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def build(folder: Path) -> None:
    data = {
        "parts": "tracts.csv",
        "boundaries": "districts.json",
        "incomes": {"file": "tracts.csv", "brackets": BRACKETS},
    }
    keys = {"name": "b", "data": data, "amenities": ["ozone"], "hedonic": {"formula": "log(price) ~ rooms"}}
    study, start = parse_study(keys, ""), time.perf_counter()
    count = len(check_tables(study.table_settings(), study, folder).communities)
    elapsed, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    show(f"read, place and pool {TRACTS:,} tracts", elapsed, "s", f"{count:,} communities, peak {peak:.2f} GB")
    import pyogrio

    start = time.perf_counter()
    pd.read_csv(folder / "tracts.csv"), pyogrio.raw.read(folder / "districts.json")
    show("  baseline: pandas and pyogrio, reading alone", time.perf_counter() - start, "s")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        {"write": write, "build": build}[sys.argv[1]](Path(sys.argv[2]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            for step in ("write", "build"):
                subprocess.run([sys.executable, __file__, step, scratch], check=True)
