"""Run the largest US metropolitan areas on Census data by ZIP code alone, and count the verdicts.

Usage: metros.py FOLDER [COUNT], after `make` has retrieved the table. With no sales, prices come from the Engel curve,
so this tests that poor data end in a report that says so.
"""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import yaml

from tiebout.sources.king_county import income_points

TABLE = Path(__file__).parent.parent / "results" / "retrieved" / "acs_2022_by_zip.parquet"
COLUMNS = {"zip": "community", "county": "group", "lat": "latitude", "lon": "longitude", "median_home_value": "value"}
COLUMNS |= {"pct_bachelors_or_higher": "graduates", "mean_travel_time_to_work_minutes": "commute"}
KEYS = {
    "currency": "$",
    "data": {
        "communities": "communities.csv",
        "incomes": "incomes.csv",
        "housing": {"file": "values.csv", "quantile": 0.5},
    },
    "amenities": ["graduates", "commute"],
    "bads": ["commute"],
    "specifications": {
        "sorting": {"model": "two_stage", "instruments": "amenities", "intercept": True, "bootstrap": 0},
        "benchmark": {"model": "hedonic"},
    },
    "scenarios": {
        "commute": {
            "specification": ["sorting", "benchmark"],
            "change": {"commute": {"scale": 0.9}},
            "supply_elasticity": 2,
        }
    },
}


def write_study(folder: Path, title: str, census: pd.DataFrame) -> Path:
    census = census.rename(columns=COLUMNS).dropna(subset=[*COLUMNS.values(), "median_household_income"])
    incomes = income_points(census).query("0 < quantile < 1 and income < 250_001").sort_values(["community", "income"])
    rising = incomes.groupby("community")[["quantile", "income"]].diff().fillna(1).gt(0).all(axis=1)
    census = census[
        census["community"].isin(incomes["community"])
        & ~census["community"].isin(incomes["community"][~rising.to_numpy()])
    ]
    folder.mkdir(parents=True, exist_ok=True)
    census[["households", *COLUMNS.values()]].drop(columns="value").to_csv(folder / "communities.csv", index=False)
    census[["community", "value"]].to_csv(folder / "values.csv", index=False)
    incomes[incomes["community"].isin(census["community"])].to_csv(folder / "incomes.csv", index=False)
    (folder / "study.yaml").write_text(yaml.safe_dump({"name": "metro", "title": title} | KEYS, sort_keys=False))
    return folder / "study.yaml"


if __name__ == "__main__":
    table = pd.read_parquet(TABLE).query("households >= 100")
    largest = table.groupby("msa_name")["population"].sum().nlargest(int(sys.argv[2]) if sys.argv[2:] else 25).index
    for rank, name in enumerate(largest, 1):
        study = write_study(Path(sys.argv[1], f"{rank:02d}"), name, table[table["msa_name"] == name])
        results = study.parent / "results"
        run = subprocess.run(
            [sys.executable, "-m", "tiebout", "run", study, "--results", results], capture_output=True, text=True
        )
        if (results / "report.html").exists():
            for row in pd.read_csv(results / "metro" / "comparison.csv").itertuples():
                print(
                    f"{name[:24]:<25}{row.specification:<10}{row.wtp:>9,.0f} {row.verdict:<9}{row.reason}", flush=True
                )
        else:
            print(f"{name}: no report. {run.stderr}", flush=True)
