"""The schema that editors use accepts what tiebout accepts, and refuses a slip."""

import json
import subprocess
import sys

import jsonschema
import pytest
import yaml

import tiebout
from helpers import ROOT
from tiebout.cli import main
from tiebout.study.schema import study_schema

VALIDATOR = jsonschema.Draft202012Validator(json.loads(study_schema()))
STUDIES = sorted([*ROOT.glob("config/*/*.yaml"), ROOT / "resources/starter/study.yaml"])


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: path.stem)
def test_every_shipped_study_fits_the_schema(path):
    VALIDATOR.validate(yaml.safe_load(path.read_text()))


@pytest.mark.parametrize(
    "slip",
    [
        {"amenitys": ["school"]},
        {"specifications": {"a": {"model": "joint", "slope": "myopic"}}},
        {"scenarios": {"a": {"specification": "b", "moving_cost": -1}}},
        {"data": {"sales": {"file": "a.csv", "decimal": ";"}}},
    ],
)
def test_a_slip_does_not(slip):
    assert VALIDATOR.is_valid({"name": "town"})
    assert not VALIDATOR.is_valid({"name": "town"} | slip)


def test_init_links_it(tmp_path):
    assert main(["init", str(tmp_path)]) == 0
    link = (tmp_path / "study.yaml").read_text().splitlines()[0].partition("$schema=")[2]
    assert json.loads((tmp_path / link).read_text()) == VALIDATOR.schema


def test_the_version_is_one_number_everywhere():
    printed = subprocess.check_output([sys.executable, "-m", "tiebout", "--version"], text=True)
    assert printed.split() == ["tiebout", tiebout.__version__]
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == tiebout.__version__
