"""What a policy is worth to each kind of household, and the means of that over places, incomes and types.

A gain in utility over alpha is the rise in log price that would undo it, and that times rent is WTP.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.errors import ModelError, listing
from tiebout.housing.area import Area
from tiebout.inference.estimates import Z_95
from tiebout.inference.fit import Fit, adjusted_error
from tiebout.inference.influence import carried_errors
from tiebout.models.common.anchor import Anchor
from tiebout.models.common.means import concentration_warnings, share_from_top
from tiebout.models.common.results import MeanWtp
from tiebout.models.common.scenario import Scenario
from tiebout.models.logit.economy import FIFTHS, Economy, levels_of
from tiebout.models.logit.results import LogitFit, LogitValue
from tiebout.models.logit.sample import Sample
from tiebout.models.logit.settings import Logit
from tiebout.numerics.arrays import Array, Values
from tiebout.tables.policy import amenity_changes
from tiebout.warnings import ResultWarning, warn

SMALL_ALPHA = 0.2  # of the mean household's
MOST_VALUES = 6  # a type that is a number with more values than this is shown in halves


class Grouping(NamedTuple):
    """G groups of households: their `labels`, and each kind's (K, G) or each community's (C, G) share in each."""

    labels: pd.DataFrame
    members: Array
    of_places: bool = False


def groupings(area: Area, economy: Economy) -> dict[str, Grouping]:
    """The rows of each table. A bracket that spans two fifths of incomes is shared between them."""
    table, weights = area.communities, economy.residents.sum(axis=1)
    groups = pd.get_dummies(table["group"]) if "group" in table else table[[]]
    low, high = levels_of(economy.kinds["log_income"], weights)[:, :, None]
    edges = np.linspace(0, 1, FIFTHS + 1)
    fifths = (np.minimum(high, edges[1:]) - np.maximum(low, edges[:-1])).clip(0) / (high - low)
    result = {
        "communities": Grouping(table.filter(["community", "group"]), np.empty(0), True),
        "groups": Grouping(pd.DataFrame({"group": ["Study area", *groups]}), np.c_[np.ones(len(table)), groups], True),
        "incomes": Grouping(pd.DataFrame({"income_quintile": np.arange(1, FIFTHS + 1)}), fifths),
    }
    members = {}
    for name, column in economy.kinds.drop(columns="log_income").items():
        if pd.api.types.is_numeric_dtype(column) and column.nunique() > MOST_VALUES:
            column = pd.Series(np.where(levels_of(column, weights).mean(axis=0) < 0.5, "lower half", "upper half"))
        for value, is_member in pd.get_dummies(column).items():
            members[name, value if isinstance(value, str) else f"{value:g}"] = is_member
    if members:
        labels = pd.DataFrame(list(members), columns=["type", "value"])
        result["types"] = Grouping(labels, np.column_stack(list(members.values())))
    return result


class Valuer:
    """Values the `changes` in an economy. Only the kinds whose alpha is positive at `values` are `counted`."""

    def __init__(self, economy: Economy, values: Values, changes: pd.DataFrame) -> None:
        self.economy, self.changes = economy, changes
        self.counted = economy.alphas(values) > 0
        self.weights = economy.residents * self.counted[:, None]

    def in_money(self, values: Values, utility: Array) -> Array:
        """A gain in utility, (K, C), in money a year."""
        return self.economy.rent * utility / np.where(self.counted, self.economy.alphas(values), np.inf)[:, None]

    def wtp(self, values: Values, elasticity: float | None = None) -> Array:
        """WTP, (K, C): before anyone moves or, given an `elasticity` of supply, once markets clear."""
        if elasticity is None:
            return self.in_money(values, self.economy.utility_change(values, self.changes))
        return self.in_money(values, self.economy.cleared(values, self.changes, elasticity).first_homes.mean_gains())

    def means(self, outcome: Array | float, grouping: Grouping, weights: Array | None = None) -> Array:
        """The mean of an outcome, (K, C), in each group. It is missing where nobody is counted."""
        weights = self.weights if weights is None else weights
        sums = np.array([(weights * term).sum(axis=0 if grouping.of_places else 1) for term in (outcome, 1.0)])
        total, count = sums @ grouping.members if grouping.members.size else sums
        return total / np.where(count > 1e-12, count, np.nan)

    def area_mean(self, values: Values) -> float:
        """Mean WTP before anyone moves."""
        return float(np.sum(self.weights * self.wtp(values)) / self.weights.sum())

    def with_errors(
        self, fit: Fit, anchor: Anchor | None, by: dict[str, Grouping], elasticity: float | None
    ) -> dict[str, pd.DataFrame]:
        """Each table's mean WTP, standard error and 95% interval, which carry both stages' errors and any anchor's."""

        def means(values: Values) -> Array:
            wtp = self.wtp(values, elasticity)
            return np.concatenate([self.means(wtp, grouping) for grouping in by.values()])

        used = ("alpha", "_x_log_price", *(f"{start}_{name}" for name in self.changes for start in ("slope", "_x")))
        centre = means(fit.values)
        relevant = fit.without(*(name for name in fit.influence if not name.endswith(used)))
        errors = carried_errors(means, relevant, adjusted_error)
        assert errors is not None
        own = Z_95 * errors
        down = up = np.zeros(len(centre))
        if anchor:
            down, up = anchor.margins(self.changes, lambda slopes: means(at_slopes(fit.values, slopes)) - centre)
        name = "wtp_pe" if elasticity is None else "wtp_ge"
        columns = {
            name: centre,
            f"{name}_se": np.hypot(own, (up - down) / 2) / Z_95,
            f"{name}_lower": centre - np.hypot(own, down),
            f"{name}_upper": centre + np.hypot(own, up),
        }
        table = pd.DataFrame(columns).set_axis(np.repeat(list(by), [len(item.labels) for item in by.values()]))
        return {key: table.loc[[key]].reset_index(drop=True) for key in by}

    def general(self, values: Values, elasticity: float, by: dict[str, Grouping]) -> dict[str, pd.DataFrame]:
        """What else each table shows once markets clear."""
        economy = self.economy
        cleared = economy.cleared(values, self.changes, elasticity)
        homes, owners_gain = cleared.first_homes, economy.rent * cleared.log_price_change
        wtp, rounding = self.in_money(values, homes.mean_gains()), np.full(owners_gain.shape, 1e-9)
        in_money = {
            "wtp_ge_owners": wtp + owners_gain,
            "rent_change": owners_gain,
            "share_losing": homes.share_below(-rounding),
            "share_losing_owners": homes.share_below(
                -rounding - np.outer(economy.alphas(values), cleared.log_price_change)
            ),
        }
        of_everyone = {
            "price_change": np.expm1(cleared.log_price_change),
            "share_moving": homes.share_moving(),
        }
        tables = {
            key: pd.DataFrame(
                {name: self.means(outcome, grouping) for name, outcome in in_money.items()}
                | {name: self.means(outcome, grouping, economy.residents) for name, outcome in of_everyone.items()}
            )
            for key, grouping in by.items()
        }
        tables["communities"]["share_after"] = economy.residents.sum(axis=1) @ cleared.choices
        return tables


