"""Bias and coverage of each design beside the cross-section, and how often each check catches a city that breaks it."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from tiebout.models.common.monte_carlo import Caption, Summary, holds_truth
from tiebout.models.common.published import Published
from tiebout.models.designs.estimation.borders import borders_of
from tiebout.models.designs.estimation.boundary_checks import fit_boundary
from tiebout.models.designs.estimation.panel import fit_panel
from tiebout.models.designs.estimation.rings import fit_rings
from tiebout.models.designs.results import DesignFit
from tiebout.models.designs.settings import Boundary, Panel, Rings
from tiebout.models.designs.simulate import Simulated, regulated_counties, ringed_city, staggered_city, zoned_city
from tiebout.tables.geography.sites import sites_in_memory
from tiebout.tables.reading.times import days_column, with_days
from tiebout.tables.results import Inputs

BORDERS = Boundary(model="boundary", amenity="score", controls="log(sqft)")
STATIONS = Panel(model="panel", amenity="station", cluster=["tract"])
RINGS = Rings(model="rings", amenity="station", near=[800], far=2000, controls="log(sqft)")
RULE = Panel(model="panel", amenity="smog", instruments={"smog": ["regulated"]})
CITIES: dict[str, tuple[Callable[[np.random.Generator], Simulated], Boundary | Panel | Rings]] = {
    "borders, with a smooth omitted amenity": (zoned_city, BORDERS),
    "borders, with better houses on one side": (partial(zoned_city, better_houses=0.08), BORDERS),
    "borders, with a steep drift": (partial(zoned_city, steep_drift=0.4), BORDERS),
    "staggered exposure": (staggered_city, STATIONS),
    "staggered exposure, with an earlier trend": (partial(staggered_city, earlier_trend=0.015), STATIONS),
    "a strong instrument": (regulated_counties, RULE),
    "a weak instrument": (partial(regulated_counties, strength=0.1), RULE),
    "staggered exposure, with a small earlier trend": (partial(staggered_city, earlier_trend=0.004), STATIONS),
    "rings around 40 sites": (ringed_city, RINGS),
}


def estimated(city: Simulated, spec: Boundary | Panel | Rings) -> DesignFit:
    if isinstance(spec, Rings):
        return fit_rings(dated_inputs(city), spec, [])
    inputs = Inputs(tables=city.tables)
    if isinstance(spec, Boundary):
        return fit_boundary(inputs, borders_of(inputs, []), spec, [])
    return fit_panel(inputs, spec, ["smog"])


def dated_inputs(city: Simulated) -> Inputs:
    """The tables of a `ringed_city` as they would be after reading."""
    sales = city.tables["sales"]
    sales = sales.assign(year=sales["date"].dt.year.astype(float), **{days_column("date"): sales["date"]})
    return Inputs(
        tables={"sales": sales, "sites": with_days(sites_in_memory(city.tables["sites"], []), "start", None, [])}
    )


def replicate(number: int, seed: int, published: Published) -> Iterator[dict]:
    """One city of each kind: a row for its design's slope, one for the cross-section's, and one for each check."""
    for position, (kind, (simulate, spec)) in enumerate(CITIES.items()):
        city = simulate(np.random.default_rng([seed, number, position]))
        fit = estimated(city, spec)
        for method, slope in (("design", fit.slope), ("cross-section", fit.cross_section)):
            assert slope
            found = {"estimate": slope.value, "lower": slope.lower, "upper": slope.upper}
            yield {"city": kind, "method": method, "truth": city.slope} | found
        for check, passed in zip(fit.checks["check"], fit.checks["passed"]):
            yield {"city": kind, "check": check, "failed": float(not passed)}


def summarise(rows: pd.DataFrame, published: Published) -> Summary:
    """The slopes' accuracy, and the share of cities in which each check failed."""
    slopes = rows.dropna(subset="method")
    slopes = slopes.assign(error=slopes["estimate"] / slopes["truth"] - 1, inside=holds_truth(slopes))
    accuracy = slopes.groupby(["city", "method"], sort=False).agg(
        bias_rate=("error", "mean"),
        median_bias_rate=("error", "median"),
        rmse_rate=("error", lambda errors: np.sqrt(np.mean(errors**2))),
        coverage=("inside", "mean"),
        economies=("error", "size"),
    )
    checks = rows.groupby(["city", "check"], sort=False).agg(
        rejection_rate=("failed", "mean"), economies=("failed", "size")
    )
    captions = {
        "accuracy": Caption("Accuracy of the designs", "Errors are of the slope of log price. Intervals are 95%."),
        "checks": Caption("How often each check fails", "Each is a test at the 5% level."),
    }
    return Summary(tables={"accuracy": accuracy.reset_index(), "checks": checks.reset_index()}, captions=captions)
