"""Simulate, estimate and value, on DataFrames. Settings are those of a study file."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tiebout.chain import fit_vertical
from tiebout.data.mentions import mentioned_columns
from tiebout.data.reading.reader import interpret
from tiebout.data.requirements import unmet_requirements
from tiebout.data.settings import DualMarket, Horizontal, Mwtp, Scenario, Study, TableFile, Voting
from tiebout.data.study import parse_study
from tiebout.data.tables import checked_tables
from tiebout.errors import InputError, ModelError
from tiebout.housing.stages import estimate_area
from tiebout.inference.fit import Fit
from tiebout.mwtp.estimate import mwtp_record
from tiebout.mwtp.gradient import fit_gradients, gradients_of
from tiebout.mwtp.welfare import value_change
from tiebout.records import Record
from tiebout.vertical.index import index_record
from tiebout.vertical.market import Market
from tiebout.vertical.random_economy import random_economy, random_parameters, random_tables
from tiebout.vertical.scenario import Policy, value_scenario
from tiebout.vertical.simulate import Noise
from tiebout.vertical.stage1 import fit_stage1
from tiebout.voting.analysis import voting_record
from tiebout.voting.estimator import fit_voting
from tiebout.voting.scenario import VotingPolicy

_NAME = "estimate"
_DRAWS = 100
_Valuer = Callable[[Scenario], Record]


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
    _inputs: Record = field(compare=False)
    _valuer: _Valuer = field(compare=False)

    def __repr__(self) -> str:
        frames = [
            self.tables[name].to_string(index=False) for name in ("steps", "estimates", "bounds") if name in self.tables
        ]
        return "\n\n".join([f"Status: {self.status}", *frames, *(f"Warning: {text}" for text in self.warnings)])


def simulate(communities: int = 60, *, noise: float = 1.0, seed: int = 0) -> Simulation:
    """A vertical economy at random parameters. `noise` scales the usual measurement errors; zero gives exact data."""
    if communities < 2 or noise < 0:
        raise InputError("simulate needs at least two communities, and noise of zero or more.")
    generator = np.random.default_rng(seed)
    economy = random_economy(random_parameters(generator), communities, generator)
    errors = Noise(*(noise * size for size in vars(Noise()).values()))
    return Simulation(random_tables(economy, errors, generator), {name: float(x) for name, x in economy.values.items()})


def estimate(
    tables: Mapping[str, pd.DataFrame],
    specification: Mapping[str, Any],
    *,
    amenities: Sequence[str] = (),
    bads: Sequence[str] = (),
    settings: Mapping[str, Any] | None = None,
) -> Estimate:
    """Estimate one specification. `tables` is keyed as a study's `data`, and `settings` holds its other keys."""
    content = {"name": _NAME, "amenities": list(amenities), "bads": list(bads), **(settings or {})}
    content |= {"data": {name: name for name in tables}, "specifications": {_NAME: dict(specification)}}
    study, notes = parse_study(content, "estimate()"), list[str]()
    mentioned = mentioned_columns(study)
    frames = {
        name: interpret(frame.reset_index(drop=True), "typed", TableFile(file=name), name, notes, mentioned)
        for name, frame in tables.items()
    }
    inputs = checked_tables(study, frames, notes)
    record, valuer = _fit(study, inputs)
    texts = list(dict.fromkeys([*(item.text for item in record.warnings), *inputs.facts["notes"]]))
    return Estimate(record.facts["status"], texts, record.tables, content, inputs, valuer)


def value(
    estimate: Estimate,
    change: Mapping[str, Mapping[str, Any]] | None = None,
    *,
    supply_elasticity: float = 0.0,
    transfer: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Willingness to pay by community, with the columns of welfare.csv. Doubts are raised as Python warnings."""
    keys = {
        "specification": _NAME,
        "change": change or {},
        "supply_elasticity": supply_elasticity,
        "transfer": transfer,
    }
    study = parse_study(estimate._content | {"scenarios": {"scenario": keys}}, "value()")
    if problems := list(unmet_requirements(study, estimate._inputs.tables, prices=False)):
        raise InputError(*problems)
    record = estimate._valuer(study.scenarios["scenario"])
    if not record.tables:
        raise ModelError("The estimate did not converge, so it has no welfare measures. See its warnings.")
    for text in dict.fromkeys(item.text for item in record.warnings):
        warnings.warn(text, stacklevel=2)
    return record.tables["communities"].assign(status=record.facts["status"])


def _fit(study: Study, inputs: Record) -> tuple[Record, _Valuer]:
    spec = study.specifications[_NAME]
    if isinstance(spec, Mwtp):
        sales, first_stage = inputs.tables["sales"], fit_gradients(inputs.tables["sales"], spec)
        record = mwtp_record(sales, first_stage, spec)
        return record, partial(value_change, sales, gradients_of(first_stage), spec, record)
    area = estimate_area(inputs, study)
    if isinstance(spec, Horizontal | DualMarket):
        # Imported here, because its kernels take half a minute to compile on first use.
        from tiebout.horizontal.common_tastes import CommonTastes
        from tiebout.horizontal.partition import Partition
        from tiebout.horizontal.scenario import bound_scenario
        from tiebout.horizontal.summary import summarise

        partition = Partition(
            inputs, area.incomes, CommonTastes(inputs, area, spec, study.bads, study.seed).estimate(), spec, study.seed
        )
        bins = partition.run_all(spec.draws or _DRAWS)
        record = summarise(partition, bins)
        return record, partial(bound_scenario, partition, bins, record)
    market, by_price = Market(area, spec.rank), Market(area)
    if isinstance(spec, Voting):
        search = market.search(spec.starts, study.seed)
        stage1 = fit_stage1(market, spec.shared_stage(), search)
        record = voting_record(market, stage1, fit_voting(market, stage1, spec, search), spec, study.bads)
        return record, lambda scenario: value_scenario(VotingPolicy(by_price, spec, scenario), Fit.of(record))
    record = index_record(market, fit_vertical(area, spec, study.seed), spec.amenities, study.bads)
    return record, lambda scenario: value_scenario(Policy(by_price, spec.amenities, scenario), Fit.of(record))
