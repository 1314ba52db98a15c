"""Check the run's own settings, and load the studies that they name."""

import os
import tempfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import get_args

from tiebout.engine.receipts import RUN_FOLDERS
from tiebout.errors import InputError, suggestion
from tiebout.models.common.planning import SCALES
from tiebout.models.common.settings import PaperName
from tiebout.report.papers.plan import shipped_for
from tiebout.report.plan import Run
from tiebout.sources.pins import on_the_web
from tiebout.study.loading import load_study, read_yaml
from tiebout.study.settings import StudyFile
from tiebout.tables.downloads import places_for
from tiebout.tables.settings import Remote

PAPERS = get_args(PaperName)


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
    names, resources = sorted(path.stem for path in shipped.glob("*.yaml")), root / "resources"
    entries = _with_papers_studies(list(map(str, entries)), resources)
    studies: dict[str, StudyFile] = {}
    folders: dict[str, Path] = {}
    for entry in entries:
        if entry not in names and not Path(entry).is_file():
            raise InputError(
                f"--config study={entry}: neither a file nor a shipped study. {suggestion(entry, [*names, *PAPERS])}"
            )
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
    run = Run(
        studies,
        folders,
        SCALES[config["scale"]],
        results=Path(os.path.normpath(str(config["results"]))),
        downloads=Path(str(config["downloads"])),
        resources=resources,
        templates=root / "workflow" / "report",
        code=code,
    )
    return _with_downloaded(run, shipped) if config["study"] == defaults["study"] else run


def _with_papers_studies(entries: list[str], resources: Path) -> list[str]:
    """A paper's name stands for its stand-in and its study of public data, which another paper may share."""
    result: list[str] = []
    for entry in entries:
        if entry in PAPERS and not Path(entry).is_file():
            stand_ins, public = shipped_for(entry, resources)
            result += [name for name in (*stand_ins, public) if name not in (*result, *entries)]
        else:
            result.append(entry)
    return result


def _with_downloaded(run: Run, shipped: Path) -> Run:
    """The default run downloads no public data, but keeps each study of them whose files are already here."""

    def is_here(remotes: Iterable[Remote]) -> bool:
        return all(any(path.is_file() for path in places_for(remote, run.downloads)) for remote in remotes)

    names = dict.fromkeys(shipped_for(paper, run.resources).public for paper in PAPERS)
    begun = [load_study(shipped / f"{name}.yaml") for name in names if is_here(on_the_web(name, run.sources).values())]
    added = {study.name: study for study in begun if is_here(run.remotes(study))}
    return replace(run, studies=run.studies | added, folders=run.folders | dict.fromkeys(added, shipped))


def pinned_versions(root: Path) -> dict[str, str]:
    """The version of each library in the conda environment."""
    lines = (root / "envs" / "requirements.txt").read_text().splitlines()
    return {name: version for name, _, version in (line.partition("==") for line in lines) if version}


def _ignores_case() -> bool:
    with tempfile.NamedTemporaryFile(dir=".", suffix=".case") as file:
        return Path(file.name).with_suffix(".CASE").exists()
