"""Other machines: clusters, conda, systems without locks, and caches that cannot be used."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from helpers import ROOT, simulated, write_study
from tiebout.engine.launcher import snakemake_command

KERNEL = """
from tiebout.numerics.compiled import kernel

@kernel("f8(f8)")
def double(x):
    return 2 * x

print(double(21))
"""


def python(*arguments, **environment):
    done = subprocess.run([sys.executable, *arguments], env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_a_damaged_or_unwritable_cache_is_passed_over_and_processors_are_kept_apart(tmp_path):
    script, cache = tmp_path / "kernels.py", tmp_path / "cache"
    script.write_text(KERNEL)
    python(script, TIEBOUT_CACHE=str(cache))
    for pattern in ("*.nbi", "*.nbc"):
        (damaged,) = cache.rglob(pattern)
        damaged.write_bytes(b"")
        assert python(script, TIEBOUT_CACHE=str(cache)).stdout == "42.0\n"
        assert damaged.read_bytes()
    python(script, TIEBOUT_CACHE=str(cache), NUMBA_CPU_NAME="generic")
    assert len(list(cache.rglob("*.nbi"))) == 2
    unwritable = python(script, TIEBOUT_CACHE=str(script / "cache"))
    assert unwritable.stdout == "42.0\n"
    assert "Set TIEBOUT_CACHE" in unwritable.stderr


def test_init_check_and_python_need_no_fcntl(tmp_path):
    program = f"""
import sys
sys.modules["fcntl"] = None
import tiebout, tiebout.cli
assert tiebout.cli.main(["init", {str(tmp_path)!r}]) == 0
assert tiebout.cli.main(["check", {str(tmp_path / "study.yaml")!r}]) == 0
print(tiebout.estimate(tiebout.simulate(20).tables, dict(model="joint"), amenities=["school", "smog"]).status)
"""
    assert python("-c", program).stdout.endswith(("ok\n", "weak\n"))


def test_a_cluster_keeps_its_threads_and_the_users_config_is_kept():
    rest = ["--config", "downloads=a", "--dry-run", "--config", "scale=paper"]
    command = snakemake_command("king_county", Path("/r"), "quick", None, "slurm", rest)
    assert "--cores" not in command
    settings = command[command.index("--config") + 1 : command.index("--profile")]
    assert settings[-3:] == ['study=["king_county"]', "downloads=a", "scale=paper"]
    assert command.count("--config") == command.count("--dry-run") == 1
    assert "--cores" in snakemake_command(None, Path("/r"), "quick", None, None, [])


@pytest.mark.parametrize(
    ("program", "answer", "status"),
    [
        ("qstat", "job_state = R", "running"),
        ("qstat", "job_state = C\n exit_status = 0", "success"),
        ("qstat", "job_state = C\n exit_status = 271", "failed"),
        ("qstat", "Job has finished, use -x or -H|job_state = F\n Exit_status = 0", "success"),
        ("qstat", "Job has finished, use -x or -H|job_state = F", "failed"),
        ("qstat", "qstat: Unknown Job Id 7.head", "success"),
        ("qstat", "cannot connect to server", None),
        ("squeue", "slurm_load_jobs error: Unable to contact slurm controller", None),
        ("squeue", "OUT_OF_MEMORY", "failed"),
        ("squeue", "PENDING", "running"),
    ],
)
def test_the_status_command_reads_a_stand_in_scheduler(tmp_path, program, answer, status):
    command = yaml.safe_load((ROOT / "workflow/profiles/cluster/config.yaml").read_text())["cluster-generic-status-cmd"]
    for tool in ("sed", "grep", "head", "echo"):
        (tmp_path / tool).symlink_to(shutil.which(tool))
    (tmp_path / "sleep").symlink_to(shutil.which("true"))
    now, _, history = answer.partition("|")
    (tmp_path / program).write_text(f"#!/bin/sh\n[ $1 = -x ] && echo '{history}' || echo '{now}'\n")
    (tmp_path / program).chmod(0o755)
    done = subprocess.run(
        f"{command} '7.head'", shell=True, env={"PATH": str(tmp_path)}, text=True, capture_output=True
    )
    assert (done.stdout.strip(), done.returncode) == (status or "", status is None)
    assert (answer in done.stderr) == (status is None)


@pytest.mark.skipif(sys.platform != "linux" or (os.cpu_count() or 1) < 2, reason="It counts threads in /proc")
def test_a_job_with_one_thread_absorbs_effects_with_one():
    program = """
import os, numpy as np, pyfixest.core.demean
from tiebout.engine.workers import limit_threads
from tiebout.inference.regression import regress
limit_threads(1)
before, rows = len(os.listdir("/proc/self/task")), np.arange(400)
regress(np.sin(rows), np.cos(rows), absorb=[rows // 2, rows % 7], errors=None)
print(len(os.listdir("/proc/self/task")) - before)
"""
    assert int(python("-c", program, RAYON_NUM_THREADS="8").stdout) <= 1


def test_the_conda_file_holds_the_pins_itself():
    pins = [line for line in (ROOT / "envs/requirements.txt").read_text().splitlines() if not line.startswith("#")]
    assert yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"][-1] == {"pip": pins}


@pytest.mark.slow
def test_jobs_give_the_same_results_with_and_without_a_warm_process(tmp_path):
    write_study(tmp_path, simulated(count=20)[1], specifications={"base": {"model": "hedonic"}})
    for switch in ("0", "1", "workers"):
        command = [sys.executable, "-m", "tiebout", "run", "study.yaml", "--results", f"elsewhere/{switch}"]
        target = ["--", f"{switch}/town/estimates.csv"]
        subprocess.run([*command, *target], cwd=tmp_path, env=os.environ | {"TIEBOUT_WARM": switch}, check=True)
    estimates = [path.read_text() for path in tmp_path.glob("elsewhere/*/town/estimates.csv")]
    assert estimates == [estimates[0]] * 3
