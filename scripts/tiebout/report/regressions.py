"""One table with every regression of log price side by side, as a paper would print it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tiebout.engine.running import Finished
from tiebout.exhibits.numbers import number
from tiebout.exhibits.pieces import Chapter, Table, mark_of, warnings_by_specification
from tiebout.models.common.estimate_tables import by_column, estimate_lines, numbered
from tiebout.models.common.results import Described, Estimated
from tiebout.models.common.settings import Study

NAME = "regressions"


def regression_chapters(study: Study, finished: Finished) -> Iterator[Chapter]:
    models = {spec.model for spec in study.specifications.values() if spec.can_anchor}
    found = {name: fit for model in models for name, fit in finished.each(model, Estimated).items() if fit.described}
    fits = {name: found[name] for name in study.specifications if name in found}
    if fits:
        text = "Each column is one specification's regression of log price."
        yield Chapter("The regressions side by side", text, [regression_table(fits, numbered(study, fits))])


def regression_table(fits: dict[str, Estimated], headings: dict[str, str]) -> Table:
    """The CSV file has a row for each specification and slope."""
    described = {name: fit.described for name, fit in fits.items() if fit.described}
    slopes = list(dict.fromkeys(slope for item in described.values() for slope in item.slopes))
    effects = list(dict.fromkeys(effect for item in described.values() for effect in item.effects))
    foot = [
        "Controls",
        *(f"Effects: {effect.replace('^', ' by ').replace('_', ' ')}" for effect in effects),
        "Observations",
        "Clusters",
        "R-squared",
    ]
    cells, rows = {}, []
    for name, fit in fits.items():
        item, table = described[name], fit.estimates.set_index("parameter")
        own = table.loc[item.slopes].reindex(slopes)
        lines = [line for slope, row in own.iterrows() for line in estimate_lines(row, mark_of(fit.warnings, slope))]
        has = [item.controls != "1", *(effect in item.effects for effect in effects)]
        counts = [
            number(fit.observations),
            number(item.clusters) if item.clusters else "",
            "" if np.isnan(item.r_squared) else f"{item.r_squared:.3f}",
        ]
        cells[headings[name]] = [*lines, *("Yes" if given else "No" for given in has), *counts]
        rows.append(_rows(name, fit, item))
    labels = [line for slope in slopes for line in (slope.removeprefix("slope_").replace("_", " "), "")]
    errors = {name: fit.parameters.errors for name, fit in fits.items() if fit.parameters}
    sentences = [
        by_column(
            "The outcome is the log price of",
            {name: item.rows for name, item in described.items()},
            headings,
        ),
        by_column("Estimated by", {name: item.estimator for name, item in described.items()}, headings),
        by_column("Standard errors, in parentheses, are", errors, headings),
    ]
    shown = pd.DataFrame({"": [*labels, *foot]} | cells)
    warnings = warnings_by_specification(fits)
    return Table(
        NAME,
        "Regressions of log price",
        pd.concat(rows),
        " ".join(sentences),
        shown,
        warnings,
        foot=len(foot),
        in_word=True,
    )


def _rows(name: str, fit: Estimated, item: Described) -> pd.DataFrame:
    assert fit.parameters
    table = fit.parameters.select(item.slopes).tidy()
    table.insert(0, "specification", name)
    about = {"observations": fit.observations, "clusters": item.clusters or None, "errors": fit.parameters.errors}
    return table.assign(**about, effects=" + ".join(item.effects), controls=item.controls, r_squared=item.r_squared)
