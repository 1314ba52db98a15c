"""The welfare stage: value one scenario at a vertical model's estimates."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from tiebout.arrays import Array, Values
from tiebout.data.policy import amenity_changes
from tiebout.data.settings import Scenario
from tiebout.errors import listing
from tiebout.inference.bootstrap import Replicate, failure_warnings
from tiebout.inference.fit import Fit
from tiebout.records import Caveat, Record
from tiebout.vertical.equilibrium import Equilibrium, solve
from tiebout.vertical.households import INCOME_GROUPS
from tiebout.vertical.index import amenity_weights
from tiebout.vertical.intervals import MEASURES, wtp_uncertainty
from tiebout.vertical.market import Market
from tiebout.vertical.welfare import Welfare

CLOSE_ELASTICITIES = 0.1


class Policy:
    """A scenario on a market that is ranked by price."""

    def __init__(self, market: Market, amenities: list[str], scenario: Scenario) -> None:
        self.market, self.amenities, self.scenario = market, amenities, scenario
        self.changes = amenity_changes(market.table, scenario.change)

    def on(self, market: Market) -> "Policy":
        """The same policy where prices, and so ranks, may differ."""
        return Policy(market, self.amenities, self.scenario)

    def groupings(self) -> list[tuple[Array, Array]]:
        """Each community's code, and the codes' names: for the whole area, and for the groups if there are any."""
        table = self.market.table
        labels = [pd.Series("Study area", table.index), *([table["group"]] if "group" in table else [])]
        return [pd.factorize(column, sort=True) for column in labels]

    def change_in_goods(self, values: Values) -> Array:
        weights = amenity_weights(values, self.amenities)
        return self.changes.to_numpy(float) @ np.array([weights[name] for name in self.changes])

    def welfare(self, values: Values, elasticity: float, *, fine: bool = True) -> Welfare:
        before = Equilibrium.observed(values, self.market.names, self.market.shares, self.market.prices)
        return Welfare(before, solve(before, before.goods + self.change_in_goods(values), elasticity), fine=fine)

    def further_columns(self, values: Values, elasticity: float) -> pd.DataFrame:
        """Outcomes by community that only some models have. Groups get their means."""
        return pd.DataFrame(index=self.market.table.index)


def value_scenario(policy: Policy, fit: Fit, replicates: Sequence[Replicate] = ()) -> Record:
    """Tables `communities`, `groups`, `incomes` and `moves`; none of them if the estimate failed."""
    record = Record(facts={"status": fit.overall}, warnings=list(estimate_warnings(fit)))
    if fit.overall == "not_converged":
        return record
    parts: dict[str, list[pd.DataFrame]] = {}
    for elasticity in policy.scenario.supply_elasticity:
        welfare = policy.welfare(fit.values, elasticity)
        tables = _tables(policy, welfare, fit.values, elasticity)
        record.warnings += _outcome_warnings(welfare, tables["communities"], elasticity)
        uncertainty, failures = wtp_uncertainty(policy, fit, elasticity, list(replicates))
        record.warnings += failure_warnings(failures, len(replicates), "wtp")
        for name, rows in (
            ("communities", uncertainty[: policy.market.size]),
            ("groups", uncertainty[policy.market.size :]),
        ):
            tables[name] = _with_uncertainty(tables[name], rows).assign(
                replicates=len(replicates), failed=len(failures)
            )
        for name, table in tables.items():
            table.insert(0, "supply_elasticity", elasticity)
            parts.setdefault(name, []).append(table)
    record.tables = {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}
    record.warnings = list(dict.fromkeys(record.warnings))
    return record


def _with_uncertainty(table: pd.DataFrame, uncertainty: pd.DataFrame) -> pd.DataFrame:
    """The errors and intervals are of means, so a row that shows a median gets none."""
    uncertainty = uncertainty.reset_index(drop=True)
    for measure in MEASURES:
        uncertainty.loc[table[f"{measure}_statistic"] != "mean", uncertainty.columns.str.startswith(measure)] = np.nan
    return pd.concat([table, uncertainty], axis=1)


def estimate_warnings(fit: Fit) -> Iterator[Caveat]:
    """What a reader of welfare numbers must know about the estimates behind them."""
    doubtful = [name for name, status in fit.status.items() if status in ("weak", "at_bound") and name[0] != "_"]
    if fit.overall == "not_converged":
        yield Caveat("wtp", "The estimate did not converge, so no welfare measure was computed from it.")
    elif doubtful:
        yield Caveat("wtp", f"These values rest on estimates that are weak or at a bound: {listing(doubtful, 12)}.")
    yield from (
        item for item in fit.warnings if item.subject in ("ranking", "hansen_j", "scale") or "wrong sign" in item.text
    )


def _tables(policy: Policy, welfare: Welfare, values: Values, elasticity: float) -> dict[str, pd.DataFrame]:
    market, before, after = policy.market, welfare.before, welfare.after
    places = {"community": market.names} | ({"group": market.table["group"]} if "group" in market.table else {})
    places |= {"price_before": before.prices, "price_after": after.prices, "g_before": before.goods}
    places |= {"g_direct": welfare.direct_goods, "g_after": after.goods, "share_after": after.shares()}
    weights, further = amenity_weights(values, policy.amenities), policy.further_columns(values, elasticity)
    communities = pd.concat([pd.DataFrame(places), welfare.summary(welfare.origin, market.size), further], axis=1)

    groups = []
    for codes, names in policy.groupings():
        table = welfare.summary(codes[welfare.origin], len(names))
        table.insert(0, "group", names)
        for name, column in further.items():
            table[name] = np.bincount(codes, market.shares * column) / np.bincount(codes, market.shares)
        for amenity in policy.changes:
            sums = [np.bincount(codes, market.shares * x) for x in (policy.changes[amenity], market.column(amenity))]
            table[f"change_{amenity}"] = sums[0] / np.where(sums[1] == 0, np.nan, np.abs(sums[1]))
        groups.append(table)
    incomes = welfare.summary(welfare.households.income_group, INCOME_GROUPS)
    incomes.insert(0, "income_quintile", np.arange(1, INCOME_GROUPS + 1))

    tables = {"communities": communities, "groups": pd.concat(groups, ignore_index=True), "incomes": incomes}
    for table in tables.values():
        for amenity, weight in weights.items():
            table[f"mwtp_{amenity}"] = weight * table["mwtp_g"]
    return tables | {"moves": welfare.moves()}


def _outcome_warnings(welfare: Welfare, table: pd.DataFrame, elasticity: float) -> Iterator[Caveat]:
    names, eta = table["community"], welfare.before.values["eta"]
    if elasticity - eta < CLOSE_ELASTICITIES:
        text = (
            f"The supply elasticity {elasticity:g} is close to eta = {eta:.3f}, so small errors in either move the "
            "price level, and with it general equilibrium WTP, a great deal."
        )
        yield Caveat("wtp_ge", text)
    if (collapsed := table["price_after"] < 0.1 * table["price_before"]).any():
        text = f"At supply elasticity {elasticity:g}, prices fall by more than 90% in {listing(names[collapsed])}."
        yield Caveat("wtp_ge", text)
    for measure in welfare.wtp:
        if (median := table[f"{measure}_statistic"] == "median").any():
            text = (
                f"In {listing(names[median])}, up to {table[f'{measure}_share_uncompensable'].max():.2g} of households "
                f"have a loss that no income makes up for. Mean {measure} is infinite, so the median is shown."
            )
            yield Caveat(measure, text)
        if (capped := table[f"{measure}_share_all_income"] > 1e-3).any():
            text = f"In {listing(names[capped])}, {measure} reaches all of income for some households; see the median."
            yield Caveat(measure, text)
    if (unstable := table["mwtp_statistic"] == "median").any():
        text = (
            f"In {listing(names[unstable])}, mean MWTP is driven by the richest one in three million households. "
            "Wherever that is so, the median is shown."
        )
        yield Caveat("mwtp", text)