def at_slopes(values: Values, slopes: pd.Series) -> Values:
    """The values, with the mean household's slopes replaced by these, by amenity."""
    return values | slopes.add_prefix("slope_").to_dict()


def anchored(fit: Fit, anchor: Anchor | None) -> Fit:
    """The fit with the anchor's slopes in place of its own, and without the warnings about those."""
    if anchor is None:
        return fit
    own = [name for name in fit.values if name.startswith("slope_")]
    return fit.without(*own).fixing(at_slopes({}, anchor.column("slope")))


def value_policy(
    area: Area, estimate: LogitFit, spec: Logit, scenario: Scenario, anchor: Anchor | None = None
) -> LogitValue:
    """Mean WTP by community, group, income and type, at each supply elasticity. An anchor sets the mean slopes."""
    if estimate.status == "not_converged":
        return LogitValue(status=estimate.status, warnings=estimate.warnings)
    economy = Economy.of(area, Sample.of(area, spec.shared_stage()), estimate.fit.values, estimate.delta)
    fit = anchored(estimate.fit, anchor)
    values, changes = fit.values, amenity_changes(area.communities, scenario.change)
    valuer, by = Valuer(economy, values, changes), groupings(area, economy)
    if not valuer.counted.any():
        raise ModelError("No type of household dislikes a higher price, so nothing has a value in money. Fix alpha.")
    amenities = [name for name in area.communities if f"slope_{name}" in values and f"log_income_x_{name}" in values]
    per_unit = {name: Valuer(economy, values, pd.DataFrame({name: np.ones(len(changes))})) for name in amenities}
    before = valuer.with_errors(fit, anchor, by, None)
    for key, grouping in by.items():
        shares = economy.residents.sum(axis=0 if grouping.of_places else 1)
        before[key] = pd.concat([grouping.labels, before[key]], axis=1).assign(
            **{f"mwtp_{name}": valuer.means(item.wtp(values), grouping) for name, item in per_unit.items()},
            income=valuer.means(np.exp(economy.kinds[["log_income"]].to_numpy()), grouping, economy.residents),
            share_of_households=shares @ grouping.members if grouping.members.size else shares,
        )
    prices = area.prices.table["price"]
    before["communities"].insert(by["communities"].labels.shape[1], "price_before", prices)

    unchanged = [f"slope_{name}" for name in amenities if name not in changes]
    warnings = [item for item in fit.warnings if item.is_grave or item.subject not in unchanged]
    warnings += [
        *(anchor.warnings_for(changes) if anchor else ()),
        *_left_out(valuer),
        *_nearly_left_out(valuer, values),
    ]
    blocks: dict[str, list[pd.DataFrame]] = {key: [] for key in by}
    for elasticity in scenario.supply_elasticity:
        try:
            after = [valuer.with_errors(fit, anchor, by, elasticity), valuer.general(values, elasticity, by)]
        except ModelError as error:
            text = f"At supply elasticity {elasticity:g} there are no values once prices adjust. {error}"
            after, warnings = [], [*warnings, warn("no_equilibrium", "wtp_ge", text)]
        for key in by:
            table = pd.concat([before[key], *(part[key] for part in after)], axis=1)
            table.insert(0, "supply_elasticity", elasticity)
            blocks[key].append(table if after else table.assign(wtp_ge=np.nan, price_change=np.nan))
    tables = {key: pd.concat(parts, ignore_index=True) for key, parts in blocks.items()}
    places = tables["communities"]
    places["price_after"] = places["price_before"] * (1 + places["price_change"])

    whole, households = tables["groups"].iloc[0], area.communities["households"].to_numpy(float)
    top_share = share_from_top(before["communities"]["wtp_pe"].to_numpy(), households, prices.to_numpy())
    count = float(households.sum() * valuer.weights.sum())
    mean = MeanWtp(whole["wtp_pe"], whole["wtp_pe_lower"], whole["wtp_pe_upper"], count)
    if not valuer.counted.all():
        mean = replace(mean, counted=f"the {valuer.weights.sum():.1%} of households who have a value in money")
    cross_section = anchor.column("cross_section") if anchor else pd.Series([np.nan])
    return LogitValue(
        status=fit.without(*unchanged).overall,
        mean=mean,
        mean_mwtp={name: float(whole[f"mwtp_{name}"]) for name in amenities},
        top_share=top_share,
        design_checks=anchor.design_checks if anchor else [],
        cross_section_wtp=valuer.area_mean(at_slopes(values, cross_section)) if cross_section.notna().all() else None,
        greatest_change=anchor.greatest_change(changes) if anchor else None,
        warnings=warnings + concentration_warnings(top_share),
        **tables,
    )


