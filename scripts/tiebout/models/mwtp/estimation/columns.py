"""The sales as an MWTP function needs them: with any amenity of their community, and with categories as dummies."""

from collections.abc import Mapping
from typing import TypeVar

import pandas as pd

from tiebout.errors import ModelError
from tiebout.models.common.scenario import Scenario
from tiebout.models.mwtp.settings import Gradient, Mwtp, category_in
from tiebout.tables.reading.layout import as_text, matching_header

MOST_LEVELS = 30

Spec = TypeVar("Spec", bound=Gradient)


def prepared(
    tables: Mapping[str, pd.DataFrame], spec: Spec, scenario: Scenario | None = None
) -> tuple[pd.DataFrame, Spec]:
    """The sales with the added columns, and the specification that names them."""
    sales, places = tables["sales"], tables.get("communities")
    if places is not None and "community" in sales:
        shared = [name for name in spec.amenity if name not in sales and name in places]
        if shared and not spec.cluster:  # neighbours then have the same amenity, and are no independent evidence on it
            spec = spec.model_copy(update={"cluster": "community"})
        changes = scenario.change.items() if scenario else ()
        shared += [matching_header(item.column, places) for name, item in changes if item.column and name in shared]
        by_name = places.set_index("community")
        added = [name for name in shared if name in places and name not in sales]
        sales = sales.assign(**{name: sales["community"].map(by_name[name]) for name in added})
    if isinstance(spec, Mwtp):
        dummies = {term: _dummies(sales, term) for term in spec.buyers if _is_category(sales, term)}
        if dummies:
            names = [name for term in spec.buyers for name in dummies.get(term, [term])]
            sales = sales.assign(**{name: column for table in dummies.values() for name, column in table.items()})
            spec = spec.model_copy(update={"buyers": names})
    return sales, spec


def _is_category(sales: pd.DataFrame, term: str) -> bool:
    """A column of mostly numbers is not, since its stray words are more likely slips than levels."""
    if category_in(term) != term:
        return category_in(term) in sales
    if term not in sales or pd.api.types.is_numeric_dtype(sales[term]):
        return False
    return bool(pd.to_numeric(sales[term].dropna(), errors="coerce").isna().mean() > 0.5)


def _dummies(sales: pd.DataFrame, term: str) -> pd.DataFrame:
    """One for each level but the commonest, named as in race=Asian. They are missing where the level is."""
    name = category_in(term)
    levels = as_text(sales[name].dropna())
    counts = levels.value_counts().sort_index()
    if not 1 < len(counts) <= MOST_LEVELS:
        raise ModelError(
            f"Under buyers, '{name}' is a category with {len(counts):,} level(s). It needs 2 to {MOST_LEVELS}."
        )
    others = counts.index.drop(counts.idxmax())
    return pd.DataFrame({f"{name}={level}": (levels == level).astype(float) for level in others}).reindex(sales.index)
