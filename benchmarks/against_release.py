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

import pandas as pd
import yaml

import tiebout
from measure import show

HERE = Path(__file__).resolve().parent.parent


def run(checkout: Path, folder: Path, *words: str, afresh: bool = True, cache: Path | None = None) -> float:
    """Seconds for `tiebout run` on two cores. `cache` is another folder for compiled code."""
    if afresh:
        shutil.rmtree(folder / "results", ignore_errors=True)
    command = [str(checkout / ".venv/bin/tiebout"), "run", "--cores", "2", *words]
    environment = os.environ | ({"TIEBOUT_CACHE": str(cache)} if cache else {})
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def copy_downloads(folder: Path) -> None:
    """So that no run waits for the network."""
    if (HERE / "downloads").is_dir():
        shutil.copytree(HERE / "downloads", folder / "downloads")


def default_run(checkout: Path, folder: Path) -> float:
    """The six studies, with nothing compiled yet."""
    copy_downloads(folder)
    return run(checkout, folder, cache=folder / "compiled")


def starter(checkout: Path, folder: Path) -> float:
    """Each version's own starter. The first run may have to compile."""
    subprocess.run([checkout / ".venv/bin/tiebout", "init", folder], check=True, capture_output=True)
    return min(run(checkout, folder, "study.yaml") for _ in range(2))


def edit(checkout: Path, folder: Path) -> float:
    """The starter again, with a larger cut in smog."""
    subprocess.run([checkout / ".venv/bin/tiebout", "init", folder], check=True, capture_output=True)
    run(checkout, folder, "study.yaml")
    study = folder / "study.yaml"
    before, change, after = study.read_text().rpartition("scale: 0.8")
    assert change
    study.write_text(f"{before}scale: 0.7{after}")
    return run(checkout, folder, "study.yaml", afresh=False)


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
    function.__name__: function for function in (starter, edit, los_angeles, default_run, sales, bootstrap, partition)
}
# The two versions take turns, since a shared machine's speed drifts.
ROUNDS = dict.fromkeys(["starter", "edit", "los_angeles", "default_run", "sales"], 3)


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
        if name in ("los_angeles", "default_run"):
            show_jobs(Path(scratch, "results/manifest.json"))
        return seconds


if __name__ == "__main__":
    for name in sys.argv[2:] or COMPARISONS:
        pairs = [(timed(name, HERE), timed(name, Path(sys.argv[1]).resolve())) for _ in range(ROUNDS.get(name, 1))]
        ours, theirs = map(median, zip(*pairs))
        ratios = ", ".join(f"{new / old:.2f}" for new, old in pairs)
        show(name, ours, "s", f"{ours / theirs:.2f} of the release's {theirs:.1f} s (by round: {ratios})")
