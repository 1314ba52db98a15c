"""Run by `make test-cluster`, beside a real one-node SLURM that has no network."""

import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from helpers import ROOT, simulated, snakemake, write_study

SPECIFICATIONS = {
    "base": {"model": "two_stage", "bootstrap": 12},
    "wide": {"model": "horizontal", "income_bins": 2, "draws": 40, "fixed": {"rho": -0.02}},
}
FILES = ["town/estimates.csv", "town/mwtp_bounds.csv"]
SLURM = ["--profile", ROOT / "workflow/profiles/slurm", "--slurm-status-command", "squeue", "--slurm-no-account"]
SLURM += ["--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "1"]
GENERIC = ["--profile", ROOT / "workflow/profiles/cluster", "--cluster-generic-cancel-cmd", "scancel"]
GENERIC += [
    "--cluster-generic-submit-cmd",
    "sbatch --parsable -c {threads} --mem {resources.mem_mb} -t {resources.runtime}",
]
GENERIC += ["--seconds-between-status-checks", "1"]


def run(folder, results, files, *options, check=True):
    targets = [f"{results}/{file}" for file in files]
    settings = ["--config", "study=study.yaml", f"results={results}"]
    return snakemake(*targets, "-s", ROOT / "Snakefile", *options, *settings, cwd=folder, check=check)


def jobs():
    return subprocess.run(
        ["squeue", "-h", "-t", "all", "-o", "%T %k"], capture_output=True, text=True, check=True
    ).stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    write_study(folder, simulated(count=20)[1], specifications=SPECIFICATIONS)
    run(folder, "local", FILES, "--cores", 2)
    return folder


def test_partition_and_bootstrap_jobs_give_the_local_numbers(folder):
    run(folder, "slurm", FILES, *SLURM)
    assert jobs().count("COMPLETED rule_partition_wildcards") == 2
    assert "COMPLETED rule_bootstrap" in jobs()
    for file in FILES:
        assert (folder / "slurm" / file).read_bytes() == (folder / "local" / file).read_bytes()


def test_the_generic_profile_gives_the_local_numbers(folder):
    before = len(jobs().splitlines())
    run(folder, "generic", ["town/prices.csv"], *GENERIC)
    run(folder, "local", ["town/prices.csv"], "--cores", 1)
    assert len(jobs().splitlines()) > before
    assert (folder / "generic/town/prices.csv").read_bytes() == (folder / "local/town/prices.csv").read_bytes()


def test_a_failed_job_is_reported(folder):
    unidentified = {"model": "two_stage", "estimator": "gmm", "rank_degree": 1, "exogenous": []}
    write_study(folder, simulated(count=20)[1], specifications={"base": unidentified})
    output = run(folder, "slurm", FILES[:1], *SLURM, "--retries", 0, check=False)
    assert "Failed: Stage 2 is not identified" in output
    assert "failed" in (folder / "slurm" / FILES[0]).read_text()
    assert "is not identified" in (folder / "slurm/town/logs/stage2/base.log").read_text()


def test_a_job_that_the_scheduler_kills_is_tried_again_with_more_memory(folder):
    def running():
        command = ["squeue", "-h", "-t", "running", "-o", "%i %m"]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()

    with ThreadPoolExecutor() as pool:
        finished = pool.submit(run, folder, "killed", ["town/stages/data/main/tables"], *GENERIC)
        while not (job := running()):
            assert not finished.done(), finished.result()
            time.sleep(0.05)
        # Killed outright, as for memory, so that the job script can leave no mark of its failure.
        subprocess.run(["scancel", "--full", "--signal=KILL", job[0]], check=True)
        subprocess.run(["scancel", job[0]], check=False)
        output = finished.result(timeout=120)
    assert "Trying to restart job" in output
    assert f"mem_mb={2 * int(job[1].rstrip('M'))}" in output
    assert (folder / "killed/town/stages/data/main/tables/record.json").exists()
