"""The data as the likelihood takes them: counts of households by type and community."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import ndtri
from scipy.stats import truncnorm

from tiebout.errors import ModelError, listing
from tiebout.housing.area import Area
from tiebout.models.logit.settings import Choices
from tiebout.numerics.arrays import Array, collinear_columns
from tiebout.tables.columns import positions, row_weights
from tiebout.tables.formulas.regressors import control_table
from tiebout.tables.incomes.household_types import BY_TYPE
from tiebout.warnings import ResultWarning, warn


def typed_incomes(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The incomes table, before any sum over its types."""
    return tables[BY_TYPE] if BY_TYPE in tables else tables["incomes"]


@dataclass(frozen=True)
class Sample:
    """K kinds of household, which differ in L types, among C communities of which J are distinct.

    Attributes
    ----------
    kinds
        K rows: log_income, and the further types as the table gives them.
    z, centre
        K rows and L columns: the types as numbers, less the mean household's, which are `centre`.
    x
        J rows and M columns: log price, the amenities and the controls.
    counts : (K, C)
        Households, in the table's own total, and in proportion to the communities' households.
    unit : (C,)
        Each community's row of `x`. Those that are alike in all of it count as one, so splitting one changes nothing.
    """

    kinds: pd.DataFrame
    z: pd.DataFrame
    centre: pd.Series
    x: pd.DataFrame
    counts: sparse.csr_array
    unit: Array
    warnings: list[ResultWarning]

    @classmethod
    def of(cls, area: Area, choices: Choices) -> "Sample":
        """Gather an area's households and the communities' attributes, or raise why they identify nothing."""
        table, rows = area.communities, typed_incomes(area.inputs.tables)
        if area.inputs.income_spread:
            raise ModelError(
                "Logit sorting counts households by income, so it needs brackets or households, not means."
            )
        weight = rows["households"].to_numpy(float) if "lower" in rows else row_weights(rows)
        rows, weight = rows[weight > 0], weight[weight > 0]
        log_income, warnings = (_in_brackets(rows, weight), []) if "lower" in rows else _of_households(rows)
        home, households = positions(rows["community"], table["community"]), table["households"].to_numpy(float)
        weight = weight * (households / np.bincount(home, weight))[home] * weight.sum() / households.sum()

        described = rows[choices.types].assign(log_income=log_income)[["log_income", *choices.types]]
        kind, first = _distinct(described)
        kinds = described.iloc[first].reset_index(drop=True)
        counts = sparse.csr_array((weight, (kind, home)), shape=(len(kinds), len(table)))
        for name in kinds.select_dtypes(
            exclude="number"
        ):  # the largest category is the one that the rest are set beside
            sizes = pd.Series(counts.sum(axis=1)).groupby(kinds[name]).sum().sort_values(ascending=False, kind="stable")
            kinds[name] = pd.Categorical(kinds[name], sizes.index)
        z = _as_numbers(kinds)
        _require_variation(z, "type", "households")

        attributes = pd.concat([table[choices.amenities], control_table(table, choices.controls)], axis=1)
        attributes.insert(0, "log_price", np.log(area.prices.table["price"].to_numpy()), allow_duplicates=True)
        unit, first = _distinct(attributes.set_axis(range(attributes.shape[1]), axis=1).round({0: 10}))
        x = attributes.iloc[first].astype(float).reset_index(drop=True)
        _require_variation(x, "attribute", "communities")
        centre = pd.Series(np.average(z, 0, counts.sum(axis=1)), z.columns)
        return cls(kinds, z - centre, centre, x, counts, unit, warnings)

    def counts_by_unit(self) -> sparse.csr_array:
        """The counts, (K, J), with communities that are alike merged."""
        merged = sparse.csr_array((np.ones(len(self.unit)), (np.arange(len(self.unit)), self.unit)))
        return self.counts @ merged

    def interaction_names(self) -> list[str]:
        """The names of B's entries, row by row."""
        return [f"{kind}_x_{attribute}" for kind in self.z for attribute in self.x]


def _distinct(table: pd.DataFrame) -> tuple[Array, Array]:
    """A code for each row, which equal rows share, and the first row that has each code."""
    codes = table.groupby(list(table), sort=False).ngroup().to_numpy()
    return codes, np.unique(codes, return_index=True)[1]


def _as_numbers(kinds: pd.DataFrame) -> pd.DataFrame:
    """A type that is text becomes a dummy for each category but the first."""
    for name in kinds:
        if kinds[name].nunique() == 1:
            raise ModelError(f"Every household has the same {name}, so it cannot explain who lives where.")
    return pd.get_dummies(kinds, prefix_sep="=", drop_first=True).astype(float)


def _require_variation(table: pd.DataFrame, what: str, among: str) -> None:
    redundant = collinear_columns(np.column_stack([np.ones(len(table)), table]))
    if redundant:
        names = listing(table.columns[position - 1] for position in redundant)
        raise ModelError(f"Among the {among}, the {what} {names} is constant or follows from the others. Remove it.")


def _in_brackets(rows: pd.DataFrame, weight: Array) -> Array:
    """Each bracket's mean log income, under the lognormal that best fits the whole area's brackets."""
    totals = pd.Series(weight).groupby(rows["lower"].to_numpy(float)).sum()
    if len(totals) < 3:
        raise ModelError("Logit sorting needs households in at least three brackets of income.")
    below = (totals.cumsum() / totals.sum()).to_numpy()[:-1]
    spread, centre = np.polyfit(ndtri(below), np.log(totals.index[1:]), 1, w=np.sqrt(below * (1 - below)))
    with np.errstate(divide="ignore"):
        edges = np.log(rows[["lower", "upper"]].fillna(np.inf).to_numpy(float))
    distinct, bracket = np.unique((edges - centre) / spread, axis=0, return_inverse=True)
    return centre + spread * truncnorm.mean(*distinct.T)[bracket.ravel()]


def _of_households(rows: pd.DataFrame) -> tuple[Array, list[ResultWarning]]:
    """Log income. A household with no income above zero gets that of the poorest 1% of the rest."""
    income = rows["income"].to_numpy(float)
    if (income > 0).all():
        return np.log(income), []
    floor = np.quantile(income[income > 0], 0.01)
    text = f"{(income <= 0).sum():,} household(s) have no income above zero, and are counted at {floor:,.0f}."
    return np.log(np.where(income > 0, income, floor)), [warn("no_income", "log_income", text)]
