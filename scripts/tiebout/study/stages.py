"""The stage that reads a study's tables."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

from tiebout.study.needs import study_needs
from tiebout.study.settings import StudyFile
from tiebout.tables.downloads import fetched
from tiebout.tables.inputs import load_inputs
from tiebout.tables.results import Inputs
from tiebout.tables.settings import TableSettings


def check_tables(
    settings: TableSettings, study: StudyFile, folder: Path, downloads: Path = Path("downloads")
) -> Inputs:
    """Read, match and check a study's tables, or raise one InputError with all their problems.

    Parameters
    ----------
    settings : TableSettings
        Where the tables are and how to read them. The result depends on these alone.
    study : StudyFile
        The rest of the study, which can only refuse tables that lack what its models need.
    folder, downloads : Path
        Where relative paths start, and where files from the web are kept.

    Returns
    -------
    Inputs
        The clean tables, with notes on what was left out or adjusted.
    """
    inputs = load_inputs(fetched(settings.under(folder), downloads), partial(study_needs, study))

    def as_in_study(text: str) -> str:
        """A file is named as the study names it, so that the words stay true when the project moves."""
        return text.replace(f"{downloads.resolve()}{os.sep}", "").replace(f"{folder}{os.sep}", "")

    warnings = [replace(warning, text=as_in_study(warning.text)) for warning in inputs.warnings]
    return replace(inputs, notes=list(map(as_in_study, inputs.notes)), warnings=warnings)
