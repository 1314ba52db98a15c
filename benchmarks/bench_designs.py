"""The designs on simulated sales, from files to slope. Each case is timed in its own process, after the imports."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyfixest
import shapely

from measure import show
from tiebout.models.designs.estimation.borders import find_borders
from tiebout.models.designs.estimation.boundary import Band
from tiebout.models.designs.estimation.changes import Changes
from tiebout.models.designs.estimation.panel import fit_panel
from tiebout.models.designs.settings import Boundary, Panel
from tiebout.study.loading import parse_study
from tiebout.study.stages import check_tables
from tiebout.tables.results import Inputs

ZONES, DEGREES = (40, 25), 0.015
BORDERS = Boundary(model="boundary", amenity="score", controls="log(sqft)")
CHANGES = Panel(model="panel", amenity="smog", controls="1")
OPENINGS = Panel(model="panel", amenity="station", start="opened", period="month", effects=["house", "month"])


def write_zones(folder: Path, count: int) -> None:
    generator, cells = np.random.default_rng(0), np.array(list(np.ndindex(ZONES)))
    squares = shapely.segmentize(shapely.box(*(cells * DEGREES).T, *((cells + 1) * DEGREES).T), DEGREES / 20)
    features = [
        {"type": "Feature", "properties": {"community": f"Sim Zone {n}"}, "geometry": shapely.geometry.mapping(square)}
        for n, square in enumerate(squares)
    ]
    (folder / "zones.json").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    score, spots = generator.standard_normal(len(cells)), generator.random((count, 2)) * ZONES
    pd.DataFrame({"community": [f"Sim Zone {n}" for n in range(len(cells))], "score": score}).to_csv(
        folder / "zones.csv"
    )
    size = generator.lognormal(7, 0.3, count)
    price = 300 * size * np.exp(0.03 * score[spots.astype(int) @ [ZONES[1], 1]] + generator.normal(0, 0.15, count))
    sales = pd.DataFrame(spots * DEGREES, columns=["longitude", "latitude"]).assign(
        price=price.round(), sqft=size.round()
    )
    sales.to_csv(folder / "sales.csv", index=False, float_format="%.8g")


def write_repeats(folder: Path, count: int) -> None:
    generator = np.random.default_rng(0)
    house, smog = np.arange(count) // 4, generator.normal(10, 1, count)
    log_price = 13 + generator.normal(0, 0.3, count)[house] - 0.03 * smog + generator.normal(0, 0.1, count)
    sales = {"house": house, "year": generator.integers(2000, 2020, count), "smog": smog, "price": np.exp(log_price)}
    pd.DataFrame(sales).to_parquet(folder / "sales.parquet")


def write_openings(folder: Path, count: int) -> None:
    """Each house is sold twice in 240 months. Two thirds of the 3,000 tracts get a station, on one of 100 dates."""
    generator, house = np.random.default_rng(0), np.arange(count) // 2
    tract, month = house % 3000, generator.integers(240, size=count)
    start = np.where(tract % 3 > 0, 70 + tract % 100, 9999)
    log_price = 13 + generator.normal(0, 0.3, count)[house] + 0.05 * (month >= start) + generator.normal(0, 0.1, count)
    months = pd.date_range("2000-01-01", periods=240, freq="MS")
    opened = months.take(np.where(start < 240, start, -1), allow_fill=True, fill_value=pd.NaT)
    sales = {"house": house, "tract": tract, "date": months[month], "opened": opened, "price": np.exp(log_price)}
    pd.DataFrame(sales).to_parquet(folder / "sales.parquet")


def event_study(folder: Path) -> float:
    tables = read(folder, {"sales": "sales.parquet"}, OPENINGS)
    return fit_panel(Inputs(tables=tables), OPENINGS, []).slope.value


def bare_two_way(folder: Path) -> float:
    sales = pd.read_parquet(folder / "sales.parquet")
    sales["station"] = 1.0 * (sales["date"] >= sales["opened"])
    return float(pyfixest.feols("np.log(price) ~ station | house + date", sales, vcov={"CRV1": "tract"}).coef().iloc[0])


def read(folder: Path, data: dict[str, str], spec: Boundary | Panel) -> dict[str, pd.DataFrame]:
    study = parse_study({"name": "b", "data": data, "specifications": {"s": spec.model_dump()}}, "")
    return dict(check_tables(study.table_settings(), study, folder).tables)


def boundary(folder: Path) -> float:
    tables = read(folder, {"sales": "sales.csv", "communities": "zones.csv", "boundaries": "zones.json"}, BORDERS)
    borders = find_borders(tables["shapes"], tables["sales"], [])
    return Band.of(tables, borders, BORDERS, BORDERS.within).regress()[0].values[0]


def panel(folder: Path) -> float:
    return Changes.of(read(folder, {"sales": "sales.parquet"}, CHANGES)["sales"], CHANGES).regress()[0].values[0]


def bare_pyfixest(folder: Path) -> float:
    sales = pd.read_parquet(folder / "sales.parquet")
    return float(pyfixest.feols("np.log(price) ~ smog | house + year", sales, vcov={"CRV1": "house"}).coef().iloc[0])


CASES = [
    (write_zones, 100_000, [boundary]),
    (write_zones, 10**6, [boundary]),
    (write_openings, 10**6, [event_study, bare_two_way]),
    (write_repeats, 5 * 10**6, [panel, bare_pyfixest]),
]

if __name__ == "__main__" and sys.argv[1:]:
    start = time.perf_counter()
    slope = globals()[sys.argv[1]](Path(sys.argv[2]))
    elapsed, status = time.perf_counter() - start, Path("/proc/self/status").read_text()
    peak = int(status.partition("VmHWM:")[2].split()[0]) / 1e6
    show(f"{sys.argv[1]}, {int(sys.argv[3]):,} sales", elapsed, "s", f"slope {slope:.4f}, peak {peak:.2f} GB")
elif __name__ == "__main__":
    for write, count, methods in CASES:
        with tempfile.TemporaryDirectory() as scratch:
            write(Path(scratch), count)
            for method in methods:
                subprocess.run([sys.executable, __file__, method.__name__, scratch, str(count)], check=True)
