import json
import os
import re
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import yaml

from tiebout.housing.area import estimate_area
from tiebout.models.vertical.simulate import Noise, random_economy, random_parameters, random_tables
from tiebout.study.loading import parse_study
from tiebout.study.needs import study_needs
from tiebout.study.stages import check_tables
from tiebout.tables.inputs import checked_inputs

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
PAPERS = sorted([*ROOT.glob("resources/published/*.yaml"), *ROOT.glob("resources/reference/*.csv")])
EXACT = Noise(0, 0, 0)
USUAL = Noise()


def simulated(seed=0, count=40, noise=USUAL, currency=1.0, **values):
    generator = np.random.default_rng(seed)
    economy = random_economy(random_parameters(generator, currency) | values, count, generator)
    return economy, random_tables(economy, noise, generator)


def study_content(tables, **keys):
    data = {name: f"{name}.csv" for name in tables}
    specifications = {"base": {"model": "two_stage"}}
    return {
        "name": "town",
        "data": data,
        "amenities": ["school", "smog"],
        "bads": ["smog"],
        "specifications": specifications,
    } | keys


def checked_tables(study, tables):
    return checked_inputs(study.table_settings(), dict(tables), [], partial(study_needs, study))


def load_tables(study, folder):
    return check_tables(study.table_settings(), study, folder)


def area_of(tables, tabulate=False, **keys):
    study = parse_study(study_content(tables, **keys), "test")
    return study, estimate_area(checked_tables(study, tables), study, tabulate=tabulate)


def write_study(folder, tables, **keys):
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    path = folder / "study.yaml"
    path.write_text(yaml.safe_dump(study_content(tables, **keys), sort_keys=False))
    return path


def draw_households(values, count, generator):
    z, shock = generator.standard_normal((2, count))
    taste = values["lambda"] * z + np.sqrt(1 - values["lambda"] ** 2) * shock
    return np.exp(values["mu_alpha"] + values["sigma_alpha"] * taste), np.exp(values["mu_y"] + values["sigma_y"] * z)


def utility(values, alpha, income, g, price):
    """The log of the papers' indirect utility, as printed. Shares no code with the library."""
    rho, nu, eta, beta = (values[name] for name in ("rho", "nu", "eta", "beta"))
    private = (income ** (1 - nu) - 1) / (1 - nu) - (beta * price ** (eta + 1) - 1) / (1 + eta)
    return np.log(alpha * g**rho + np.exp(rho * private)) / rho


def snakemake(*arguments, cwd, check=True, environment=os.environ):
    environment = environment | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    result = subprocess.run(
        [sys.executable, "-m", "snakemake", *map(str, arguments)],
        cwd=cwd,
        env=environment,
        capture_output=True,
        text=True,
        timeout=900,
    )
    output = result.stdout + result.stderr
    assert check is None or (result.returncode == 0) == check, output[-4000:]
    return output


def planned_rules(output):
    return set(re.findall(r"^(?:local)?rule (\w+):", output, re.MULTILINE)) - {"all", "prepare"}


def receipts(results):
    """When each receipt was written. A job that computes nothing leaves its own alone."""
    return {path: path.stat().st_mtime_ns for path in results.glob("**/receipts/**/*.json")}


def computed_since(before, results):
    """The rules whose jobs have computed something since `receipts` gave the times `before`."""
    new = [path for path, time in receipts(results).items() if before.get(path) != time]
    logs = [json.loads(path.read_text())["logs"][0] for path in new]
    return {re.search(r"logs/(\w+)", log)[1] for log in logs} - {"prepare"}


def _with_path(folder):
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))}


def with_startup_code(folder, code):
    """An environment in which every Python first runs `code`."""
    folder.mkdir(exist_ok=True)
    (folder / "sitecustomize.py").write_text(code)
    return _with_path(folder)


def other_regressions(folder, version=None):
    """An environment whose linearmodels makes every outcome 10% larger. It may claim another `version`."""
    code = """
import sys
if "tiebout.engine" in " ".join(sys.orig_argv):
    import linearmodels.iv as iv
    real = iv.IV2SLS
    iv.IV2SLS = lambda outcome, *rest, **keys: real(1.1 * outcome, *rest, **keys)
"""
    environment = with_startup_code(folder / "other", code)
    if version:
        about = folder / "other" / f"linearmodels-{version}.dist-info"
        about.mkdir(exist_ok=True)
        (about / "METADATA").write_text(f"Metadata-Version: 2.1\nName: linearmodels\nVersion: {version}\n")
    return environment


def broken_library(folder):
    """An environment in which linearmodels cannot be imported."""
    (folder / "broken/linearmodels").mkdir(parents=True, exist_ok=True)
    (folder / "broken/linearmodels/__init__.py").write_text('raise ImportError("half-installed")')
    return _with_path(folder / "broken")


def copy_of_project(folder):
    """The workflow and the library, for a test to edit."""
    for name in ("scripts", "workflow", "config", "resources", "envs"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    return folder
