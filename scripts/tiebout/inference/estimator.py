"""Estimate one step of a model, by least squares or two-step GMM, given the steps before it."""

from dataclasses import replace
from typing import Any

import numpy as np

from tiebout.errors import ModelError, listing
from tiebout.inference import diagnostics
from tiebout.inference.exploration import checked_by_profile, with_alternatives
from tiebout.inference.fit import Fit, worst
from tiebout.inference.influence import carried, point_influence
from tiebout.inference.optimiser import Optimum, best_of, contenders, jacobian, minimise, multistart
from tiebout.inference.parameters import Derived, decode
from tiebout.inference.problem import Problem, Search, Step
from tiebout.numerics.arrays import Array, Values
from tiebout.warnings import ResultWarning, diagnostic, warn


def estimate(step: Step, before: Fit, search: Search) -> Fit:
    """Estimate one step, by least squares or two-step GMM (docs/methods/inference.md).

    Parameters
    ----------
    step
        The parameters and equations. A parameter that already has a value in `before` is not estimated.
    before
        The fixed values and the earlier steps' estimates, whose error is carried into this step's.
    search
        The communities' weights, the starts, and how much to do beyond the estimates.

    Returns
    -------
    Fit
        `before`, with this step's values, statuses, influence and diagnostics added.
    """
    problem = Problem(step, before, search)
    names = problem.names
    optima, best, tried, ambiguous = _optimise(problem, search)
    failed = not best.converged or before.overall == "not_converged"
    fit = replace(
        before,
        alternatives=[],
        values=problem.values_at(best.point),
        status=before.status | dict.fromkeys(names, "not_converged" if failed else "ok"),
        point=before.point | dict(zip(names, best.point)),
        optima=[*before.optima, *(dict(zip(names, optimum.point)) for optimum in contenders(optima))],
    )
    if not search.quick:
        starts = [_start_row(problem, label, optimum) for label, optimum in tried.items()]
        fit = replace(fit, starts=[*fit.starts, *starts])
        with np.errstate(all="ignore"):
            fit = _judge(problem, fit, best, ambiguous)
    if search.explore and not failed:
        fit = with_alternatives(problem, fit, best)
        with diagnostic(f"{step.name}: the check of the errors against the profile", fit.warnings):
            fit = checked_by_profile(problem, fit, best)
    if not best.converged:
        feasible = problem.feasible(best.point)
        cause = f"gradient {best.gradient:.1g}" if feasible else "it ended where the model has no solution"
        text = f"{step.name} did not converge ({cause}). Do not use these numbers: fix a parameter or raise starts."
        fit = replace(fit, status=fit.status | {"_converged": "not_converged"})
        fit = fit.warned(warn("not_converged", name, text) for name in names or ["fit"])
    for parameter in problem.parameters:
        if isinstance(parameter, Derived):
            fit = _judge_derived(step, parameter, fit)
    return fit


def _optimise(problem: Problem, search: Search) -> tuple[list[Optimum], Optimum, dict[str, Optimum], Array]:
    """The first step's optima, the final one, every search by its label, and where the best starts disagree."""
    step, moments, names = problem.step, problem.moments, problem.names
    objective, bounds, feasible = problem.objective, problem.bounds, problem.feasible
    if moments.count < len(names):
        raise ModelError(
            f"{step.name} is not identified: {moments.count} moments for {len(names)} parameters ({listing(names)}). "
            "Raise rank_degree, list more amenities under exogenous, or fix a parameter."
        )
    start = np.array([parameter.start for parameter in problem.searched])
    scatter = np.array([parameter.scatter for parameter in problem.searched])
    tolerance = 1e-8 if search.quick else 1e-12
    given = [np.array([point[name] for name in names]) for point in search.points if set(names) <= set(point)]
    if given or search.starts == 1:
        optima = [minimise(objective, point, bounds, feasible, tolerance) for point in given or [start]]
    else:
        optima = multistart(objective, start, scatter, bounds, feasible, search.starts, search.seed)
    best = best_of(optima)
    if best.objective >= 1e100:
        raise ModelError(f"{step.name} cannot be evaluated at any start. Check the fixed values and the data's units.")
    ambiguous = diagnostics.differing_coordinates(best, optima) if names else np.zeros(0, bool)
    tried = {str(number): optimum for number, optimum in enumerate(optima, 1)}
    if moments.is_gmm and moments.count > len(names):
        moments.reweigh(step.residuals(problem.values_at(best.point)), robust=step.robust_weights)
        # Even a quick search starts here. From an earlier second step's optimum, it can stop at a worse one nearby.
        best = minimise(objective, best.point, bounds, feasible, tolerance)
        tried["reweighted"] = best
    return optima, best, tried, ambiguous


