"""Time whole runs beside those of an earlier release, on two cores and an idle machine.

Give it a checkout of that release, with its own .venv, and optionally the names of the comparisons to make.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import shapely
import yaml

import tiebout
from measure import show

HERE = Path(__file__).resolve().parent.parent


def run(
    checkout: Path, folder: Path, *words: str, afresh: bool = True, cache: Path | None = None, to_answer: bool = False
) -> float:
    """Seconds for `tiebout run` on two cores. `cache` is another folder for compiled code."""
    if afresh:
        shutil.rmtree(folder / "results", ignore_errors=True)
    command = [str(checkout / ".venv/bin/tiebout"), "run", "--cores", "2", *words]
    environment = os.environ | ({"TIEBOUT_CACHE": str(cache)} if cache else {})
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.PIPE, text=True) as process:
        answered = [time.perf_counter() - start for line in process.stderr or () if "Verdict:" in line]
    assert process.returncode == 0
    return answered[0] if to_answer else time.perf_counter() - start


def copy_downloads(folder: Path, pattern: str = "*") -> None:
    """So that no run waits for the network."""
    (folder / "downloads").mkdir()
    for path in (HERE / "downloads").glob(pattern):
        shutil.copy(path, folder / "downloads")


def default_run(checkout: Path, folder: Path) -> float:
    """The six studies, with nothing compiled yet. Any other download would add its study to the run."""
    copy_downloads(folder, "*.whl")
    return run(checkout, folder, cache=folder / "compiled")


def starter(checkout: Path, folder: Path) -> float:
    """Each version's own starter. The first run may have to compile."""
    subprocess.run([checkout / ".venv/bin/tiebout", "init", folder], check=True, capture_output=True)
    return min(run(checkout, folder, "study.yaml") for _ in range(2))


def edit(checkout: Path, folder: Path, to_answer: bool = False) -> float:
    """The starter again, with a larger cut in smog."""
    subprocess.run([checkout / ".venv/bin/tiebout", "init", folder], check=True, capture_output=True)
    run(checkout, folder, "study.yaml")
    study = folder / "study.yaml"
    before, change, after = study.read_text().rpartition("scale: 0.8")
    assert change
    study.write_text(f"{before}scale: 0.7{after}")
    return run(checkout, folder, "study.yaml", afresh=False, to_answer=to_answer)


def answer(checkout: Path, folder: Path) -> float:
    """The same, until the verdict is printed."""
    return edit(checkout, folder, to_answer=True)


def los_angeles(checkout: Path, folder: Path) -> float:
    """Each version's own study. Run it once in this checkout first, to fill `downloads`."""
    copy_downloads(folder)
    return run(checkout, folder, "los_angeles_2018")


def write_study(folder: Path, tables: dict[str, pd.DataFrame], **keys: object) -> None:
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    study = {"name": "b", "data": {name: f"{name}.csv" for name in tables}, "amenities": ["school", "smog"]}
    (folder / "study.yaml").write_text(yaml.safe_dump(study | {"bads": ["smog"]} | keys))


def tracts(checkout: Path, folder: Path, count: int = 5000) -> float:
    """Two stages and one scenario, with the default bootstrap and robustness checks."""
    scenario = {"specification": "sorting", "change": {"smog": {"scale": 0.8}}, "supply_elasticity": 2}
    keys = {"specifications": {"sorting": {"model": "two_stage"}}, "scenarios": {"air": scenario}}
    write_study(folder, tiebout.simulate(count).tables, **keys)
    return run(checkout, folder, "study.yaml")


