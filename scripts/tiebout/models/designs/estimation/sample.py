"""The sales as arrays, for any design."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.inference.covariances import Robust
from tiebout.inference.dependence import Conley, TwoWay
from tiebout.inference.diagnostics import cluster_warnings
from tiebout.inference.estimates import Estimates
from tiebout.inference.regression import DesignMatrix, Regression
from tiebout.models.designs.settings import Design, factors
from tiebout.numerics.arrays import Array
from tiebout.tables.formulas.regressors import regressors
from tiebout.tables.formulas.sizes import without_large_categories
from tiebout.tables.locations.distances import in_metres
from tiebout.tables.reading.layout import as_text
from tiebout.tables.reading.numerals import plain_integers
from tiebout.warnings import ResultWarning

FEWEST_CLUSTERS = 5
MOST_GROUPS = 50
CHECK_LEVEL = 0.05


@dataclass(frozen=True)
class Sample:
    """N sales: their `rows` in the sales table, log price and amenity, each (N,), and all else in their regression.

    Under `by`, each sale has a `group`, which is a position among the `group_names`.
    """

    rows: Array
    log_price: Array
    amenity: Array
    group: Array
    design: DesignMatrix
    control_names: list[str]
    category_names: list[str]
    effect_names: list[str]
    group_names: list[str]

    @classmethod
    def of(cls, sales: pd.DataFrame, amenity: Array, spec: Design, effects: dict[str, Array], cluster: str) -> "Sample":
        """`cluster` is the design's own choice, for a specification that makes none."""
        formula, categories = without_large_categories(spec.formula, sales)
        controls, names = regressors(formula, sales)
        design = DesignMatrix(
            controls,
            list(effects.values()),
            _errors(sales, spec, cluster),
            sales["weight"].to_numpy(float) if "weight" in sales else None,
            [codes(sales[name]) for name in categories],
        )
        group, levels = (
            pd.factorize(sales[spec.by], sort=True) if spec.by else (np.zeros(len(sales), int), pd.Index([]))
        )
        if len(levels) > MOST_GROUPS:
            raise ModelError(
                f"by makes {len(levels):,} groups, and at most {MOST_GROUPS} can have a slope. Merge some."
            )
        log_price, group_names = np.log(sales["price"].to_numpy(float)), list(as_text(levels.to_series()))
        return cls(
            sales.index.to_numpy(), log_price, amenity, group, design, names, categories, list(effects), group_names
        )

    @property
    def errors(self) -> Robust:
        assert self.design.errors
        return self.design.errors

    @property
    def clusters(self) -> Array:
        """Sales that are taken as independent are each their own."""
        return np.arange(len(self.rows)) if self.errors.clusters is None else self.errors.clusters

    @property
    def coarsest_cluster(self) -> str:
        errors = self.errors
        if isinstance(errors, TwoWay) and errors.second.cluster_count() == errors.cluster_count():
            return errors.second.by
        return errors.by

    def only(self, kept: Array) -> "Sample":
        arrays = {name: getattr(self, name)[kept] for name in ("rows", "log_price", "amenity", "group")}
        return replace(self, **arrays, design=self.design.rows(kept))

    def with_effect(self, name: str, effect: Array) -> "Sample":
        return replace(self, design=self.design.with_effects(effect), effect_names=[*self.effect_names, name])

    def with_category(self, name: str, category: Array) -> "Sample":
        """Absorbed as an effect is, but no sale is left out for being alone in it."""
        design = replace(self.design, categories=[*self.design.categories, category])
        return replace(self, design=design, category_names=[*self.category_names, name])

    def regress(self, design: DesignMatrix | None = None) -> Regression:
        """Log price on the amenity, with the sample's own design matrix or with another for the same sales."""
        return (design or self.design).regress(self.log_price, self.amenity)

    def regress_by_group(self, design: DesignMatrix | None = None) -> tuple[Estimates, Regression]:
        """The mean slope over the sales, followed by any groups' own, and the regression that gave them."""
        if not self.group_names:
            fit = self.regress(design)
            return fit.renamed([""]), fit
        present = np.unique(self.group)
        self._require_clusters_in_each(present)
        columns = {self.group_names[level]: self.amenity * (self.group == level) for level in present}
        try:
            fit = (design or self.design).regress(self.log_price, pd.DataFrame(columns))
        except ModelError as error:
            raise ModelError(f"{error} That holds of the group {', '.join(getattr(error, 'names', []))}.") from None
        mass = np.bincount(self.group, self.design.row_weights)[present]
        sums = np.vstack([mass / mass.sum(), np.eye(len(mass))])
        left = np.full(len(sums), fit.degrees_of_freedom[0])
        return Estimates(["", *columns], sums @ fit.values, sums @ fit.covariance @ sums.T, left, fit.errors), fit

    def _require_clusters_in_each(self, groups: Array) -> None:
        """A group's own slope fits the shocks of its clusters, so that one or two would show no error."""
        for group in groups:
            if (count := count_distinct(self.clusters[self.group == group])) < FEWEST_CLUSTERS:
                raise ModelError(
                    f"The group {self.group_names[group]} lies in only {count} cluster(s), too few for a standard "
                    f"error. It takes {FEWEST_CLUSTERS}: merge groups, or set cluster to a finer column."
                )

    def cluster_warnings(self, subject: str) -> list[ResultWarning]:
        """Refuse a handful of clusters, and warn of few."""
        errors = self.errors
        if errors.clusters is None:
            return []
        column, count = self.coarsest_cluster, errors.cluster_count()
        if count < FEWEST_CLUSTERS:
            remedy = "lower conley_km" if isinstance(errors, Conley) else "set cluster to a finer column"
            raise ModelError(
                f"The sales that are used have only {count} value(s) of {column}, too few clusters for a standard "
                f"error. It takes at least {FEWEST_CLUSTERS}: widen the area, or {remedy}."
            )
        return cluster_warnings(column, count, [subject])


def _errors(sales: pd.DataFrame, spec: Design, default: str) -> Robust:
    if spec.conley_km:
        return Conley.within(1000 * spec.conley_km, in_metres(*sales[["longitude", "latitude"]].to_numpy(float).T))
    if spec.cluster is None:
        return Robust()
    first, *second = (Robust(effect_codes(sales, name), name) for name in spec.cluster or [default])
    return TwoWay(first.clusters, first.by, *second) if second else first


def codes(column: pd.Series) -> Array:
    """A whole number for each distinct value."""
    numbers = plain_integers(column)  # these are told apart several times faster than text
    return pd.factorize(column if numbers is None else numbers, use_na_sentinel=False)[0]


def crossed(*each: Array) -> Array:
    """A code for each combination of several."""
    found = each[0]
    for other in each[1:]:
        found = pd.factorize(found.astype(np.int64) * 2**32 + other)[0]
    return found


def effect_codes(sales: pd.DataFrame, effect: str) -> Array:
    return crossed(*(codes(sales[name]) for name in factors(effect)))


def effects_of(sales: pd.DataFrame, names: Sequence[str]) -> dict[str, Array]:
    return {name: effect_codes(sales, name) for name in names}


def count_distinct(values: Array) -> int:
    return len(pd.unique(values))
