"""Simulate, estimate and value, on DataFrames. Settings are those of a study file."""

import html
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Real
from typing import Any, cast

import numpy as np
import pandas as pd

from tiebout.engine.running import Finished, Store
from tiebout.engine.tasks import Task, with_ancestors
from tiebout.errors import InputError, ModelError
from tiebout.exhibits.numbers import number
from tiebout.inference.estimates import Estimates
from tiebout.models.common.estimate_tables import estimates_table
from tiebout.models.common.planning import SCALES, Planner
from tiebout.models.common.results import Estimated, Valued
from tiebout.models.common.settings import Study
from tiebout.report.comparison import judged
from tiebout.report.notebook import Answer, Table
from tiebout.study.loading import parse_study
from tiebout.study.needs import model_needs, study_needs
from tiebout.study.plan import StudyPlan
from tiebout.tables.columns import Tables
from tiebout.tables.geography.boundaries import boundaries_in_memory
from tiebout.tables.geography.dwellings import mark_around
from tiebout.tables.geography.sites import sites_in_memory
from tiebout.tables.inputs import checked_inputs, read_tables
from tiebout.tables.reading.reader import interpret
from tiebout.tables.results import Inputs
from tiebout.tables.settings import AllData, TableFile, TableSettings
from tiebout.warnings import DATA, Message, Notes, TieboutWarning, distinct, warn

# Each call builds a study with one specification, and both take this name.
_NAME = "estimate"
_POLICY = "policy"
_SCALE = replace(SCALES["quick"], bootstrap=0)
_SHOWN_TABLES = ("steps", "estimates", "bounds")


@dataclass(frozen=True)
class Simulation:
    """Simulated input tables, and the true parameters behind them. `simulate` returns it.

    Attributes
    ----------
    tables : dict of str to pandas.DataFrame
        The tables ``communities``, ``incomes`` and ``housing``, ready for `estimate`. The amenities are ``school``
        and ``smog``, which is a bad. docs/own-data.md gives the columns.
    parameters : dict of str to float
        The true values, under the names in docs/methods/sorting.md, such as ``nu`` and ``gamma_smog``.

    Examples
    --------
    >>> import tiebout
    >>> simulation = tiebout.simulate(60, seed=1)
    >>> sorted(simulation.tables)
    ['communities', 'housing', 'incomes']
    >>> simulation.parameters["gamma_smog"] < 0
    True
    """

    tables: dict[str, pd.DataFrame]
    parameters: dict[str, float]


