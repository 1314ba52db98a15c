"""List everything that is wrong with a study file, and which models its data can support."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from tiebout.data.requirements import Tables, unmet_requirements
from tiebout.data.settings import MAIN, Study
from tiebout.data.study import anchored, parse_study, read_yaml, usable_part
from tiebout.data.tables import read_tables, table_problems
from tiebout.errors import InputError

MODELS = ("two_stage", "joint", "voting", "horizontal", "dual_market", "mwtp")


@dataclass
class Checkup:
    """`obstacles` has, for each model, the first thing that stands in its way, or None."""

    problems: list[str]
    notes: list[str] = field(default_factory=list)
    rows: dict[str, int] = field(default_factory=dict)
    obstacles: dict[str, str | None] = field(default_factory=dict)


def check_file(path: Path) -> Checkup:
    study, problems = usable_part(read_yaml(path), str(path))
    checkup = Checkup(problems)
    if study is None or study.source:
        return checkup
    study = anchored(study, path.resolve().parent)
    for name in study.variant_names():
        variant = study.variant(name)
        tables, unread = read_tables(variant, checkup.notes)
        checkup.problems += [*unread, *table_problems(variant, tables, checkup.notes)]
        if name == MAIN and not checkup.problems:
            checkup.rows = {table: len(frame) for table, frame in tables.items()}
            checkup.obstacles = {model: _obstacle(variant, tables, model) for model in MODELS}
    checkup.problems, checkup.notes = list(dict.fromkeys(checkup.problems)), list(dict.fromkeys(checkup.notes))
    return checkup


def _obstacle(study: Study, tables: Tables, model: str) -> str | None:
    if any(spec.model == model for spec in study.specifications.values()):
        return None
    amenities = study.amenities or next((spec.amenities for spec in study.specifications.values()), [])
    keys: dict = {"amenities": amenities} | ({"conditions": "both"} if model == "voting" else {})
    if model == "mwtp":
        at_houses = [name for name in amenities if name in tables.get("sales", pd.DataFrame())]
        if "sales" in tables and not at_houses:
            return "it needs an amenity that is a column of the sales table."
        keys = {"amenity": at_houses[:1] or "amenity", "controls": "1"}
    content = study.model_dump(include={"name", "data", "bads"}) | {"specifications": {model: {"model": model} | keys}}
    try:
        trial = parse_study(content, "")
    except InputError as error:
        return error.problems[0].partition(": ")[2]
    return next(unmet_requirements(trial, tables, prices=False), None)
