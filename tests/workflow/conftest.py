import shutil

import pytest

from helpers import ROOT, computed_since, receipts, simulated, snakemake, write_study

SPECIFICATIONS = {"base": {"model": "hedonic"}}
SCENARIOS = {"cleaner": {"specification": "base", "change": {"smog": {"scale": 0.8}}}}


class Town:
    """A small study under plain Snakemake."""

    FIT, WELFARE = "results/town/stages/hedonic/base.json", "results/town/welfare.csv"

    def __init__(self, folder):
        self.folder = folder

    def __truediv__(self, name):
        return self.folder / name

    def run(self, *words, root=ROOT, **keys):
        settings = ["--snakefile", root / "Snakefile", "--cores", 2, "--config", "study=study.yaml"]
        return snakemake(*words, *settings, cwd=self.folder, **keys)

    def computed(self, *words, **keys):
        """The rules whose jobs compute something in this run."""
        before = receipts(self / "results")
        self.run(*words, **keys)
        return computed_since(before, self / "results")

    def files(self):
        return {
            path: path.read_bytes() for path in (self / "results").rglob("*") if path.is_file() and path.name != ".lock"
        }

    def edit(self, name, old, new):
        text = (self / name).read_text()
        assert old in text
        (self / name).write_text(text.replace(old, new))


@pytest.fixture(scope="session")
def finished_town(tmp_path_factory):
    town = Town(tmp_path_factory.mktemp("town"))
    write_study(town.folder, simulated(count=20)[1], specifications=SPECIFICATIONS, scenarios=SCENARIOS)
    (town / "first_run.txt").write_text(town.run())
    return town


@pytest.fixture
def town(finished_town, tmp_path):
    """A copy with new dates, and without Snakemake's hidden folder."""
    hidden = shutil.ignore_patterns(".snakemake")
    return Town(shutil.copytree(finished_town.folder, tmp_path / "town", copy_function=shutil.copy, ignore=hidden))
