"""Mean incomes, which many countries publish in place of distributions (docs/own-data.md, "Mean incomes")."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from tiebout.numerics.arrays import Array
from tiebout.tables.columns import POSITIVE, Tables, at, number_problems, row_weights
from tiebout.tables.settings import Data, TableFile
from tiebout.warnings import DATA, ResultWarning, warn

_HALVINGS = 50


def means_warnings(incomes: pd.DataFrame, source: TableFile) -> Iterator[ResultWarning]:
    """Mark a spread as assumed, and catch means that would be read as single households."""
    if source.means:
        text = (
            f"{at(incomes)} has only mean incomes, so the spread of log income around each is assumed to be "
            f"{source.spread:g}. Change it with spread."
        )
        yield warn("assumed_spread", "income", text)
        return
    place = "part" if "part" in incomes else "community"
    is_microdata = "income" in incomes and not {"quantile", "lower"} & set(incomes)
    if is_microdata and place in incomes and len(incomes) > 1 and incomes[place].is_unique:
        text = (
            f"{at(incomes)} has one income for each {place}, which is no distribution, and each is read as a single "
            "household. If they are means, add means: true to this table. If they are medians, add quantile: 0.5."
        )
        yield warn("means_as_households", DATA, text)


def means_problems(data: Data, tables: Tables) -> Iterator[str]:
    """Only incomes can be means, and a mean has a logarithm."""
    for name, sources in data.files().items():
        if name != "incomes" and any(source.means for source in sources):
            yield f"key data.{name}.means: only the incomes table can hold means. Remove it."
    if data.incomes and data.incomes.means and "incomes" in tables:
        incomes = tables["incomes"]
        yield from number_problems(incomes, "income", POSITIVE)
        if {"quantile", "lower"} & set(incomes):
            yield f"{at(incomes)} has quantiles or brackets, and so holds no means. Remove means: true."


def quantiles_from_means(means: pd.DataFrame, spread: float, levels: Array) -> pd.DataFrame:
    """Each community's quantiles of income, if incomes are lognormal around each mean.

    Parameters
    ----------
    means
        The columns community and income, with a weight where a community has several rows.
    spread
        The standard deviation of log income around each mean.

    Returns
    -------
    A row for each community and level, with the columns community, quantile and income.
    """
    community, names = pd.factorize(means["community"], sort=True)
    centre = np.log(means["income"].to_numpy(float)) - spread**2 / 2
    mass = row_weights(means)
    spreads = np.full(len(means), spread)
    tables = []
    for level in levels:
        income = np.exp(mixture_quantile(level, community, centre, spreads, mass))
        tables.append(pd.DataFrame({"community": names, "quantile": level, "income": income}))
    return pd.concat(tables, ignore_index=True)


def mixture_quantile(level: float, community: Array, centre: Array, spread: Array, mass: Array) -> Array:
    """The `level` quantile of each community's mixture of normals, (J,) in log dollars, by bisection.

    The arrays have an entry for each piece, and `community` numbers their communities from 0.
    """
    own_quantile = centre + spread * ndtri(level)
    total_mass = np.bincount(community, mass)
    low = np.full(len(total_mass), own_quantile.min())
    high = np.full(len(total_mass), own_quantile.max())
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        mass_below = np.bincount(community, mass * ndtr((middle[community] - centre) / spread))
        too_low = mass_below < level * total_mass
        low = np.where(too_low, middle, low)
        high = np.where(too_low, high, middle)
    return (low + high) / 2
