"""Judge an optimum: give each parameter a status, and say why in words."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from tiebout.errors import listing
from tiebout.inference.optimiser import Optimum
from tiebout.inference.parameters import Searched
from tiebout.numerics.arrays import Array
from tiebout.warnings import ResultWarning, warn

RIDGE_CONDITION = 100.0
NEAR_SINGULAR_WEIGHTS = 1e4
WEAK_F = 10.0
FEW_CLUSTERS = 20


class Diagnosis(NamedTuple):
    """A warning about one parameter, and the status that it earns that parameter."""

    status: str
    warning: ResultWarning


def ridge(weighted_jacobian: Array) -> tuple[float, Array]:
    """The condition number of the Jacobian with unit columns, and which parameters lie along its flat directions."""
    if weighted_jacobian.shape[1] == 0:
        return 1.0, np.zeros(0, bool)
    scaled = weighted_jacobian / np.maximum(np.linalg.norm(weighted_jacobian, axis=0), 1e-300)
    _, singular, directions = np.linalg.svd(scaled, full_matrices=False)
    conditions = singular[0] / np.maximum(singular, 1e-16)
    flat = np.abs(directions[conditions > RIDGE_CONDITION])
    return float(conditions[-1]), flat.max(axis=0, initial=0) > 0.1


def differing_coordinates(best: Optimum, optima: list[Optimum]) -> Array:
    """Flag the coordinates that differ in another optimum that fits almost as well."""
    almost_best = best.objective * 1.002 + 1e-14
    close = [optimum.point for optimum in optima if optimum.converged and optimum.objective <= almost_best]
    return np.abs(np.array([best.point, *close]) - best.point).max(axis=0) > 0.3


def diagnose(
    step: str, searched: list[Searched], best: Optimum, ambiguous: Array, values: Array, errors: Array, slopes: Array
) -> Iterator[Diagnosis]:
    """Yield a diagnosis of each parameter that is on a ridge, differs between optima, is imprecise or is at a bound.

    Parameters
    ----------
    step, searched, best
        The step's name, its P parameters and its optimum.
    ambiguous : (P,)
        The flags from `differing_coordinates`.
    values, errors : (P,)
        The estimates and their standard errors.
    slopes : (moments, P)
        The Jacobian of the weighted moments in the optimiser's coordinates.
    """
    names = np.array([parameter.name for parameter in searched])
    limits = np.array([parameter.error_limit(value) for parameter, value in zip(searched, values)])
    condition, on_ridge = ridge(slopes)
    # With almost no noise, even a long ridge pins its parameters down. An exactly flat one never does.
    widened_errors = errors * min(condition / RIDGE_CONDITION, 10)
    on_ridge &= condition > 1e7 or bool((widened_errors > limits)[on_ridge].any())
    if on_ridge.any():
        text = (
            f"{step} has a ridge: {listing(names[on_ridge])} can move together with almost no loss of fit "
            f"(condition number {condition:,.0f}). Fix one of them from other evidence."
        )
        yield from (Diagnosis("weak", warn("ridge", str(name), text)) for name in names[on_ridge])
    if ambiguous.any():
        text = f"{step}: another start fits as well with different values of {listing(names[ambiguous])}."
        yield from (Diagnosis("weak", warn("several_optima", str(name), text)) for name in names[ambiguous])
    loose = ~(errors <= limits)  # a missing error counts too
    unsettled = names[loose | best.at_bound]
    loose |= np.array([parameter.trades_with in unsettled for parameter in searched], bool)
    imprecise = loose & ~on_ridge & ~best.at_bound
    if imprecise.any():
        text = f"{step}: the data say little about {listing(names[imprecise])}; see the standard errors."
        yield from (Diagnosis("weak", warn("imprecise", str(name), text)) for name in names[imprecise])
    if best.at_bound.any():
        text = (
            f"{step}: {listing(names[best.at_bound])} stopped at a bound of the search, so the data want a value that "
            "the model does not allow. Standard errors are not valid at a bound."
        )
        yield from (Diagnosis("at_bound", warn("at_bound", str(name), text)) for name in names[best.at_bound])


def gmm_warnings(step: str, names: list[str], row: dict, strength: Array) -> Iterator[ResultWarning]:
    """Warn of weak instruments, near-singular weights and a rejection by Hansen's J.

    `row` is the step's row of `Fit.steps`, and `strength` has the first-stage F of each of `names`.
    """
    weak = strength < WEAK_F
    if weak.any():
        culprits = [name for name, flag in zip(names, weak) if flag]
        text = f"{step}: the instruments are weak for {listing(culprits)} (first-stage F {strength.min():.1f})."
        yield from (warn("weak_instruments", name, text) for name in culprits)
    if row["weight_condition"] > NEAR_SINGULAR_WEIGHTS:
        text = (
            f"{step}: the weight matrix is near singular (condition number {row['weight_condition']:.1g}) and was "
            "regularised. Use fewer instruments or moments."
        )
        yield warn("singular_weights", "hansen_j", text)
    if row["hansen_p"] < 0.05:
        text = f"{step}: Hansen's J rejects the model (J = {row['hansen_j']:.1f}, p = {row['hansen_p']:.2g})."
        yield warn("hansen_rejects", "hansen_j", text)


def cluster_warnings(column: str, count: int, subjects: Iterable[str]) -> list[ResultWarning]:
    """Warn about each of `subjects` if errors are clustered by a `column` that has few distinct values."""
    text = f"Errors are clustered by {column}, which has only {count} values, so they may be much too small."
    return [warn("few_clusters", subject, text) for subject in subjects] if count < FEW_CLUSTERS else []
