"""Simulate, estimate and value, on DataFrames. Settings are those of a study file."""

import html
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tiebout.caveats import distinct
from tiebout.engine.running import Finished, Store
from tiebout.engine.tasks import with_ancestors
from tiebout.errors import InputError, ModelError
from tiebout.exhibits.numbers import number
from tiebout.models.common.planning import SCALES, Planner
from tiebout.models.common.results import Estimated, Valued
from tiebout.models.common.settings import Study
from tiebout.study.loading import parse_study
from tiebout.study.needs import model_needs, study_needs
from tiebout.study.plan import StudyPlan
from tiebout.tables.inputs import checked_inputs
from tiebout.tables.reading.reader import interpret
from tiebout.tables.results import Inputs
from tiebout.tables.settings import TableFile

_NAME = "estimate"
_SCALE = replace(SCALES["quick"], bootstrap=0)


@dataclass(frozen=True)
class Simulation:
    """Simulated input tables, with the amenities `school` and `smog` (a bad), and the parameters that made them."""

    tables: dict[str, pd.DataFrame]
    parameters: dict[str, float]


@dataclass(frozen=True, repr=False)
class Estimate:
    """`tables` has `estimates`, and whatever else the model reports. `status` is the worst of any parameter."""

    status: str
    warnings: list[str]
    tables: dict[str, pd.DataFrame]
    _content: dict[str, Any] = field(compare=False)
    _inputs: Inputs = field(compare=False)
    _store: Store = field(compare=False)

    def __repr__(self) -> str:
        frames = [
            self.tables[name].to_string(index=False) for name in ("steps", "estimates", "bounds") if name in self.tables
        ]
        return "\n\n".join([f"Status: {self.status}", *frames, *(f"Warning: {text}" for text in self.warnings)])

    def _repr_html_(self) -> str:
        frames = [
            self.tables[name].to_html(index=False, na_rep="", float_format=lambda x: number(x, 4), border=0)
            for name in ("steps", "estimates", "bounds")
            if name in self.tables
        ]
        items = "".join(f"<li>{html.escape(text)}</li>" for text in self.warnings)
        return f"<p><b>Status: {self.status}</b></p>{''.join(frames)}<ul>{items}</ul>"

    def figures(
        self,
        change: Mapping[str, Mapping[str, Any]] | None = None,
        *,
        supply_elasticity: float = 0.0,
        moving_cost: float | None = None,
    ) -> dict[str, Any]:
        """The report's Matplotlib figures, by name. With a `change`, also those that value it."""
        from tiebout.exhibits.pieces import Plot
        from tiebout.report.contents import contents

        keys = {
            "specification": _NAME,
            "change": change,
            "supply_elasticity": supply_elasticity,
            "moving_cost": moving_cost,
        }
        plan = _plan(self._study({"policy": keys} if change else {}))
        # A store of its own, since the next policy has the same name.
        store, valued = Store(), [plan.valuation(name) for name in plan.study.scenarios]
        store.held = dict(self._store.held)
        tasks = with_ancestors([*plan.data(), plan.estimation(_NAME).fit, *valued, *plan.sensitivities()])
        for task in tasks:
            store.compute(task)
        gathered = contents(plan.study, Finished(tasks, store), Finished(valued, store))
        return {item.name: item.figure for item in gathered.exhibits() if isinstance(item, Plot)}

    def _study(self, scenarios: dict[str, Any]) -> Study:
        study = parse_study(self._content | {"scenarios": scenarios}, "value()")
        if problems := list(model_needs(study, dict(self._inputs.tables))):
            raise InputError(*problems)
        return study


def simulate(communities: int = 60, *, noise: float = 1.0, seed: int = 0) -> Simulation:
    """A vertical economy at random parameters. `noise` scales the usual measurement errors; zero gives exact data."""
    if communities < 2 or noise < 0:
        raise InputError("simulate needs at least two communities, and noise of zero or more.")
    # Imported here, so that other models need not load its compiled code.
    from tiebout.models.vertical.simulate import noisy_economy

    economy, tables = noisy_economy(communities, noise, np.random.default_rng(seed))
    return Simulation(tables, {name: float(x) for name, x in economy.values.items()})


def estimate(
    tables: Mapping[str, pd.DataFrame],
    specification: Mapping[str, Any],
    *,
    amenities: Sequence[str] = (),
    bads: Sequence[str] = (),
    settings: Mapping[str, Any] | None = None,
) -> Estimate:
    """Estimate one specification. `tables` is keyed as a study's `data`, and `settings` holds its other keys."""
    if "boundaries" in tables:
        raise InputError("Boundaries are read from a file, by a study. Here, place the parts with a crosswalk.")
    content = {"name": _NAME, "amenities": list(amenities), "bads": list(bads), **(settings or {})}
    content |= {"data": {name: name for name in tables}, "specifications": {_NAME: dict(specification)}}
    study, notes = parse_study(content, "estimate()"), list[str]()
    described = study.table_settings()
    frames = {
        name: interpret(
            frame.reset_index(drop=True), TableFile(file=name), name, notes, *described.spelled_and_identifiers()
        )
        for name, frame in tables.items()
    }
    inputs, plan, store = checked_inputs(described, frames, notes, partial(study_needs, study)), _plan(study), Store()
    store.held[plan.planner.tables(study.specifications[_NAME].variant).output] = inputs
    *earlier, fit = store.compute(plan.estimation(_NAME).fit)
    assert isinstance(fit, Estimated)
    texts = [warning.text for result in (fit, *earlier) for warning in result.warnings]
    return Estimate(
        fit.status, list(dict.fromkeys(texts + inputs.notes)), dict(fit.record().tables), content, inputs, store
    )


def value(
    estimate: Estimate,
    change: Mapping[str, Mapping[str, Any]] | None = None,
    *,
    supply_elasticity: float = 0.0,
    transfer: Mapping[str, Any] | None = None,
    moving_cost: float | Sequence[float] | None = None,
) -> pd.DataFrame:
    """Willingness to pay by community, with the columns of welfare.csv. Doubts are raised as Python warnings."""
    keys = {
        "specification": _NAME,
        "change": change or {},
        "supply_elasticity": supply_elasticity,
        "transfer": transfer,
        "moving_cost": None if moving_cost is None else np.ravel(moving_cost).tolist(),
    }
    task = _plan(estimate._study({"scenario": keys})).valuation("scenario")
    result = estimate._store.compute(task)[-1]
    del estimate._store.held[task.output]  # the next policy has the same name
    assert isinstance(result, Valued)
    if (rows := result.rows()) is None:
        raise ModelError("The estimate did not converge, so it has no welfare measures. See its warnings.")
    for warning in distinct(result.warnings):
        warnings.warn(warning.text, stacklevel=2)
    return rows.assign(status=result.status)


def _plan(study: Study) -> StudyPlan:
    return StudyPlan(Planner(study, _SCALE))
