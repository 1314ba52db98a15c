"""List everything that is wrong with a study file, and which models its data can support."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from tiebout.errors import InputError, TieboutError, listing
from tiebout.housing.area import estimate_area
from tiebout.models.common.settings import MAIN, Study
from tiebout.study.consistency import inconsistencies
from tiebout.study.families import FAMILY_OF_MODEL, MODELS
from tiebout.study.loading import read_yaml, usable_part
from tiebout.study.needs import model_needs, study_needs
from tiebout.tables.columns import Tables
from tiebout.tables.downloads import fetched
from tiebout.tables.formulas.guard import arithmetic_lookalikes
from tiebout.tables.formulas.regressors import regressors
from tiebout.tables.incomes.household_types import BY_TYPE
from tiebout.tables.inputs import clean_inputs, read_tables, table_problems
from tiebout.tables.settings import TableSettings
from tiebout.warnings import Notes, ResultWarning, distinct

# The codes of the lesser warnings that a checkup shows as notes.
_ABOUT_ROWS = ("top_coded", "only_a_bound", "extrapolated_prices")


@dataclass
class Checkup:
    """What `tiebout check` finds.

    `problems` stop a run, `warnings` qualify its answers, and `notes` say what is left out or adjusted. `rows`
    counts each table's rows. `obstacles` has, for each model, the first thing that stands in its way, or None.
    `models` are those that the study uses.
    """

    problems: list[str]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rows: dict[str, int] = field(default_factory=dict)
    obstacles: dict[str, str | None] = field(default_factory=dict)
    models: set[str] = field(default_factory=set)

    def warn(self, where: str, warnings: Iterable[ResultWarning]) -> None:
        """Add each distinct warning, headed by its severity and by `where` it arose."""
        self.warnings += [f"({item.severity}{where}): {item.text}" for item in distinct(warnings)]


def check_file(path: Path, downloads: Path = Path("downloads")) -> Checkup:
    """Check a study's keys and every variant's tables, and try the first steps of those that are sound."""
    study, problems = usable_part(read_yaml(path), str(path))
    problems_in_keys = bool(problems)
    checkup = Checkup(problems)
    if study is None or study.source:
        return checkup
    checkup.models = {spec.model for spec in study.specifications.values()}
    for name in study.variant_names():
        variant = study.variant(name)
        count_before = len(checkup.problems)
        folder = path.resolve().parent
        try:
            settings = fetched(variant.table_settings().under(folder), downloads)
        except InputError as error:
            checkup.problems += error.problems
            continue
        if _lacks_a_table(variant):
            checkup.problems += read_tables(settings, [])[1]
            continue
        tables = _read_and_check(variant, settings, checkup)
        if len(checkup.problems) > count_before or problems_in_keys:
            continue
        if name == MAIN:
            checkup.rows = {
                table: len(frame) for table, frame in tables.items() if table not in ("placements", "shapes", BY_TYPE)
            }
            checkup.obstacles = {model: _obstacle(variant, tables, model) for model in MODELS}
        _rehearse(variant, tables, checkup)
    checkup.problems = list(dict.fromkeys(checkup.problems))
    checkup.notes = list(dict.fromkeys(checkup.notes))
    checkup.warnings = list(dict.fromkeys(checkup.warnings))
    return checkup


def _lacks_a_table(study: Study) -> bool:
    """Whether a key builds on a table that is not named. That is already a problem, and the tables cannot be joined."""
    return any(problem.keys[0] in ("data", "exposure") for problem in inconsistencies(study))


def _rehearse(study: Study, tables: Tables, checkup: Checkup) -> None:
    """Run the quick stages, and the start of each estimate, so that a study which passes also runs."""
    inputs = clean_inputs(study.table_settings(), tables, [])
    area = None
    checkup.warn("", inputs.warnings)
    checkup.notes += _formula_notes(study, tables)
    try:
        if study.has_prices:
            area = estimate_area(inputs, study)
            found = [*area.incomes.warnings, *area.prices.warnings, *area.demand.warnings]
            checkup.warn("", [item for item in found if item.is_grave])
            checkup.notes += [item.text for item in found if not item.is_grave and item.code in _ABOUT_ROWS]
    except TieboutError as error:
        checkup.problems.append(str(error))
        return
    for name, spec in study.specifications.items():
        needs = FAMILY_OF_MODEL[spec.model].needs
        checkup.warn(f", specification {name}", needs.specification_warnings(spec, tables))
        try:
            needs.rehearse(spec, inputs, area)
        except TieboutError as error:
            checkup.problems.append(f"key specifications.{name}: {error}")


def _formula_notes(study: Study, tables: Tables) -> Iterator[str]:
    """A note for each formula in which an operator such as * makes interactions and not a product."""
    if "sales" not in tables:
        return
    formulas = [study.hedonic.formula] if study.hedonic else []
    formulas += [formula for spec in study.specifications.values() for formula in spec.formulas()]
    for formula in formulas:
        parts = arithmetic_lookalikes(formula)
        if parts:
            with suppress(InputError, KeyError):  # a formula that nothing uses need not fit the sales
                yield (
                    f"In a formula, '{parts[0]}' means interactions and not arithmetic. The terms fitted are "
                    f"{listing(regressors(formula, tables['sales'])[1], 20)}. For arithmetic, write I({parts[0]})."
                )


def _read_and_check(variant: Study, settings: TableSettings, checkup: Checkup) -> Tables:
    """A variant's tables. Their problems, notes and warnings are added to `checkup`."""
    notes: Notes = []
    tables, unread = read_tables(settings, notes)
    checkup.problems += [*unread, *table_problems(settings, tables, notes, partial(study_needs, variant))]
    checkup.notes += [note for note in notes if isinstance(note, str)]
    checkup.warn("", [note for note in notes if isinstance(note, ResultWarning)])
    return tables


def _obstacle(study: Study, tables: Tables, model: str) -> str | None:
    """The first reason why a trial specification of `model` could not run on these tables, or None."""
    if any(spec.model == model for spec in study.specifications.values()):
        return None
    amenities = study.amenities or next((spec.valued_amenities() for spec in study.specifications.values()), [])
    try:
        keys = FAMILY_OF_MODEL[model].needs.trial_keys(amenities, tables)
    except InputError as error:
        return error.problems[0]
    lacking = [
        name for name, item in MODELS[model].model_fields.items() if item.is_required() and name not in (*keys, "model")
    ]
    if lacking:
        return f"it needs the keys {listing(lacking)}."
    specifications = {model: MODELS[model].model_validate({"model": model} | keys)}
    trial = Study(name=study.name, data=study.data, bads=study.bads, specifications=specifications)
    trial.fill_defaults()
    problem = next(inconsistencies(trial), None)
    if problem:
        return problem.text
    return next(model_needs(trial, tables), None)
