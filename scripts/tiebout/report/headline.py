"""The files at the top of a study's results, whose columns are a fixed interface."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tiebout.exhibits.writers import write_csv
from tiebout.housing.results import Prices
from tiebout.models.results import Estimated, Valued, bootstrap_intervals
from tiebout.running import Finished

COLUMNS = {
    "prices": ["community", "price"],
    "estimates": ["specification", "parameter", "estimate", "std_error", "status"],
    "welfare": ["scenario", "supply_elasticity", "community", "price_before", "price_after", "wtp_pe", "wtp_ge"],
    "mwtp_bounds": ["specification", "amenity", "lower", "uniform", "upper"],
}


def headline(name: str, finished: Finished, simulated: bool, output: Path) -> None:
    """`finished` holds just the results that go into this file."""
    parts = list(_PARTS[name](finished))
    frame = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    write_csv(frame.reindex(columns=list(dict.fromkeys([*COLUMNS[name], *frame.columns]))), output, simulated=simulated)


def _prices(finished: Finished) -> Iterator[pd.DataFrame]:
    return (prices.table for prices in finished.each("prices", Prices).values())


def _estimates(finished: Finished) -> Iterator[pd.DataFrame]:
    fits = replace(finished, tasks=[task for task in finished.tasks if task.kind != "bootstrap"])
    for name, fit in fits.by_subject(Estimated).items():
        table = fit.estimates.assign(specification=name)
        if intervals := bootstrap_intervals(finished, name, fit):
            table = table.merge(intervals.table, on="parameter")
        texts = [
            " ".join(item.text for item in fit.warnings if item.subject == parameter)
            for parameter in table["parameter"]
        ]
        yield table.assign(warning=texts)


def _welfare(finished: Finished) -> Iterator[pd.DataFrame]:
    for name, value in finished.by_subject(Valued).items():
        if value.communities is not None:
            yield value.communities.assign(scenario=name, status=value.status)


def _bounds(finished: Finished) -> Iterator[pd.DataFrame]:
    for name, fit in finished.by_subject(Estimated).items():
        if fit.bounds is not None:
            yield fit.bounds.assign(specification=name, status=fit.status)


_PARTS = {"prices": _prices, "estimates": _estimates, "welfare": _welfare, "mwtp_bounds": _bounds}
