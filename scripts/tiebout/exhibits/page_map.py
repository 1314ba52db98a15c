"""A map that the page draws itself, so that it can name each community when it is pointed at."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.path import Path

from tiebout.exhibits.maps import NO_VALUE, Atlas
from tiebout.numerics.arrays import Array

WIDTH, TALLEST = 1000, 750  # in the drawing's own units
CLASSES, MOST_LABELS, LONGEST_LABEL = 5, 5, 24
LETTER_WIDTH, LINE_HEIGHT = 17, 44  # the room that a label takes on a phone


@dataclass(frozen=True)
class Mark:
    """One community: its `outline` as an SVG path, its colour, its `name`, and its value in `words`."""

    outline: str
    colour: str
    name: str
    words: str


@dataclass(frozen=True)
class PlaceName:
    """The name of a large place, and where to centre it."""

    text: str
    x: int
    y: int


@dataclass(frozen=True)
class PageMap:
    """`legend` gives each class's words by its colour. The scale bar is `scale` units long, which is `scale_text`."""

    title: str
    width: int
    height: int
    marks: list[Mark]
    names: list[PlaceName]
    legend: dict[str, str]
    scale: int
    scale_text: str


def page_map(atlas: Atlas, title: str, values: pd.Series, in_words: Callable[[float], str]) -> PageMap:
    """Colour the communities in classes of equal number, which no outlier can flatten."""
    (west, east), (south, north) = atlas.frame
    size = np.array([(east - west) / atlas.stretch, north - south])
    units_a_degree = min(WIDTH / size[0], TALLEST / size[1])
    width, height = np.round(size * units_a_degree).astype(int).tolist()

    def placed(degrees: Array) -> Array:
        return np.round((degrees - [west, north]) * [1 / atlas.stretch, -1] * units_a_degree).astype(int)

    places = atlas.places.sort_values("households", ascending=False)
    centres = placed(places[["longitude", "latitude"]].to_numpy(float))
    values = values.reindex(places.index).astype(float).replace([np.inf, -np.inf], np.nan)
    colours, legend = _classes(values, in_words)
    radii = np.sqrt(places["households"] / places["households"].mean() * 0.04 * width * height / len(places))
    marks = []
    for name, (x, y), radius in zip(places.index, centres, radii.clip(5, 45).round().astype(int)):
        outline = f"M{x - radius} {y}a{radius} {radius} 0 1 0 0 -.1z"
        if name in atlas.outlines:
            outline = "".join(_ring(placed(ring)) for ring in _rings(atlas.outlines[name]))
        words = in_words(values[name]) if pd.notna(values[name]) else "no value"
        marks.append(Mark(outline, colours[name], name, words))
    degrees, scale_text = atlas.scale_bar
    names = _place_names(list(places.index), centres, width, height)
    return PageMap(
        title, width, height, marks, names, legend, round(degrees / atlas.stretch * units_a_degree), scale_text
    )


def _rings(outline: Path) -> list[Array]:
    return np.split(np.asarray(outline.vertices), np.flatnonzero(outline.codes == Path.MOVETO)[1:])


def _ring(points: Array) -> str:
    steps = np.diff(points, axis=0)
    return f"M{points[0, 0]} {points[0, 1]}l{' '.join(map(str, steps[steps.any(axis=1)].ravel())) or '0 0'}z"


def _classes(values: pd.Series, in_words: Callable[[float], str]) -> tuple[pd.Series, dict[str, str]]:
    """Each community's colour, and the legend. Losses are orange, gains are blue, and exactly zero is white."""
    colours, legend = pd.Series(NO_VALUE, values.index), {}
    for side, palette in ((values < 0, "Oranges_r"), (values == 0, "Greys"), (values > 0, "Blues")):
        part = values[side]
        count = max(round(CLASSES * len(part) / max(values.fillna(0).ne(0).sum(), 1)), 1)
        classes = np.ceil(part.rank(method="min", pct=True) * count)
        for number, members in part.groupby(classes):
            shade = 0.15 + 0.7 * (number - 0.5) / count if members.any() else 0.0
            colours[members.index] = colour = to_hex(colormaps[palette](shade))
            legend[colour] = " to ".join(dict.fromkeys(map(in_words, (members.min(), members.max()))))
    return colours, legend | ({NO_VALUE: "no value"} if values.isna().any() else {})


def _place_names(names: list[str], centres: Array, width: int, height: int) -> list[PlaceName]:
    """The largest places that are in view, and whose names do not collide."""
    chosen: list[PlaceName] = []
    counts = Counter(word for name in names for word in set(name.split()))
    for name, (x, y) in zip(names, centres.tolist()):
        words = name.split()
        while len(words) > 1 and counts[words[-1]] > len(names) / 4:  # such as School District
            words.pop()
        text = " ".join(words)
        text = text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1].rstrip()}\N{HORIZONTAL ELLIPSIS}"
        half = LETTER_WIDTH * len(text) // 2
        is_clear = all(
            abs(y - other.y) > LINE_HEIGHT or abs(x - other.x) > half + LETTER_WIDTH * len(other.text) / 2
            for other in chosen
        )
        if is_clear and half <= x <= width - half and LINE_HEIGHT < y < height - LINE_HEIGHT:
            chosen.append(PlaceName(text, x, y))
        if len(chosen) == MOST_LABELS:
            break
    return chosen
