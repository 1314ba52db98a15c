"""Fill the pages' templates. Every figure is embedded, so that no page needs another file."""

import base64
from collections.abc import Callable
from pathlib import Path

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from tiebout.exhibits.grid import SUBSCRIPT, Grid
from tiebout.exhibits.numbers import number
from tiebout.models.common.verdict import FRAGILE, STABLE, UNUSABLE
from tiebout.warnings import gravest_first

VERDICTS = {
    STABLE: "Stable: quote it with its interval.",
    FRAGILE: "Fragile: quote only the range.",
    UNUSABLE: "Unusable: do not quote a number.",
}
_WIDTHS = {"0": 1.0, ".": 0.5, ")": 0.6, "%": 1.4}  # in widths of a digit


def renderer(templates: Path, results: Path, scale: str) -> Callable[..., str]:
    """A function that fills the template of a given name, with the figures that were written under `results`."""

    def image(*path: str) -> str:
        return "data:image/png;base64," + base64.b64encode(results.joinpath(*path).read_bytes()).decode()

    environment = Environment(
        loader=FileSystemLoader(templates),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": number,
        "with_error": _with_error,
        "gravest_first": gravest_first,
        "symbols": _symbols,
        "width": lambda padding: round(sum(map(_WIDTHS.__getitem__, padding)), 1),
    }
    environment.globals |= {"verdicts": VERDICTS, "image": image, "scale": scale, "Grid": Grid}
    return lambda name, **context: environment.get_template(f"{name}.html.j2").render(**context)


def _with_error(value: float, error: float) -> str:
    return number(value, 4) + ("" if pd.isna(error) else f" ({number(error, 2)})")


def _symbols(text: str, enabled: bool = True) -> Markup:
    """Escaped text, with _{x} as a subscript."""
    return Markup(SUBSCRIPT.sub(r"<sub>\1</sub>", str(escape(text)))) if enabled else escape(text)
