"""Estimate the boundary design, and check what it assumes: that nothing but the amenity jumps at a border."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import astuple, replace
from itertools import islice

import numpy as np
import pandas as pd

from tiebout.errors import ModelError, listing
from tiebout.housing.settings import UserCost
from tiebout.inference.estimates import Slope
from tiebout.inference.instruments import effective_cluster_warnings, sign_warnings
from tiebout.models.designs.estimation.boundary import Band, removes_tax, with_community_columns
from tiebout.models.designs.estimation.reporting import checks_table, counts_table, reported, summary_statistics
from tiebout.models.designs.estimation.sample import CHECK_LEVEL, FEWEST_CLUSTERS, Sample, codes, crossed
from tiebout.models.designs.results import Borders, BoundaryFit
from tiebout.models.designs.settings import Boundary
from tiebout.numerics.arrays import Array, is_nested
from tiebout.tables.locations.distances import METRES_A_DEGREE
from tiebout.tables.results import Inputs
from tiebout.warnings import ResultWarning, warn

WIDTHS = (0.5, 1, 2)  # as multiples of `within`
BINS = 8  # on each side of the border
MOST_CHARACTERISTICS = 40
CROWDED = 6  # sales at one point. A house is seldom sold so often
BALANCE, FALSE_BORDERS = "the houses' balance", "false borders"
_SLOPE = ["slope", "std_error", "lower", "upper"]


def fit_boundary(
    inputs: Inputs, borders: Borders, spec: Boundary, bads: list[str], cost: UserCost | None = None
) -> BoundaryFit:
    """The slope at the specification's width, beside other widths and the cross-section, with its checks."""
    tables = dict(inputs.tables)
    warnings = coarse_coordinates(tables["sales"], spec)
    wide = Band.of(tables, borders, spec, max(WIDTHS) * spec.within, cost)
    band, subject = wide.within(spec.within), f"slope_{spec.amenity}"
    fit, r_squared = band.regress()
    warnings += band.sample.cluster_warnings(subject)
    warnings += sign_warnings(spec.amenity, fit.slope(), bads)
    clusters = band.with_drift.effective_clusters(band.sample.amenity)
    used = band.informative(band.border)
    warnings += _few_borders(len(used), subject) or effective_cluster_warnings(clusters, subject)
    if removes_tax(tables, spec):
        text = (
            "Tax rates differ across the borders, so the slope is that of log rent with its tax, and not of log price."
        )
        warnings.append(warn("tax_removed", subject, text))

    sales = with_community_columns(tables["sales"].loc[band.sample.rows], tables, spec)
    balance = _balance(band, _characteristics(band.sample, sales), clusters)
    p_values = {BALANCE: float(balance["p_value"].min())} if len(balance) else {}
    unbalanced = balance.loc[balance["p_value"] < CHECK_LEVEL, "characteristic"]
    if len(unbalanced):
        text = f"Houses differ across the borders in {listing(unbalanced, 4)}, so they may differ in unseen ways too."
        warnings.append(warn("unbalanced", subject, text))
    false_borders = None
    with suppress(ModelError):  # the communities are too narrow to hold a second band
        false_borders, p_values[FALSE_BORDERS] = _false_borders(wide, spec.within)
    if p_values.get(FALSE_BORDERS, 1) < CHECK_LEVEL:
        text = "Prices also jump at false borders inside the communities, where the amenity does not change."
        warnings.append(warn("false_borders", subject, text))

    sides = {"Side with more": band.gap > 0, "Side with less": band.gap < 0, "No difference": band.gap == 0}
    counts = {"All sales": len(tables["sales"]), f"Within {spec.within:g} m of a border": len(band.border)}
    return BoundaryFit(
        **reported(spec, band.sample.with_effect("stretch", band.stretch), fit, r_squared, "least squares"),
        summary=summary_statistics(sales.assign(**{spec.amenity: band.sample.amenity}), spec, sides),
        cross_section=band.sample.regress().slope(),
        sample=counts_table(counts),
        checks=checks_table(p_values),
        widths=_by_width(wide, spec.within),
        balance=balance,
        bins=_bins(band, spec.within),
        false_borders=false_borders,
        used=used.tolist(),
        warnings=warnings,
    )


def _few_borders(count: int, subject: str) -> list[ResultWarning]:
    text = f"The slope rests on {count} border(s), so it includes all else that differs between those communities."
    return [warn("few_clusters", subject, text)] if count < FEWEST_CLUSTERS else []


def coarse_coordinates(sales: pd.DataFrame, spec: Boundary) -> list[ResultWarning]:
    """Coordinates that are rounded put sales on the wrong side of a border, or at the wrong distance."""
    degrees = sales[["latitude", "longitude"]].dropna().to_numpy(float)[:10_000]
    decimals = next((count for count in range(6) if np.allclose(degrees, degrees.round(count), 0, 1e-9)), 6)
    metres = round(METRES_A_DEGREE, -3) / 10**decimals
    text = (
        f"The sales' coordinates have {decimals} decimal(s), which places them only to about {metres:,.0f} m. That is "
        f"too coarse for a band of {spec.within:g} m. Raise within, or use finer coordinates."
    )
    if metres > spec.within:
        raise ModelError(text)
    found = text if metres > spec.within / 5 else _shared_points(sales)
    return [warn("coarse_coordinates", f"slope_{spec.amenity}", found)] if found else []