@dataclass(frozen=True, repr=False)
class Estimate:
    """One estimated specification. `estimate` returns it, and `value` takes it.

    Attributes
    ----------
    status : str
        The worst status of any parameter, such as ``ok`` or ``weak``. docs/diagnostics.md explains each.
    warnings : list of str
        The warnings of every stage behind the estimate, and notes on rows that were left out or adjusted. Each
        also has a ``code`` (``note`` for those) and a ``severity``, as in docs/diagnostics.md.
    tables : dict of str to pandas.DataFrame
        ``estimates`` has a row for each parameter, with the columns parameter, estimate, std_error and status. The
        others depend on the model: ``steps`` says how each search ended, and ``bounds`` has the horizontal models'
        bounds on marginal willingness to pay.
    coef : pandas.Series
        The estimates, by parameter.
    vcov : pandas.DataFrame
        Their covariance. It is zero for a fixed parameter, and missing for one that has no standard error.

    Examples
    --------
    >>> import tiebout
    >>> tables = tiebout.simulate(60, seed=1).tables
    >>> fit = tiebout.estimate(tables, {"model": "hedonic"}, amenities=["school", "smog"], bads=["smog"])
    >>> print(fit.coef["slope_smog"] < 0)
    True
    >>> list(fit.confint(0.9))
    ['lower', 'upper']
    """

    status: str
    warnings: list[str]
    tables: dict[str, pd.DataFrame]
    _fit: Estimated = field(compare=False)
    _content: dict[str, Any] = field(compare=False)
    _inputs: Inputs = field(compare=False)
    _store: Store = field(compare=False)

    def __repr__(self) -> str:
        frames = [self.tables[name].to_string(index=False) for name in _SHOWN_TABLES if name in self.tables]
        return "\n\n".join([f"Status: {self.status}", *frames, *(f"Warning: {text}" for text in self.warnings)])

    def _repr_html_(self) -> str:
        frames = [
            self.tables[name].to_html(index=False, na_rep="", float_format=lambda x: number(x, 4), border=0)
            for name in _SHOWN_TABLES
            if name in self.tables
        ]
        items = "".join(f"<li>{html.escape(text)}</li>" for text in self.warnings)
        return f"<p><b>Status: {self.status}</b></p>{''.join(frames)}<ul>{items}</ul>"

    @property
    def _parameters(self) -> Estimates:
        assert self._fit.parameters
        return self._fit.parameters

    @property
    def coef(self) -> pd.Series:
        return pd.Series(self._parameters.values, pd.Index(self._parameters.names, name="parameter"), name="estimate")

    @property
    def vcov(self) -> pd.DataFrame:
        return pd.DataFrame(self._parameters.covariance, self.coef.index, self.coef.index, copy=True)

    def confint(self, level: float = 0.95) -> pd.DataFrame:
        """Each parameter's confidence interval, in the columns lower and upper.

        It comes from the standard error and Student's t. Under weak outside instruments, a panel's or a hedonic slope's
        is Anderson and Rubin's, and may be unbounded. Logit's is then too narrow, as its warning says. A loosely
        estimated slope of MWTP has a lopsided interval, which may be unbounded too.
        """
        if not isinstance(level, Real) or not 0 < float(level) < 1:
            raise InputError(f"level is a share between 0 and 1, such as 0.95, and not {level!r}.")
        return self._parameters.confint(level)

    def answer(
        self,
        change: Mapping[str, Mapping[str, Any]] | None = None,
        *,
        supply_elasticity: float = 0.0,
        transfer: Mapping[str, Any] | None = None,
        moving_cost: float | Sequence[float] | None = None,
        sensitivity: bool = True,
    ) -> Answer:
        """Find the area's mean willingness to pay for a policy, and judge it, as a study's run would.

        The policy's arguments are those of `value`. The bootstrap and the robustness checks are estimated at the first
        call, and kept for the next. Without `sensitivity` the checks are left out, and no answer can be stable.

        Raises
        ------
        InputError
            If the policy is not valid, or does not suit the model or the tables.
        ModelError
            If the model has no solution under the policy.

        Examples
        --------
        >>> import tiebout
        >>> tables = tiebout.simulate(60, seed=1).tables
        >>> fit = tiebout.estimate(tables, {"model": "hedonic"}, amenities=["school", "smog"], bads=["smog"])
        >>> answer = fit.answer({"smog": {"scale": 0.8}})
        >>> answer.lower < answer.wtp < answer.upper
        True
        >>> answer.verdict
        'fragile'
        """
        keys = _scenario(change, supply_elasticity, transfer, moving_cost) | {"sensitivity": sensitivity}
        plan = StudyPlan(Planner(self._study(keys), SCALES["quick"]))
        valued, checks = [plan.valuation(_POLICY)], [*plan.sensitivities(), *plan.cross_checks(), *plan.designs()]
        store = self._computed([*valued, *checks])
        return Answer.of(plan.study, judged(plan.study, Finished(valued, store), Finished(checks, store))[_POLICY])

    def figures(
        self,
        change: Mapping[str, Mapping[str, Any]] | None = None,
        *,
        supply_elasticity: float = 0.0,
        moving_cost: float | None = None,
    ) -> dict[str, Any]:
        """Draw the figures that the report would show for this estimate.

        Parameters
        ----------
        change : mapping, optional
            A policy, as `value` takes it. If it is given, the figures that value it are drawn too.
        supply_elasticity : float, default 0
            The price elasticity of housing supply under that policy.
        moving_cost : float, optional
            What a move costs a household under that policy, in money a year.

        Returns
        -------
        dict of str to matplotlib.figure.Figure
            The figures, by their names in the report.

        Raises
        ------
        InputError
            If the policy is not valid, or does not suit the model or the tables.
        ModelError
            If a stage behind the figures has no solution.

        Examples
        --------
        >>> import tiebout
        >>> tables = tiebout.simulate(60, seed=1).tables
        >>> fit = tiebout.estimate(tables, {"model": "hedonic"}, amenities=["school", "smog"], bads=["smog"])
        >>> figures = fit.figures({"smog": {"scale": 0.8}})
        >>> from matplotlib.figure import Figure
        >>> {isinstance(figure, Figure) for figure in figures.values()}
        {True}
        """
        from tiebout.exhibits.pieces import Plot
        from tiebout.report.contents import contents

        plan = _plan(self._study(_scenario(change, supply_elasticity, None, moving_cost) if change else None))
        valued = [plan.valuation(name) for name in plan.study.scenarios]
        tasks = with_ancestors(
            [*plan.data(), plan.estimation(_NAME).fit, *valued, *plan.sensitivities(), *plan.cross_checks()]
        )
        store = self._computed(tasks)
        gathered = contents(plan.study, Finished(tasks, store), Finished(valued, store))
        return {item.name: item.draw() for item in gathered.exhibits() if isinstance(item, Plot)}

    def _study(self, scenario: dict[str, Any] | None) -> Study:
        """The estimate's study with this scenario, which is checked against its tables."""
        study = parse_study(self._content | {"scenarios": {_POLICY: scenario} if scenario else {}}, "value()")
        settings, tables = study.table_settings(), cast(Tables, self._inputs.tables)
        for around in settings.arounds:  # it only adds columns, so the estimate holds
            tables.update(_further_files(settings, []))
            mark_around(around, tables, [])
        problems = list(model_needs(study, dict(tables)))
        if problems:
            raise InputError(*problems)
        return study

    def _computed(self, tasks: list[Task]) -> Store:
        """A store with these tasks' results. All but the policy's own are kept, since the next has the same name."""
        store = Store()
        store.held = dict(self._store.held)
        for task in with_ancestors(tasks):
            store.compute(task)
            if "scenario" not in task.settings:
                self._store.held[task.output] = store.held[task.output]
        return store


