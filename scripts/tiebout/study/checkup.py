"""List everything that is wrong with a study file, and which models its data can support."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from tiebout.errors import InputError
from tiebout.models.settings import MAIN, Study
from tiebout.study.consistency import inconsistencies
from tiebout.study.families import FAMILY_OF_MODEL, MODELS
from tiebout.study.loading import read_yaml, usable_part
from tiebout.study.needs import model_needs, study_needs
from tiebout.tables.columns import Tables
from tiebout.tables.inputs import read_tables, table_problems


@dataclass
class Checkup:
    """`obstacles` has, for each model, the first thing that stands in its way, or None."""

    problems: list[str]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rows: dict[str, int] = field(default_factory=dict)
    obstacles: dict[str, str | None] = field(default_factory=dict)


def check_file(path: Path) -> Checkup:
    study, problems = usable_part(read_yaml(path), str(path))
    checkup = Checkup(problems)
    if study is None or study.source:
        return checkup
    for name in study.variant_names():
        variant = study.variant(name)
        tables = _examined(variant, path.resolve().parent, checkup)
        for key, spec in variant.specifications.items() if not checkup.problems else ():
            found = FAMILY_OF_MODEL[spec.model].needs.specification_warnings(spec, tables)
            checkup.warnings += [f"({item.severity}, specification {key}): {item.text}" for item in found]
        if name == MAIN and not checkup.problems:
            checkup.rows = {table: len(frame) for table, frame in tables.items()}
            checkup.obstacles = {model: _obstacle(variant, tables, model) for model in MODELS}
    checkup.problems, checkup.notes = list(dict.fromkeys(checkup.problems)), list(dict.fromkeys(checkup.notes))
    return checkup


def check_study(study: Study, folder: Path) -> None:
    """Read the tables of every variant, and raise one error with all their problems."""
    checkup = Checkup([])
    for name in study.variant_names():
        _examined(study.variant(name), folder, checkup)
    if checkup.problems:
        raise InputError(*dict.fromkeys(checkup.problems))


def _examined(variant: Study, folder: Path, checkup: Checkup) -> Tables:
    settings = variant.table_settings().under(folder)
    tables, unread = read_tables(settings, checkup.notes)
    checkup.problems += [*unread, *table_problems(settings, tables, checkup.notes, partial(study_needs, variant))]
    return tables


def _obstacle(study: Study, tables: Tables, model: str) -> str | None:
    if any(spec.model == model for spec in study.specifications.values()):
        return None
    amenities = study.amenities or next((spec.valued_amenities() for spec in study.specifications.values()), [])
    try:
        keys = FAMILY_OF_MODEL[model].needs.trial_keys(amenities, tables)
    except InputError as error:
        return error.problems[0]
    specifications = {model: MODELS[model].model_validate({"model": model} | keys)}
    trial = Study(name=study.name, data=study.data, bads=study.bads, specifications=specifications)
    trial.fill_defaults()
    if problem := next(inconsistencies(trial), None):
        return problem.text
    return next(model_needs(trial, tables), None)
