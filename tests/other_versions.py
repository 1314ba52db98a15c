"""Try a wheel at both ends of the versions that pyproject.toml allows. `make test-versions` runs this.

python tests/other_versions.py newest    the machine's newest Python, with every dependency unpinned
python tests/other_versions.py floors    the oldest Python that is claimed, with every dependency at its floor
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
TEST_TOOLS = ["hypothesis", "openpyxl", "pytest", "pytest-xdist"]
NUMERICAL_TESTS = ["tables", "study", "housing", "inference", "moving", "models"]


def pythons():
    """Every Python 3 on the path or in pyenv, by minor version."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates = [shutil.which(f"python3.{minor}") for minor in range(11, 30)]
    found = {}
    for python in filter(None, [*candidates, *sorted(pyenv.glob("versions/3.*/bin/python")), sys.executable]):
        answer = subprocess.run([python, "-c", "import sys; print(sys.version_info[1])"], capture_output=True)
        if answer.returncode == 0:
            found[int(answer.stdout)] = python
    return found


def floors():
    return [re.sub(r">=([\d.]+).*", r"==\1", requirement) for requirement in PROJECT["dependencies"]]


def check(end, folder):
    def call(*command):
        subprocess.run(list(map(str, command)), cwd=folder, check=True)

    available = pythons()
    minor = max(available) if end == "newest" else int(PROJECT["requires-python"].rpartition(".")[2])
    if minor not in available:
        sys.exit(f"This check needs Python 3.{minor}.")
    print(f"The {end}, on Python 3.{minor}", flush=True)
    call(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", ROOT)
    call(available[minor], "-m", "venv", "env")
    python, tiebout = folder / "env/bin/python", folder / "env/bin/tiebout"
    requirements = [*folder.glob("*.whl"), *TEST_TOOLS, *(floors() if end == "floors" else [])]
    call(python, "-m", "pip", "install", "-q", *requirements)
    call(python, "-c", "import numpy, pandas; print('numpy', numpy.__version__, 'pandas', pandas.__version__)")

    call(tiebout, "init", "starter")
    call(tiebout, "run", "starter/study.yaml")
    call(tiebout, "run", "king_county")
    tests = [ROOT / "tests" / name for name in NUMERICAL_TESTS]
    pytest = [python, "-m", "pytest", "-q", "-n", "2", "-p", "no:cacheprovider"]
    call(*pytest, "-m", "not slow", *tests)
    call(*pytest, "-m", "slow", ROOT / "tests/models/test_families.py")  # every family's report


if __name__ == "__main__":
    if sys.argv[1:] not in (["newest"], ["floors"]):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        check(sys.argv[1], Path(scratch))
