"""The designs' figures. Each shows the comparison that its slope rests on."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tiebout.exhibits.style import BLUE, COLOURS, GREY, ORANGE, panels, plain_numbers
from tiebout.inference.estimates import half_width
from tiebout.models.designs.results import Borders

MOST_DOTS = 30_000
EFFECT_AXIS = "Effect on log price, times 100"


def jump_figure(bins: pd.DataFrame, amenity: str) -> Figure:
    """Binned prices against the signed distance to the border, beside the amenity's jump."""
    figure, (prices, levels) = panels(2, height=3.3)
    for is_higher, colour in ((False, ORANGE), (True, BLUE)):
        side = bins[(bins["distance"] > 0) == is_higher]
        prices.errorbar(
            side["distance"],
            100 * side["log_price"],
            100 * half_width(side["std_error"]),
            fmt="o",
            color=colour,
            linewidth=0.9,
        )
        levels.plot(side["distance"], side["amenity"], "o", color=colour)
    prices.set(ylabel="Price, % from the border's mean", title="Prices")
    levels.set(ylabel=amenity, title="The amenity, from the border's mean")
    for axes in (prices, levels):
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set_xlabel("Distance from the border, metres")
        plain_numbers(axes.xaxis)
        plain_numbers(axes.yaxis)
    return figure


def borders_map(borders: Borders, used: list[int], sales: pd.DataFrame, within: float) -> Figure:
    import shapely

    figure, (axes,) = panels(height=7.0)
    is_near = (borders.sales["distance"] <= within).to_numpy()
    for rows, colour, label in ((~is_near, "#cfcfcf", "Other sales"), (is_near, BLUE, f"Sales within {within:g} m")):
        shown = sales[rows].iloc[:: 1 + len(sales) // MOST_DOTS]
        axes.plot(shown["longitude"], shown["latitude"], ".", color=colour, markersize=1, label=label, rasterized=True)
    lines, is_used = shapely.from_wkb(borders.lines["shape"].to_numpy()), borders.lines.index.isin(used)
    for rows, colour, label in ((is_used, "black", "Borders used"), (~is_used, ORANGE, "Borders with no comparison")):
        if rows.any():
            pieces = list(map(shapely.get_coordinates, shapely.get_parts(lines[rows])))
            axes.add_collection(LineCollection(pieces, colors=colour, linewidths=0.8, label=label, zorder=3))
    _as_map(axes, sales["latitude"].mean())
    figure.legend(loc="outside upper center", ncols=4, markerscale=8)
    return figure


def _as_map(axes: Axes, latitude: float) -> None:
    axes.set(aspect=1 / np.cos(np.radians(latitude)), xlabel="Longitude, degrees", ylabel="Latitude, degrees")
    axes.grid(False)
    axes.locator_params(nbins=4)
    axes.ticklabel_format(useOffset=False)


def rings_figure(
    distances: pd.DataFrame | None, sales: pd.DataFrame, sites: list[bytes], near: float, far: float
) -> Figure:
    """The effect in each ring, beside a map of the sites and the sales."""
    import shapely

    figure, (*profile, axes) = panels(1 + (distances is not None), height=3.8)
    if distances is not None:
        middle, effect = (distances["from_metres"] + distances["to_metres"]) / 2, 100 * distances["effect"]
        margins = np.array([effect - 100 * distances["lower"], 100 * distances["upper"] - effect])
        profile[0].errorbar(
            middle, effect, margins, distances["to_metres"] - middle, fmt="o", color=BLUE, linewidth=0.9
        )
        profile[0].axhline(0, color="black", linewidth=0.8)
        profile[0].axvline(near, color=GREY, linewidth=0.8, linestyle="--")
        profile[0].set(xlabel="Distance from the site, metres", ylabel=EFFECT_AXIS, xlim=(0, far))
        profile[0].locator_params(axis="x", nbins=5)
        plain_numbers(profile[0].xaxis)
        plain_numbers(profile[0].yaxis)
    used = sales[sales["metres"] <= far]
    kinds = (
        (sales[sales["metres"] > far], "#cfcfcf", "Other sales"),
        (used[used["metres"] > near], ORANGE, "Controls"),
        (used[used["metres"] <= near], BLUE, f"Within {near:g} m"),
    )
    for rows, colour, label in kinds:
        if len(rows):
            axes.plot(
                rows["longitude"], rows["latitude"], ".", color=colour, markersize=1, label=label, rasterized=True
            )
    parts = shapely.get_parts(shapely.from_wkb(sites))
    is_point = shapely.get_dimensions(parts) == 0
    if is_point.any():
        axes.scatter(
            *shapely.get_coordinates(parts[is_point]).T, 14, "black", "^", label="Sites", zorder=3, linewidths=0
        )
    if not is_point.all():
        lines = [shapely.get_coordinates(getattr(part, "exterior", part)) for part in parts[~is_point]]
        axes.add_collection(LineCollection(lines, colors="black", linewidths=0.9, label="Sites", zorder=3))
    for limit, name in ((axes.set_xlim, "longitude"), (axes.set_ylim, "latitude")):
        margin = 0.1 * np.ptp(used[name]) + 0.002
        limit(used[name].min() - margin, used[name].max() + margin)
    _as_map(axes, used["latitude"].mean())
    for handle in figure.legend(loc="outside upper center", ncols=4).legend_handles:
        if isinstance(handle, Line2D):
            handle.set_markersize(8)
    return figure


def widths_figure(widths: pd.DataFrame) -> Figure:
    """Each method's slope and 95% interval, at each width."""
    figure, (axes,) = panels(height=3.3)
    labels = sorted(set(widths["width"]))
    for number, (method, rows) in enumerate(widths.groupby("method", sort=False)):
        position = np.searchsorted(labels, rows["width"]) + 0.12 * (number - 1)
        margins = [rows["slope"] - rows["lower"], rows["upper"] - rows["slope"]]
        axes.errorbar(
            position, rows["slope"], margins, fmt="osD"[number], color=COLOURS[number], label=method, markersize=5
        )
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.set_xticks(range(len(labels)), [f"{width:,g}" for width in labels])
    axes.set(xlabel="Width of the band on each side, metres", ylabel="Change in log price for one more unit")
    plain_numbers(axes.yaxis)
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def event_figure(events: pd.DataFrame, periods: str) -> Figure:
    """The effect on price, with its 95% interval, by periods since the exposure began."""
    figure, (axes,) = panels(height=3.3)
    for is_after, colour, label in ((False, GREY, "Before"), (True, BLUE, "After")):
        rows = events[(events["periods"] >= 0) == is_after]
        if len(rows):
            margins = 100 * np.array([rows["effect"] - rows["lower"], rows["upper"] - rows["effect"]])
            axes.errorbar(
                rows["periods"], 100 * rows["effect"], margins, fmt="o", color=colour, label=label, markersize=5
            )
    axes.axhline(0, color="black", linewidth=0.8)
    axes.axvline(
        max(events["periods"][events["periods"] < 0], default=-1) / 2, color=GREY, linewidth=0.8, linestyle="--"
    )
    axes.locator_params(axis="x", integer=True)
    axes.set(xlabel=periods, ylabel=EFFECT_AXIS)
    plain_numbers(axes.xaxis)
    plain_numbers(axes.yaxis)
    figure.legend(loc="outside upper center", ncols=2)
    return figure
