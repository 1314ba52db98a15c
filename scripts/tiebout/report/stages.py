"""A study's finished stages, by name."""

from collections.abc import Iterable
from pathlib import Path

from tiebout.inference.bootstrap import gathered, parameter_intervals
from tiebout.records import Record


class Stages(dict[str, Record]):
    """Keys are paths below the stages folder without a suffix, such as 'welfare/cleaner_air'."""

    @classmethod
    def read(cls, folder: str | Path, paths: Iterable[str]) -> "Stages":
        keys = {Path(path).relative_to(folder).with_suffix("").as_posix(): path for path in paths}
        return cls({key: Record.read(path, only=["communities"]) for key, path in keys.items()})

    def under(self, *folders: str) -> dict[str, Record]:
        """The records directly below these folders, by their last name."""
        parts = ((*key.rpartition("/")[::2], record) for key, record in self.items())
        return {name: record for folder, name, record in parts if folder in folders}

    def bootstrap(self, name: str, fit: Record) -> Record | None:
        """A specification's intervals, if it was bootstrapped."""
        replicates = gathered(self.under(f"bootstrap/{name}").values())
        return parameter_intervals(replicates, list(fit.tables["estimates"]["parameter"])) if replicates else None
