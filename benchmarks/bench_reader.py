"""Read, check and index up to five million sales from CSV. Each size runs in its own process, to measure its peak."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from bench_prices import TERMS, simulated_sales
from measure import show
from tiebout.housing.prices import PriceIndex
from tiebout.study.loading import parse_study
from tiebout.study.stages import check_tables
from tiebout.tables.incomes.quantiles import income_distributions


def write(folder: Path, count: int) -> None:
    import pyarrow as pa
    from pyarrow.csv import write_csv

    sales = simulated_sales(count)
    write_csv(pa.Table.from_pandas(sales), folder / "sales.csv")
    towns = sales[["community"]].drop_duplicates()
    towns.assign(households=1000).to_csv(folder / "communities.csv", index=False)
    towns.assign(quantile=0.5, income=range(50_000, 50_000 + len(towns))).to_csv(folder / "incomes.csv", index=False)


def index(folder: Path, count: int) -> None:
    data = {name: f"{name}.csv" for name in ("communities", "incomes", "sales")}
    study = parse_study({"name": "b", "data": data, "hedonic": {"formula": f"log(price) ~ {TERMS}"}}, "")
    start = time.perf_counter()
    tables = check_tables(study.table_settings(), study, folder)
    PriceIndex(tables, income_distributions(tables), study).estimate()
    elapsed, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    show(
        f"read, check and index {count:,} sales",
        elapsed,
        "s",
        f"{1e6 * elapsed / count:.1f} us a row, peak {peak:.2f} GB",
    )
    del tables
    start = time.perf_counter()
    pd.read_csv(folder / "sales.csv")
    show("  baseline: pandas.read_csv alone", time.perf_counter() - start, "s")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        {"write": write, "index": index}[sys.argv[1]](Path(sys.argv[2]), int(sys.argv[3]))
    else:
        for rows in (500_000, 5_000_000):
            with tempfile.TemporaryDirectory() as scratch:
                for step in ("write", "index"):
                    subprocess.run([sys.executable, __file__, step, scratch, str(rows)], check=True)
