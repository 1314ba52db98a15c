"""Maps of a value by community: filled polygons where there are boundaries, and dots where there are coordinates."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.collections import PatchCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from tiebout.exhibits.style import COLOURS, WIDTH, panels, plain_numbers
from tiebout.numerics.arrays import Array, weighted_quantiles
from tiebout.tables.locations.centres import community_centres

IN_VIEW, MARGIN = 0.98, 0.12  # the share of households that the frame holds in each direction, and its margin
SCALE_TAIL = 0.02  # the share of communities beyond each end of the colour scale
KM_A_DEGREE = 111.2
NO_VALUE = "#d9d9d9"


@dataclass(frozen=True)
class Atlas:
    """Where the communities are, and how to draw values on them.

    `places` has longitude, latitude and households by community, and `outlines` their polygons if there are any.
    """

    places: pd.DataFrame
    outlines: dict[str, Path]

    @classmethod
    def of(cls, tables: Mapping[str, pd.DataFrame]) -> "Atlas | None":
        """Locate communities by their coordinates, else their shapes, else their sales. None if nothing does."""
        centres = community_centres(tables)
        if centres is None:
            return None
        households = tables["communities"].set_index("community")["households"]
        return cls(centres.assign(households=households), _outlines(tables["shapes"]) if "shapes" in tables else {})

    @property
    def note(self) -> str:
        """The sentences under a map that say how to read it."""
        marks = "Grey has no value." if self.outlines else "A dot's area follows its households."
        return (
            f"{marks} The frame may leave out thinly settled edges, and an arrow on the scale marks values beyond it."
        )

    def figure(self, layers: Mapping[str, pd.Series]) -> Figure:
        """One panel for each layer, whose key is the label of its scale."""
        figure, all_axes = self._blank_maps(len(layers))
        for axes, (label, values) in zip(all_axes, layers.items()):
            self._draw(axes, label, values.replace([np.inf, -np.inf], np.nan), min(len(layers), 2))
        return figure

    def categories(self, classes: pd.Series, monitors: pd.DataFrame | None = None) -> Figure:
        """Communities in the colour of their class, and any monitors as crosses."""
        figure, (axes,) = self._blank_maps(1)
        for number, (name, members) in enumerate(classes.groupby(classes)):
            colour, places = COLOURS[number % len(COLOURS)], self.places.reindex(members.index)
            shapes = [PathPatch(self.outlines[place]) for place in members.index if place in self.outlines]
            axes.add_collection(PatchCollection(shapes, facecolors=colour, alpha=0.35, edgecolors="#777777"))
            marker = "osD^"[number // len(COLOURS) % 4]
            axes.plot(places["longitude"], places["latitude"], marker, color=colour, markersize=5, label=name)
        if monitors is not None:
            axes.plot(monitors["longitude"], monitors["latitude"], "k+", markersize=7, label="Monitor")
        axes.autoscale()  # every place is shown, however thinly settled
        figure.legend(loc="outside upper center", ncols=5)
        return figure

    def _blank_maps(self, count: int) -> tuple[Figure, list[Any]]:
        """A figure with `count` empty maps of the area, two to a row."""
        (longitudes, latitudes), stretch = self.frame, self.stretch
        across = min(count, 2)
        height = min(WIDTH / across * 0.9 * stretch * np.ptp(latitudes) / np.ptp(longitudes), 4.6) + 0.8
        figure, all_axes = panels(count, across=2, height=height, row_height=height)
        for axes in all_axes:
            axes.set(xlim=longitudes, ylim=latitudes, aspect=stretch, xticks=[], yticks=[])
            axes.spines[:].set(visible=True, color="#cccccc")
            bar = AnchoredSizeBar(axes.transData, *self.scale_bar, "lower left", frameon=False, label_top=True)
            axes.add_artist(bar)
        return figure, all_axes

    @property
    def stretch(self) -> float:
        """A degree of latitude, in degrees of longitude of the same length."""
        return float(1 / np.cos(np.radians(self.frame[1].mean())))

    @property
    def scale_bar(self) -> tuple[float, str]:
        """A round distance of up to a quarter of the map's width, in degrees of longitude and in words."""
        km_a_degree = KM_A_DEGREE / self.stretch
        longest = np.ptp(self.frame[0]) * km_a_degree / 4
        power = 10.0 ** math.floor(math.log10(longest))
        km = max(step * power for step in (1, 2, 5) if step * power <= longest)
        return km / km_a_degree, f"{km:,g} km"

    @cached_property
    def frame(self) -> Array:
        """The limits of the map: a row for longitude and one for latitude, each from low to high."""
        levels = np.array([1 - IN_VIEW, 1 + IN_VIEW]) / 2
        weights = self.places["households"].to_numpy(float)
        coordinates = [self.places[name].to_numpy(float) for name in ("longitude", "latitude")]
        ends = np.array([weighted_quantiles(degrees, weights, levels) for degrees in coordinates])
        margin = max(MARGIN * np.ptp(ends, axis=1).max(), 0.01)
        return ends + margin * np.array([-1, 1])

    def _draw(self, axes: Any, label: str, values: pd.Series, across: int) -> None:
        """Colour one map by `values`, on a scale that is centred on zero if they have both signs."""
        low, high = values.quantile([SCALE_TAIL, 1 - SCALE_TAIL]).fillna(0)
        both_signs = values.min() < 0 < values.max()
        if both_signs:
            high = max(-low, high)
            low = -high
        colours = colormaps["PuOr" if both_signs else "viridis"].with_extremes(bad=NO_VALUE)
        style: dict[str, Any] = {"cmap": colours, "norm": Normalize(low, high), "linewidths": 0.3}
        marks: Any
        if self.outlines:
            marks = PatchCollection([PathPatch(path) for path in self.outlines.values()], edgecolors="#777777", **style)
            marks.set_array(values.reindex(list(self.outlines)).to_numpy(float))
            axes.add_collection(marks)
        else:
            places = self.places.sort_values("households", ascending=False)
            sizes = places["households"] / places["households"].mean() * min(6000 / len(places), 90) / across**2
            shown = values.reindex(places.index)
            marks = axes.scatter(
                places["longitude"], places["latitude"], sizes, shown, edgecolors="#555555", plotnonfinite=True, **style
            )
        ends = {(False, False): "neither", (True, False): "min", (False, True): "max", (True, True): "both"}
        extend = ends[bool(values.min() < low), bool(values.max() > high)]
        bar = axes.figure.colorbar(marks, ax=axes, location="top", label=label, shrink=0.8, aspect=30, extend=extend)
        plain_numbers(bar.ax.xaxis)
        bar.ax.locator_params(axis="x", nbins=5)


def monitor_map(monitors: pd.DataFrame) -> Figure:
    sites = monitors[["longitude", "latitude"]].drop_duplicates().assign(households=1.0)
    return Atlas(sites, {}).categories(pd.Series(dtype=str), sites)


def _outlines(shapes: pd.DataFrame) -> dict[str, Path]:
    """Each community's boundary, simplified for drawing."""
    import shapely

    geometries = shapely.from_wkb(shapes["shape"].to_numpy())
    west, south, east, north = shapely.total_bounds(geometries)
    geometries = shapely.orient_polygons(shapely.simplify(geometries, max(east - west, north - south) / 10_000))
    outlines = {}
    for name, rows in shapes.groupby("community").indices.items():
        rings = shapely.get_rings(shapely.get_parts(geometries[rows]))
        if len(rings):
            outlines[name] = Path.make_compound_path(
                *(Path(shapely.get_coordinates(ring), closed=True) for ring in rings)
            )
    return outlines
