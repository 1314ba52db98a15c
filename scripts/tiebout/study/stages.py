"""The stage that reads a study's tables, and the check of them that comes before a run's first job."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from tiebout.engine.provenance import file_state, hash_of
from tiebout.engine.records import Record
from tiebout.engine.tidying import READ_AHEAD
from tiebout.errors import InputError
from tiebout.models.common.settings import Study
from tiebout.study.needs import study_needs
from tiebout.study.settings import StudyFile
from tiebout.tables.downloads import fetched
from tiebout.tables.inputs import load_inputs
from tiebout.tables.results import Inputs
from tiebout.tables.settings import TableSettings


def check_tables(
    settings: TableSettings,
    study: StudyFile,
    folder: Path,
    downloads: Path = Path("downloads"),
    results: Path | None = None,
) -> Inputs:
    """Read, match and check a study's tables, or raise one InputError with all their problems.

    The result depends on the `settings` alone. The rest of the `study` can only refuse tables that lack what its models
    need. `check_study` may have left the same tables in the `results`.
    """
    settings = fetched(settings.under(folder), downloads)
    kept = results and _place_for(settings, results)
    inputs = Inputs.of(Record.read(kept)) if kept and kept.exists() else _read(settings, study)

    def as_in_study(text: str) -> str:
        """A file is named as the study names it, so that the words stay true when the project moves."""
        return text.replace(f"{downloads.resolve()}{os.sep}", "").replace(f"{folder}{os.sep}", "")

    warnings = [replace(warning, text=as_in_study(warning.text)) for warning in inputs.warnings]
    return replace(inputs, notes=list(map(as_in_study, inputs.notes)), warnings=warnings)


def check_study(
    study: StudyFile,
    folder: Path,
    downloads: Path = Path("downloads"),
    stored: Mapping[str, Path] | None = None,
    keep_in: Path | None = None,
) -> None:
    """Check the tables of every variant against the study, and raise one error with all their problems.

    `stored` has, by variant, the tables that an earlier run read and that are still current. What has to be read now
    is left in the results folder `keep_in`, for `check_tables` to take.
    """
    problems = []
    for name in study.variant_names():
        variant = study.variant(name)
        if stored and name in stored and _suffices(Inputs.of(Record.read(stored[name])), variant):
            continue
        settings = fetched(variant.table_settings().under(folder), downloads)
        place = keep_in and _place_for(settings, keep_in)  # named first, so that an edit meanwhile is not missed
        try:
            inputs = _read(settings, variant)
        except InputError as error:
            problems += error.problems
            continue
        if place:
            with suppress(OSError):  # the job then reads the files itself
                inputs.write(place)
    if problems:
        raise InputError(*dict.fromkeys(problems))


def _read(settings: TableSettings, study: Study) -> Inputs:
    return load_inputs(settings, partial(study_needs, study))


def _suffices(inputs: Inputs, study: Study) -> bool:
    """Whether stored tables surely have all that the study needs. If not, only the files can say where they fail."""
    with suppress(InputError):
        return not inputs.has_mistyped_columns and not any(study_needs(study, dict(inputs.tables)))
    return False


def _place_for(settings: TableSettings, results: Path) -> Path:
    """Its name changes with the settings, and with any write to the files."""
    states = [file_state(path) for path in map(Path, settings.data.paths()) if path.exists()]
    return results / READ_AHEAD / hash_of([settings.model_dump_json(), states])