def _left_out(valuer: Valuer) -> Iterator[ResultWarning]:
    """Name the kinds whose alpha is not positive."""
    if valuer.counted.all():
        return
    kinds, share = valuer.economy.kinds[~valuer.counted], 1 - valuer.weights.sum()
    further = kinds.drop(columns="log_income").select_dtypes(exclude="number")
    poorest = (
        kinds["log_income"].groupby([further[name] for name in further] or np.zeros(len(kinds))).agg(["min", "max"])
    )
    names = []
    for label, (low, high) in zip(poorest.index, np.exp(poorest.to_numpy())):
        who = " and ".join(np.atleast_1d(label)) if further.shape[1] else "households"
        names.append(f"{who} with incomes of about {low:,.0f}" + (f" to {high:,.0f}" if high > low else ""))
    text = (
        f"{100 * share:.2g}% of households do not dislike a higher price, and get no value in money: {listing(names)}."
    )
    yield warn("no_money_value", "wtp", text)


def _nearly_left_out(valuer: Valuer, values: Values) -> Iterator[ResultWarning]:
    share = valuer.weights[valuer.economy.alphas(values) < SMALL_ALPHA * values["alpha"]].sum()
    if share:
        text = f"{100 * share:.2g}% of households hardly mind a higher price, so their values in money are very large."
        yield warn("small_alpha", "wtp", text)