def _start_row(problem: Problem, label: str, optimum: Optimum) -> dict[str, Any]:

    def described(point: Array) -> str:
        try:
            with np.errstate(all="ignore"):
                values = problem.values_at(point)
        except (OverflowError, ZeroDivisionError):
            return "overflow"
        return ", ".join(f"{name}={values[name]:.4g}" for name in problem.names)

    measures = {key: getattr(optimum, key) for key in ("objective", "gradient", "converged", "evaluations")}
    ends = {"from": described(optimum.start), "to": described(optimum.point)}
    return {"step": problem.step.name, "start": label, **measures, **ends}


def _influence(problem: Problem, best: Optimum, residuals: Array, slopes: Array) -> dict[str, Array]:
    """Each community's influence on each of the step's parameters, through this step and through the earlier ones."""
    step, before, moments, parameters = problem.step, problem.before, problem.moments, problem.parameters
    outputs = [parameter.name for parameter in parameters]

    def own_values(point: Array, known: Values) -> Array:
        values = decode(parameters, point, known)
        return np.array([values[name] for name in outputs])

    score = moments.score_weights(slopes).T
    earlier = carried(lambda known: score @ step.residuals(decode(parameters, best.point, known)), before)
    free = ~(best.at_bound & np.array([parameter.may_rest for parameter in problem.searched], bool))
    if earlier is not None:
        earlier = earlier[:, free]
    on_point = np.zeros((moments.units, len(problem.names)))
    on_point[:, free] = point_influence(moments, residuals, slopes[:, free], earlier)
    influence = on_point @ jacobian(lambda point: own_values(point, before.values), best.point).T
    # A parameter can also depend on earlier estimates at a given point.
    direct = carried(lambda known: own_values(best.point, known), before)
    if direct is not None:
        influence = influence + direct
    return dict(zip(outputs, influence.T))


def _judge(problem: Problem, fit: Fit, best: Optimum, ambiguous: Array) -> Fit:
    """Add standard errors, statuses, warnings and the step's row of diagnostics."""
    step, moments, names = problem.step, problem.moments, problem.names
    residuals = step.residuals(fit.values)
    slopes = jacobian(lambda point: step.residuals(problem.values_at(point)), best.point)
    fit = replace(fit, influence=problem.before.influence | _influence(problem, best, residuals, slopes))

    weighted_slopes = moments.weighted(slopes)
    row: dict[str, Any] = {
        "step": step.name,
        "objective": best.objective,
        "degrees_of_freedom": moments.count - len(names),
        "gradient": best.gradient,
        "condition_number": diagnostics.ridge(weighted_slopes)[0],
        "converged": best.converged,
    }
    warnings: list[ResultWarning] = []
    status = dict(fit.status)
    estimates = np.array([fit.values[name] for name in names])
    errors = np.array([fit.std_error(name) for name in names])
    diagnoses = diagnostics.diagnose(step.name, problem.searched, best, ambiguous, estimates, errors, weighted_slopes)
    for earned, warning in diagnoses:
        status[warning.subject] = worst([status[warning.subject], earned])
        warnings.append(warning)
    if moments.is_gmm and names:
        with diagnostic(f"{step.name}: the test of the instruments", warnings):
            statistic, p_value = moments.hansen(residuals, slopes)
            strength = moments.instrument_strength(slopes)
            row |= {"hansen_j": statistic, "hansen_p": p_value if step.j_is_chi_squared else np.nan}
            row |= {"weight_condition": moments.weight_condition, "first_stage_f": strength.min()}
            warnings += diagnostics.gmm_warnings(step.name, names, row, strength)
            for name, first_stage_f in zip(names, strength):
                if first_stage_f < diagnostics.WEAK_F:
                    status[name] = worst([status[name], "weak"])
    return replace(fit, status=status, steps=[*fit.steps, row]).warned(warnings)


def _judge_derived(step: Step, parameter: Derived, fit: Fit) -> Fit:
    """Give a derived parameter its parents' worst status, or call it weak if its own error is large."""
    name = parameter.name
    inherited = worst(fit.status.get(parent, "fixed") for parent in parameter.parents)
    fit.status[name] = "weak" if inherited == "at_bound" else inherited
    if inherited == "fixed":
        fit.influence.pop(name, None)
    elif inherited == "ok" and fit.std_error(name) > parameter.relative * abs(fit.values[name]):
        fit.status[name] = "weak"
        text = f"{step.name}: the data say little about {name}; see its standard error."
        fit = fit.warned([warn("imprecise", name, text)])
    return fit