def many_scenarios(checkout: Path, folder: Path) -> float:
    """Twenty on 1,000 places, each a polygon. It also prints the size of the report."""
    tables, (east, north) = tiebout.simulate(1000).tables, np.divmod(np.arange(1000), 32)
    scenarios = {
        f"s{cut}": {"specification": "prices", "change": {"smog": {"scale": 1 - cut / 50}}} for cut in range(1, 21)
    }
    write_study(folder, tables, specifications={"prices": {"model": "hedonic"}}, scenarios=scenarios)
    circles = shapely.buffer(shapely.points(east / 50, 40 + north / 50), 0.01, quad_segs=4)
    features = [
        {"type": "Feature", "properties": {"community": name}, "geometry": shape.__geo_interface__}
        for name, shape in zip(tables["communities"]["community"], circles)
    ]
    (folder / "places.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    study = yaml.safe_load((folder / "study.yaml").read_text())
    study["data"]["boundaries"] = "places.geojson"
    (folder / "study.yaml").write_text(yaml.safe_dump(study))
    seconds = run(checkout, folder, "study.yaml")
    print(f"  {checkout}: a report of {(folder / 'results/report.html').stat().st_size / 1e6:.2f} MB")
    return seconds


def bootstrap(checkout: Path, folder: Path) -> float:
    write_study(folder, tiebout.simulate(93).tables, specifications={"joint": {"model": "joint", "bootstrap": 1000}})
    return run(checkout, folder, "study.yaml")


def partition(checkout: Path, folder: Path) -> float:
    """The summed processor time of the jobs for the two specifications that every release has."""
    study = yaml.safe_load((checkout / "config/studies/northern_california_2000.yaml").read_text())
    study |= {"specifications": {name: study["specifications"][name] for name in ("single", "dual")}, "scenarios": {}}
    (folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    run(checkout, folder, "study.yaml", "--scale", "paper", "--", "--until", "partition")
    results = folder / "results" / study["name"]
    regions = pd.concat(map(pd.read_parquet, results.glob("stages/partition/dual/*/regions.parquet")))
    print(f"  {regions['draws'].sum():,.0f} dual-market draws, {regions['effective_draws'].sum():,.0f} effective")
    return sum(json.loads(path.read_text())["cpu_seconds"] for path in results.glob("stages/receipts/partition/*/*"))


def sales(checkout: Path, folder: Path) -> float:
    command = [str(checkout / ".venv/bin/python"), str(checkout / "benchmarks/bench_reader.py")]
    subprocess.run([*command, "write", str(folder), "5000000"], check=True)
    line = subprocess.check_output([*command, "index", str(folder), "5000000"], text=True).splitlines()[0]
    print(f"  {line.rpartition(', ')[2]}")
    return float(line.partition("sales")[2].split()[0])


COMPARISONS: dict[str, Callable[[Path, Path], float]] = {
    function.__name__: function
    for function in (
        starter,
        edit,
        answer,
        tracts,
        many_scenarios,
        los_angeles,
        default_run,
        sales,
        bootstrap,
        partition,
    )
}
# The two versions take turns, since a shared machine's speed drifts.
ROUNDS = {"starter": 3, "edit": 7, "answer": 7, "sales": 3}


def show_jobs(manifest: Path) -> None:
    """Each rule's summed seconds, its longest job and its most memory."""
    studies = json.loads(manifest.read_text())["studies"].values()
    jobs = pd.DataFrame([job for study in studies for job in study["run_times"]])
    by_rule = jobs.groupby(jobs["job"].str.partition("/")[0].rename("rule"))
    table = by_rule.agg(summed=("seconds", "sum"), longest=("seconds", "max"), megabytes=("megabytes", "max"))
    print(table.sort_values("summed", ascending=False).round(1).to_string())


def timed(name: str, checkout: Path) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        seconds = COMPARISONS[name](checkout, Path(scratch))
        if name in ("tracts", "many_scenarios", "los_angeles", "default_run"):
            show_jobs(Path(scratch, "results/manifest.json"))
        return seconds


if __name__ == "__main__":
    for name in sys.argv[2:] or COMPARISONS:
        pairs = [(timed(name, HERE), timed(name, Path(sys.argv[1]).resolve())) for _ in range(ROUNDS.get(name, 1))]
        ours, theirs = map(median, zip(*pairs))
        ratios = ", ".join(f"{new / old:.2f}" for new, old in pairs)
        show(name, ours, "s", f"{ours / theirs:.2f} of the release's {theirs:.1f} s (by round: {ratios})")
