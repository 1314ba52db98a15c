"""Check the run's own settings, and load the studies that they name."""

from pathlib import Path

from tiebout.data.settings import Study
from tiebout.data.study import load_study
from tiebout.data.suggestions import suggestion
from tiebout.errors import InputError

KEYS = ("study", "results", "downloads", "scale")
SCALES = {
    "quick": {"bootstrap": 50, "draws": 100, "threads": 1},
    "paper": {"bootstrap": 1000, "draws": 1000, "threads": 4},
}
BOOTSTRAP_BATCH = 50
RESERVED = ("logs", "retrieved")


def load_studies(config: dict, shipped: Path) -> dict[str, Study]:
    for key in set(config) - set(KEYS):
        raise InputError(f"--config {key}: unknown setting. {suggestion(key, KEYS)}")
    if config["scale"] not in SCALES:
        raise InputError(f"--config scale={config['scale']}: {suggestion(str(config['scale']), SCALES)}")
    if set(str(config["results"])) & set("{}"):
        raise InputError("--config results: Snakemake cannot use a folder with braces in its name.")
    entries = config["study"]
    if not isinstance(entries, list):
        entries = [entries] if Path(str(entries)).is_file() else str(entries).split(",")
    names = sorted(path.stem for path in shipped.glob("*.yaml"))
    studies: dict[str, Study] = {}
    for entry in map(str, entries):
        if entry not in names and not Path(entry).is_file():
            raise InputError(f"--config study={entry}: neither a file nor a shipped study. {suggestion(entry, names)}")
        study = load_study(shipped / f"{entry}.yaml" if entry in names else entry)
        if study.name in studies or study.name in RESERVED:
            raise InputError(f"{entry}, key name: '{study.name}' is already a folder of the results. Choose another.")
        if study.source and study.source not in names:
            raise InputError(f"{entry}, key source: this key is for the shipped studies. Name your files under data.")
        variants = [] if study.source else map(study.variant, study.variant_names())
        if absent := {
            file.file
            for item in variants
            for files in item.data.files().values()
            for file in files
            if not Path(file.file).is_file()
        }:
            raise InputError(
                *(f"{file}: no such file. Paths in {entry} are relative to it." for file in sorted(absent))
            )
        studies[study.name] = study
    return studies
