"""Estimate one step of a model, by least squares or two-step GMM, given the steps before it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from tiebout.caveats import Caveat, diagnostic, grave, serious
from tiebout.errors import ModelError, listing
from tiebout.inference import diagnostics
from tiebout.inference.fit import Fit, worst
from tiebout.inference.influence import carried, point_influence
from tiebout.inference.moments import Equation, Moments
from tiebout.inference.optimiser import Optimum, best_of, jacobian, minimise, multistart
from tiebout.inference.parameters import Derived, Parameter, Searched, decode
from tiebout.inference.profile import profile_ends
from tiebout.numerics.arrays import Array, Values


@dataclass(frozen=True)
class Step:
    """`residuals` stacks those of `equations`. A parameter whose value is already known is not estimated."""

    name: str
    parameters: Sequence[Parameter]
    equations: list[Equation]
    residuals: Callable[[Values], Array]
    feasible: Callable[[Values], bool] = lambda values: True
    robust_weights: bool = False
    j_is_chi_squared: bool = True


@dataclass(frozen=True)
class Search:
    """`point` overrides default starts. `quick` skips standard errors and diagnostics, as a bootstrap can.

    `explore` also seeks other values that fit about as well.
    """

    units: int
    starts: int = 8
    seed: int = 0
    weights: Array | None = None
    point: Values = field(default_factory=dict)
    quick: bool = False
    explore: bool = False


def estimate(step: Step, before: Fit, search: Search) -> Fit:
    parameters = [parameter for parameter in step.parameters if parameter.name not in before.values]
    searched = [parameter for parameter in parameters if isinstance(parameter, Searched)]
    names = [parameter.name for parameter in searched]
    moments = Moments(step.equations, search.units, search.weights)
    if moments.count < len(names):
        raise ModelError(
            f"{step.name} is not identified: {moments.count} moments for {len(names)} parameters ({listing(names)}). "
            "Raise rank_degree, list more amenities under exogenous, or fix a parameter."
        )

    def values_at(point: Array) -> Values:
        return decode(parameters, point, before.values)

    @lru_cache(maxsize=len(names) + 4)  # the second step starts with the first's last derivatives
    def residuals_at(point: bytes) -> Array:
        return step.residuals(values_at(np.frombuffer(point)))

    def objective(point: Array) -> Array:
        return moments.weighted(residuals_at(point.tobytes()))

    def feasible(point: Array) -> bool:
        with np.errstate(all="ignore"):
            return step.feasible(values_at(point))

    start = np.array([search.point.get(parameter.name, parameter.start) for parameter in searched])
    bounds = np.array([parameter.bounds for parameter in searched]).reshape(-1, 2).T
    scatter = np.array([parameter.scatter for parameter in searched])
    tolerance = 1e-8 if search.quick else 1e-12
    if search.starts == 1:
        optima = [minimise(objective, start, bounds, feasible, tolerance)]
    else:
        optima = multistart(objective, start, scatter, bounds, feasible, search.starts, search.seed)
    best = best_of(optima)
    if best.objective >= 1e100:
        raise ModelError(f"{step.name} cannot be evaluated at any start. Check the fixed values and the data's units.")
    ambiguous = diagnostics.rivals(best, optima) if names else np.zeros(0, bool)
    tried = [(str(number), optimum) for number, optimum in enumerate(optima, 1)]
    if moments.is_gmm and moments.count > len(names):
        moments.reweigh(step.residuals(values_at(best.point)), robust=step.robust_weights)
        best = minimise(objective, best.point, bounds, feasible, tolerance)
        tried.append(("reweighted", best))

    values = values_at(best.point)
    failed = not best.converged or before.overall == "not_converged"
    status = dict.fromkeys(names, "not_converged" if failed else "ok")
    fit = replace(
        before,
        alternatives=[],
        values=values,
        status=before.status | status,
        point=before.point | dict(zip(names, best.point)),
    )
    if not search.quick:
        starts = [_start_row(step.name, label, optimum, names, values_at) for label, optimum in tried]
        with np.errstate(all="ignore"):
            fit = _judge(
                step, parameters, moments, before, replace(fit, starts=[*fit.starts, *starts]), best, ambiguous
            )
    if search.explore and not failed:
        explored = [k for k, item in enumerate(searched) if item.explored or fit.status[item.name] != "ok"]
        variance = moments.variance(step.residuals(values), len(names))
        with (
            diagnostic(f"{step.name}: the search for values that fit about as well", fit.warnings),
            np.errstate(all="ignore"),
        ):
            ends = profile_ends(objective, best, bounds, feasible, explored, variance)
            carried_on = (
                _refitted(step, parameters, moments, before, other, best, bounds) for other in before.alternatives
            )
            fit = replace(fit, alternatives=[*map(values_at, ends), *filter(None, carried_on)])
    if not best.converged:
        cause = f"gradient {best.gradient:.1g}" if feasible(best.point) else "it ended where the model has no solution"
        text = f"{step.name} did not converge ({cause}). Do not use these numbers: fix a parameter or raise starts."
        fit = replace(fit, status=fit.status | {"_converged": "not_converged"})
        fit = fit.warned(grave("not_converged", name, text) for name in names or ["fit"])
    for parameter in parameters:
        if isinstance(parameter, Derived):
            inherited = worst(fit.status.get(parent, "fixed") for parent in parameter.parents)
            fit.status[parameter.name] = "weak" if inherited == "at_bound" else inherited
            if inherited == "fixed":
                fit.influence.pop(parameter.name, None)
            elif inherited == "ok" and fit.std_error(parameter.name) > parameter.relative * abs(values[parameter.name]):
                fit.status[parameter.name] = "weak"
                text = f"{step.name}: the data say little about {parameter.name}; see its standard error."
                fit = fit.warned([serious("imprecise", parameter.name, text)])
    return fit


def _refitted(
    step: Step, parameters: list[Parameter], moments: Moments, before: Fit, other: Values, best: Optimum, bounds: Array
) -> Values | None:
    """This step again, from other values of the earlier steps."""
    known = {
        name: value if before.status[name] == "fixed" else other.get(name, value)
        for name, value in before.values.items()
    }
    values_at = partial(decode, parameters, known=known)
    found = minimise(
        lambda x: moments.weighted(step.residuals(values_at(x))),
        best.point,
        bounds,
        lambda x: step.feasible(values_at(x)),
        1e-8,
    )
    return values_at(found.point) if found.converged else None


def _start_row(step: str, label: str, optimum: Optimum, names: list[str], values_at: Callable) -> dict[str, Any]:
    def described(point: Array) -> str:
        try:
            with np.errstate(all="ignore"):
                values = values_at(point)
        except (OverflowError, ZeroDivisionError):
            return "overflow"
        return ", ".join(f"{name}={values[name]:.4g}" for name in names)

    measures = {key: getattr(optimum, key) for key in ("objective", "gradient", "converged", "evaluations")}
    return {"step": step, "start": label, **measures, "from": described(optimum.start), "to": described(optimum.point)}


def _judge(
    step: Step, parameters: list[Parameter], moments: Moments, before: Fit, fit: Fit, best: Optimum, ambiguous: Array
) -> Fit:
    """Add standard errors, statuses, warnings and the step's row of diagnostics."""
    searched = [parameter for parameter in parameters if isinstance(parameter, Searched)]
    names, outputs = [parameter.name for parameter in searched], [parameter.name for parameter in parameters]

    def own_values(point: Array, known: Values) -> Array:
        values = decode(parameters, point, known)
        return np.array([values[name] for name in outputs])

    residuals = step.residuals(fit.values)
    slopes = jacobian(lambda point: step.residuals(decode(parameters, point, before.values)), best.point)
    score = moments.score_weights(slopes).T
    earlier = carried(lambda known: score @ step.residuals(decode(parameters, best.point, known)), before)
    free = ~(best.at_bound & np.array([parameter.may_rest for parameter in searched], bool))
    influence = np.zeros((moments.units, len(names)))
    influence[:, free] = point_influence(
        moments, residuals, slopes[:, free], None if earlier is None else earlier[:, free]
    )
    influence = influence @ jacobian(lambda point: own_values(point, before.values), best.point).T
    if (direct := carried(lambda known: own_values(best.point, known), before)) is not None:
        influence = influence + direct
    fit = replace(fit, influence=before.influence | dict(zip(outputs, influence.T)))

    row: dict[str, Any] = {
        "step": step.name,
        "objective": best.objective,
        "degrees_of_freedom": moments.count - len(names),
        "gradient": best.gradient,
        "condition_number": diagnostics.ridge(moments.weighted(slopes))[0],
        "converged": best.converged,
    }
    warnings: list[Caveat] = []
    status = dict(fit.status)
    estimates, errors = np.array([fit.values[n] for n in names]), np.array([fit.std_error(n) for n in names])
    for earned, warning in diagnostics.verdicts(
        step.name, searched, best, ambiguous, estimates, errors, moments.weighted(slopes)
    ):
        status[warning.subject] = worst([status[warning.subject], earned])
        warnings.append(warning)
    if moments.is_gmm and names:
        with diagnostic(f"{step.name}: the test of the instruments", warnings):
            statistic, p_value = moments.hansen(residuals, slopes)
            strength = moments.instrument_strength(slopes)
            row |= {"hansen_j": statistic, "hansen_p": p_value if step.j_is_chi_squared else np.nan}
            row |= {"weight_condition": moments.weight_condition, "first_stage_f": strength.min()}
            warnings += diagnostics.gmm_warnings(step.name, names, row, strength)
            status |= {
                name: worst([status[name], "weak"]) for name, f in zip(names, strength) if f < diagnostics.WEAK_F
            }
    return replace(fit, status=status, steps=[*fit.steps, row]).warned(warnings)