def simulate(communities: int = 60, *, noise: float = 1.0, seed: int = 0) -> Simulation:
    """Simulate the tables of a vertical sorting equilibrium, at random parameters.

    The model is that of docs/methods/sorting.md.

    Parameters
    ----------
    communities : int, default 60
        The number of communities, at least 2. The sorting models need at least 10 to be estimated.
    noise : float, default 1
        A multiple of the usual measurement errors. Zero gives exact data.
    seed : int, default 0
        The seed for the parameters, the economy and the errors.

    Returns
    -------
    Simulation
        The tables, and the parameters that made them.

    Raises
    ------
    InputError
        If there are fewer than two communities, or `noise` is negative.

    Examples
    --------
    >>> import tiebout
    >>> simulation = tiebout.simulate(40, noise=0.5, seed=1)
    >>> len(simulation.tables["communities"])
    40
    """
    if communities < 2 or noise < 0:
        raise InputError("simulate needs at least two communities, and noise of zero or more.")
    # Imported here, so that other models need not load its compiled code.
    from tiebout.models.vertical.simulate import noisy_economy

    economy, tables = noisy_economy(communities, noise, np.random.default_rng(seed))
    return Simulation(tables, {name: float(truth) for name, truth in economy.values.items()})


def estimate(
    tables: Mapping[str, pd.DataFrame],
    specification: Mapping[str, Any] | None = None,
    *,
    amenities: Sequence[str] = (),
    bads: Sequence[str] = (),
    settings: Mapping[str, Any] | None = None,
) -> Estimate:
    """Estimate one specification of any model, from DataFrames.

    Nothing is cached or written to disk.

    Parameters
    ----------
    tables : mapping of str to pandas.DataFrame
        The input tables, keyed as under a study's ``data``: ``communities``, ``incomes``, ``housing``, ``sales`` and
        so on. docs/own-data.md gives their columns. Incomes and rents are annual, in one currency.
        ``boundaries`` is a GeoDataFrame with a column ``community``.
    specification : mapping
        A ``model`` (``hedonic``, ``two_stage``, ``joint``, ``voting``, ``horizontal``, ``dual_market``, ``logit``,
        ``mwtp``, ``boundary``, ``panel``, ``rings`` or ``given``), and any of its keys in docs/reference/keys.md.
    amenities : sequence of str, optional
        The columns of ``communities`` to value. In the vertical models the first is a good with weight one.
    bads : sequence of str, optional
        The amenities of which less is better.
    settings : mapping, optional
        Any other top-level keys of a study file, such as ``hedonic``, ``user_cost`` or ``seed``. If the
        specification's ``anchor`` is a name, ``specifications`` holds the one that it names.

    Returns
    -------
    Estimate
        The parameters, with standard errors and a status. Any problem is listed in its ``warnings``, and is not raised.

    Raises
    ------
    InputError
        If a setting or a table is wrong. Its ``problems`` say what to fix.
    ModelError
        If the model is not identified, or has no solution on these data.

    Examples
    --------
    >>> import tiebout
    >>> simulation = tiebout.simulate(60, seed=1)
    >>> fit = tiebout.estimate(simulation.tables, {"model": "joint"}, amenities=["school", "smog"], bads=["smog"])
    >>> nu = fit.tables["estimates"].set_index("parameter").loc["nu", "estimate"]
    >>> print(abs(nu - simulation.parameters["nu"]) < 0.03)
    True
    """
    _require_frames(tables)
    if specification is None:
        raise InputError("estimate() needs a specification, such as {'model': 'hedonic'}.")
    content = {"name": _NAME, "amenities": list(amenities), "bads": list(bads), **(settings or {})}
    specifications = {_NAME: dict(specification), **content.get("specifications", {})}
    content |= {"data": {name: name for name in tables}, "specifications": specifications}
    study = parse_study(content, "estimate()")
    inputs = _checked_frames(study, tables)

    plan = _plan(study)
    store = Store()
    # With its result already in the store, the stage that reads files never runs.
    reading = plan.planner.tables(study.specifications[_NAME].variant)
    store.held[reading.output] = inputs
    *earlier, fit = store.compute(plan.estimation(_NAME).fit)
    assert isinstance(fit, Estimated)
    found = [warning for result in (fit, *earlier) for warning in result.warnings]
    notes = [warn("note", DATA, text) for text in inputs.notes]
    messages: list[str] = list(map(Message.of, distinct(found + notes)))
    return Estimate(fit.status, messages, dict(fit.record().tables), fit, content, inputs, store)


