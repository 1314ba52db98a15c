"""Estimate how tastes differ by type, in the data's own units."""

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.models.logit.likelihood import Likelihood
from tiebout.models.logit.results import TypeTastes
from tiebout.models.logit.sample import Sample
from tiebout.models.logit.settings import Choices


def fit_tastes(area: Area, choices: Choices) -> TypeTastes:
    """Maximise the likelihood in standardised units, and report it in the sample's."""
    sample = Sample.of(area, choices)
    z, x, counts = sample.z.to_numpy(), sample.x.to_numpy(), sample.counts_by_unit()
    z_spread = np.sqrt(np.average(z**2, 0, counts.sum(axis=1)))
    likelihood = Likelihood(z / z_spread, (x - x.mean(axis=0)) / x.std(axis=0), counts)
    try:
        found = likelihood.maximum()
    except np.linalg.LinAlgError:
        raise ModelError("These households and communities cannot tell the types' tastes apart. Use fewer.") from None
    units = np.outer(z_spread, x.std(axis=0))

    sizes = sample.counts.sum(axis=0)
    observed = sample.counts.T @ z / sizes[:, None]
    predicted = (found.point.predicted * z_spread / likelihood.sizes[:, None])[sample.unit]
    places = area.communities[["community", "households"]]
    mix = [
        places.assign(
            type=name, observed=sample.centre[name] + observed[:, n], predicted=sample.centre[name] + predicted[:, n]
        )
        for n, name in enumerate(sample.z)
    ]
    return TypeTastes(
        interactions=found.interactions / units,
        delta=found.delta,
        influence=likelihood.influence(found) / units.ravel(),
        delta_slopes=found.point.delta_slopes * units.ravel(),
        log_likelihood=found.point.value,
        iterations=found.iterations,
        converged=found.converged,
        mix=pd.concat(mix, ignore_index=True),
        warnings=sample.warnings,
    )
