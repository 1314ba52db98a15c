"""Slopes that the study takes from elsewhere."""

import numpy as np

from tiebout.inference.estimates import Estimates
from tiebout.inference.instruments import sign_warnings
from tiebout.models.common.results import Estimated
from tiebout.models.designs.settings import Given
from tiebout.warnings import warn


def as_given(spec: Given, bads: list[str]) -> Estimated:
    """Their errors are taken as normal and independent."""
    values, errors = np.array([(item.slope, item.std_error) for item in spec.anchor.values()]).T
    names = [f"slope_{name}" for name in spec.anchor]
    slopes = Estimates(names, values, np.diag(errors**2), np.full(len(names), np.inf), "as published")
    warnings = [
        item for number, name in enumerate(spec.anchor) for item in sign_warnings(name, slopes.slope(number), bads)
    ]
    warnings += [
        warn("exact_given_slope", f"slope_{name}", f"The slope in {name} is given with no error.")
        for name, item in spec.anchor.items()
        if item.std_error == 0
    ]
    return Estimated(
        status="ok",
        estimates=slopes.tidy()[["parameter", "estimate", "std_error"]].assign(status="ok"),
        parameters=slopes,
        warnings=warnings,
    )