def value(
    estimate: Estimate,
    change: Mapping[str, Mapping[str, Any]] | None = None,
    *,
    supply_elasticity: float = 0.0,
    transfer: Mapping[str, Any] | None = None,
    moving_cost: float | Sequence[float] | None = None,
) -> pd.DataFrame:
    """Find what households would pay for a policy, by the community where they live at first.

    docs/methods/welfare.md defines the measures. Communities differ in size, so the plain mean of these rows is
    not the area's: `Estimate.answer` gives that.

    Parameters
    ----------
    estimate : Estimate
        What `estimate` returned.
    change : mapping, optional
        For each amenity that changes, one of ``scale``, ``add`` and ``column`` (of new levels), and optionally
        ``only``, the places where it applies. ``{"smog": {"scale": 0.8}}`` cuts smog by 20% everywhere.
    supply_elasticity : float, default 0
        The price elasticity of housing supply. Only the sorting models move prices.
    transfer : mapping, optional
        For the ``voting`` model: aid for each household, as ``add`` or ``column``, and optionally ``only``.
    moving_cost : float or sequence of float, optional
        What a move costs a household, in money a year (docs/methods/welfare.md). By default moving is free.

    Returns
    -------
    pandas.DataFrame
        A row for each community and moving cost, with the columns of welfare.csv in docs/outputs.md. ``wtp_pe`` is
        mean willingness to pay if nobody moves and no price changes. The sorting models' ``wtp_ge`` is the same once
        households move and prices adjust. Both are for one household, in money a year.

    Raises
    ------
    InputError
        If the policy is not valid, or does not suit the model or the tables.
    ModelError
        If the estimate did not converge, or the model has no solution under the policy.

    Warns
    -----
    UserWarning
        Once for each warning about the values. Each has a ``code`` and a ``severity``.

    Examples
    --------
    >>> import tiebout
    >>> tables = tiebout.simulate(60, seed=1).tables
    >>> fit = tiebout.estimate(tables, {"model": "joint"}, amenities=["school", "smog"], bads=["smog"])
    >>> gains = tiebout.value(fit, {"smog": {"scale": 0.8}}, supply_elasticity=2)
    >>> print((gains["wtp_pe"] > 0).all())
    True
    """
    task = _plan(estimate._study(_scenario(change, supply_elasticity, transfer, moving_cost))).valuation(_POLICY)
    result = estimate._computed([task]).result(task, Valued)
    rows = result.rows()
    if rows is None:
        raise ModelError("The estimate did not converge, so it has no welfare measures. See its warnings.")
    for warning in distinct(result.warnings):
        warnings.warn(TieboutWarning(Message.of(warning)), stacklevel=2)
    return rows.assign(status=result.status)


