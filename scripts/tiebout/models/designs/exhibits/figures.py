"""The designs' figures. Each shows the comparison that its slope rests on."""

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from tiebout.exhibits.style import BLUE, COLOURS, GREY, ORANGE, panels, plain_numbers
from tiebout.inference.estimates import half_width
from tiebout.models.designs.results import Borders

MOST_DOTS = 30_000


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
    stretch = 1 / np.cos(np.radians(sales["latitude"].mean()))
    axes.set(aspect=stretch, xlabel="Longitude, degrees", ylabel="Latitude, degrees")
    axes.grid(False)
    axes.locator_params(nbins=4)
    figure.legend(loc="outside upper center", ncols=4, markerscale=8)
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


def event_figure(events: pd.DataFrame) -> Figure:
    """The effect on price, with its 95% interval, by periods since the exposure began."""
    figure, (axes,) = panels(height=3.3)
    for is_after, colour, label in ((False, GREY, "Before: these should be near zero"), (True, BLUE, "After")):
        rows = events[(events["periods"] >= 0) == is_after]
        if len(rows):
            margins = 100 * np.array([rows["effect"] - rows["lower"], rows["upper"] - rows["effect"]])
            axes.errorbar(
                rows["periods"], 100 * rows["effect"], margins, fmt="o", color=colour, label=label, markersize=5
            )
    axes.axhline(0, color="black", linewidth=0.8)
    axes.axvline(-0.5, color=GREY, linewidth=0.8, linestyle="--")
    axes.locator_params(axis="x", integer=True)
    axes.set(xlabel="Periods since the exposure began", ylabel="Effect on price, log points")
    plain_numbers(axes.xaxis)
    plain_numbers(axes.yaxis)
    figure.legend(loc="outside upper center", ncols=2)
    return figure