def _shared_points(sales: pd.DataFrame) -> str | None:
    """Many sales at a few points, where the rest each have their own. In a city of flats, nearly all share one."""
    homes = sales.filter(["latitude", "longitude", "house"]).dropna()
    homes = homes.drop_duplicates() if "house" in homes else homes
    counts = (homes["latitude"] + 1j * homes["longitude"]).value_counts()
    crowded = counts[counts >= CROWDED]
    if crowded.sum() < 0.05 * len(homes) or (counts == 1).sum() < 0.25 * len(homes):
        return None
    return (
        f"{crowded.sum():,} of {len(homes):,} homes share only {len(crowded):,} point(s), such as "
        f"({crowded.index[0].real:.5f}, {crowded.index[0].imag:.5f}), while most others have their own. Unless they "
        "are flats, they were placed at the centre of a postcode, and their distance from a border is wrong."
    )


def _by_width(wide: Band, within: float) -> pd.DataFrame:
    """Three slopes at each width: the plain cross-section, with border effects, and with the distance term too."""
    rows = []
    for width in within * np.array(WIDTHS):
        band = wide.within(width)
        with suppress(ModelError):  # the band is too narrow
            fits = {
                "border effects and distance": band.regress()[0],
                "border effects": band.sample.regress(band.with_borders()),
                "cross-section": band.sample.regress(),
            }
            rows += [(width, method, *astuple(fit.slope()), len(band.border)) for method, fit in fits.items()]
    return pd.DataFrame(rows, columns=["width", "method", *_SLOPE, "sales"])


def _characteristics(sample: Sample, sales: pd.DataFrame) -> Iterator[tuple[str, Array]]:
    """Each control of the houses, and a dummy for each common level of the categories that are absorbed."""
    community = codes(sales["community"])
    controls = zip(sample.control_names, sample.design.controls.T)
    yield from ((name, column) for name, column in controls if not is_nested(community, column))
    for name in (name for name in sample.category_names if not is_nested(community, codes(sales[name]))):
        column = sales[name]
        for level in column.value_counts().index[:MOST_CHARACTERISTICS]:
            yield f"{name}[{level}]", (column == level).to_numpy(float)


def _balance(band: Band, characteristics: Iterable[tuple[str, Array]], clusters: float) -> pd.DataFrame:
    """The design again, with each of the houses' characteristics in place of log price, in standard deviations.

    The p-values are multiplied by the number of characteristics, as Bonferroni's correction for trying so many.
    `clusters` is the effective number that the slope rests on.
    """
    bare = replace(band.with_borders(), controls=band.drift, categories=[])
    rows = []
    for name, column in islice(characteristics, MOST_CHARACTERISTICS):
        # A category that few houses have gives a test that cannot be trusted.
        if np.mean(column != np.median(column)) > 0.02:
            fit = bare.regress(column / column.std(), band.sample.amenity).resting_on(clusters)
            rows.append((name, *astuple(fit.slope()), fit.p_value()))
    table = pd.DataFrame(rows, columns=["characteristic", *_SLOPE, "p_value"])
    return table.assign(p_value=np.minimum(table["p_value"] * len(table), 1))


def _false_borders(wide: Band, within: float) -> tuple[Slope, float]:
    """The slope, and its p-value, at a line drawn `within` metres inside each side of each border.

    The sales between that line and the real border pretend to have the other side's amenity.
    """
    band = wide.within(2 * within)
    side = crossed(band.stretch, (band.gap > 0).astype(int))
    design = band.sample.design.with_effects(side).with_controls(band.drift)
    fit = design.regress(band.sample.log_price, band.gap * (band.distance > within))
    return fit.slope(), fit.p_value()


def _bins(band: Band, within: float) -> pd.DataFrame:
    """Mean log price and amenity by distance, counted as positive on the side that has more of the amenity.

    Both are net of their border's mean, and price is net of the controls too.
    """
    sample, drift = band.sample, band.gap * band.distance
    fit = band.with_borders().regress(sample.log_price, np.column_stack([sample.amenity, drift]))
    only_effects = replace(band.with_borders(), controls=np.empty((len(drift), 0)), categories=[])
    amenity = only_effects.net(sample.amenity)
    log_price = fit.residuals + fit.values[0] * amenity + fit.values[1] * only_effects.net(drift)

    steps = np.minimum(band.distance / within * BINS, BINS - 1).astype(int) + 0.5
    sales = pd.DataFrame({"distance": np.sign(band.gap) * steps * within / BINS, "cluster": sample.clusters})
    sales = sales.assign(log_price=log_price, amenity=amenity, weight=sample.design.row_weights)[band.gap != 0]
    return pd.DataFrame([_bin(float(str(distance)), rows) for distance, rows in sales.groupby("distance")])


def _bin(distance: float, sales: pd.DataFrame) -> dict[str, float]:
    shares = sales["weight"] / sales["weight"].sum()
    log_price = shares @ sales["log_price"]
    by_cluster = (shares * (sales["log_price"] - log_price)).groupby(sales["cluster"]).sum()
    return {
        "distance": distance,
        "log_price": log_price,
        "std_error": float(np.linalg.norm(by_cluster)),
        "amenity": shares @ sales["amenity"],
        "sales": len(sales),
    }