def table(estimates: Sequence[Estimate] | Mapping[str, Estimate]) -> Table:
    """Set estimates side by side, as in a paper: each standard error under its coefficient.

    Parameters
    ----------
    estimates : list or dict of Estimate
        A dict's keys head the columns, which are otherwise numbered.

    Examples
    --------
    >>> import tiebout
    >>> tables = tiebout.simulate(60, seed=1).tables
    >>> fits = [tiebout.estimate(tables, {"model": "hedonic"}, amenities=names) for names in (["school"], ["smog"])]
    >>> list(tiebout.table(fits))
    ['(1)', '(2)']
    >>> "toprule" in tiebout.table(fits).to_latex()
    True
    """
    if not isinstance(estimates, Mapping):
        listed = [estimates] if isinstance(estimates, Estimate) else estimates
        estimates = {f"({number})": item for number, item in enumerate(listed, 1)}
    if not estimates or not all(isinstance(item, Estimate) for item in estimates.values()):
        raise InputError("table() takes a list, or a dict, of what tiebout.estimate returned.")
    fits, footer = {}, {}
    for name, item in estimates.items():
        fits[str(name)] = replace(item._fit, observations=item._fit.observations or len(item._inputs.communities))
        footer[str(name)] = {"Model": item._content["specifications"][_NAME]["model"]}
    headings = {name: name for name in fits}
    return Table.of(estimates_table("estimates", "Estimates", fits, headings, "", {}), pd.DataFrame(footer))


def _scenario(change: Any, supply_elasticity: float, transfer: Any, moving_cost: Any) -> dict[str, Any]:
    return {
        "specification": _NAME,
        "change": change or {},
        "supply_elasticity": supply_elasticity,
        "transfer": transfer,
        "moving_cost": None if moving_cost is None else np.ravel(moving_cost).tolist(),
    }


def _require_frames(tables: Any) -> None:
    """A path is an easy slip, so the message says what takes one."""
    if not isinstance(tables, Mapping):
        raise InputError("estimate() takes a dict of DataFrames. To run a study file, call tiebout.run(path).")
    for name, table in tables.items():
        if not isinstance(table, pd.DataFrame):
            reader = "geopandas.read_file" if name == "boundaries" else "pandas.read_csv"
            raise InputError(
                f"{name}: estimate() takes tables that are already read, as by {reader}(path). To work from files, "
                "name them in a study file and call tiebout.run(path)."
            )


def _checked_frames(study: Study, tables: Mapping[str, pd.DataFrame]) -> Inputs:
    """Clean and check the DataFrames as if they had been read from the study's files."""
    settings = study.table_settings()
    notes: Notes = []
    frames = {
        name: interpret(
            frame.reset_index(drop=True), TableFile(file=name), name, notes, *settings.spelled_and_identifiers(name)
        )
        for name, frame in tables.items()
        if name not in ("boundaries", "sites")
    }
    if "sites" in tables:
        frames["sites"] = sites_in_memory(tables["sites"], notes)
    frames |= _further_files(settings, notes)
    if "boundaries" in tables:
        frames["boundaries"] = boundaries_in_memory(tables["boundaries"], notes)
    return checked_inputs(settings, frames, notes, partial(study_needs, study))


def _further_files(settings: TableSettings, notes: Notes) -> dict[str, pd.DataFrame]:
    """Those that the settings name outside the tables, such as an index of prices."""
    others = AllData(index=settings.data.index, shapes=settings.data.shapes)
    frames, problems = read_tables(settings.model_copy(update={"data": others}), notes)
    if problems:
        raise InputError(*problems)
    return frames


def _plan(study: Study) -> StudyPlan:
    return StudyPlan(Planner(study, _SCALE))
