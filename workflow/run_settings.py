"""Check the run's own settings, and load the studies that they name."""

import os
import tempfile
from pathlib import Path

from tiebout.engine.receipts import RUN_FOLDERS
from tiebout.errors import InputError, suggestion
from tiebout.models.common.planning import SCALES
from tiebout.report.plan import Run
from tiebout.study.loading import load_study, read_yaml
from tiebout.study.settings import StudyFile


def load_run(config: dict, root: Path, code: str) -> Run:
    """`code` is the hash of the whole library."""
    defaults = read_yaml(root / "config" / "config.yaml")  # a module that is given a config does not read this file
    for key in set(config) - set(defaults):
        raise InputError(f"--config {key}: unknown setting. {suggestion(key, defaults)}")
    config = defaults | config
    shipped = root / "config" / "studies"
    if config["scale"] not in SCALES:
        raise InputError(f"--config scale={config['scale']}: {suggestion(str(config['scale']), SCALES)}")
    for name in (str(config["results"]), str(root)):
        if set(name) & set("{}"):
            raise InputError(
                f"{name}: Snakemake cannot keep results or code in a folder with braces in its name. Rename it."
            )
    entries = config["study"]
    if not isinstance(entries, list):
        entries = [entries] if Path(str(entries)).is_file() else str(entries).split(",")
    names = sorted(path.stem for path in shipped.glob("*.yaml"))
    studies: dict[str, StudyFile] = {}
    folders: dict[str, Path] = {}
    for entry in map(str, entries):
        if entry not in names and not Path(entry).is_file():
            raise InputError(f"--config study={entry}: neither a file nor a shipped study. {suggestion(entry, names)}")
        path = shipped / f"{entry}.yaml" if entry in names else Path(entry)
        study, folder = load_study(path), path.resolve().parent
        if study.name in studies or study.name in RUN_FOLDERS:
            raise InputError(f"{entry}, key name: '{study.name}' is already a folder of the results. Choose another.")
        if study.name.casefold() in map(str.casefold, studies) and _ignores_case():
            raise InputError(
                f"{entry}, key name: this file system cannot tell '{study.name}' from another study's name."
            )
        if study.source and study.source not in names:
            raise InputError(f"{entry}, key source: this key is for the shipped studies. Name your files under data.")
        variants = [] if study.source else map(study.variant, study.variant_names())
        paths = {file for variant in variants for file in variant.data.under(folder).paths()}
        absent = {file for file in paths if not Path(file).is_file()}
        if absent:
            raise InputError(
                *(f"{file}: no such file. Paths in {entry} are relative to it." for file in sorted(absent))
            )
        studies[study.name], folders[study.name] = study, folder
    return Run(
        studies,
        folders,
        SCALES[config["scale"]],
        results=Path(os.path.normpath(str(config["results"]))),
        downloads=Path(str(config["downloads"])),
        resources=root / "resources",
        templates=root / "workflow" / "report",
        code=code,
    )


def pinned_versions(root: Path) -> dict[str, str]:
    """The version of each library in the conda environment."""
    lines = (root / "envs" / "requirements.txt").read_text().splitlines()
    return {name: version for name, _, version in (line.partition("==") for line in lines) if version}


def _ignores_case() -> bool:
    with tempfile.NamedTemporaryFile(dir=".", suffix=".case") as file:
        return Path(file.name).with_suffix(".CASE").exists()
