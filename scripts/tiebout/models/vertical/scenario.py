"""The welfare stage: value one scenario at a vertical model's estimates."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from tiebout.arrays import Values
from tiebout.caveats import WRONG_SIGN, Caveat, grave, minor, serious
from tiebout.errors import listing
from tiebout.inference.bootstrap import Replicate, failure_warnings
from tiebout.inference.fit import Fit
from tiebout.models.vertical.households import INCOME_GROUPS
from tiebout.models.vertical.index import amenity_weights
from tiebout.models.vertical.intervals import MEASURES, wtp_uncertainty
from tiebout.models.vertical.policy import Policy
from tiebout.models.vertical.results import Incidence
from tiebout.models.vertical.welfare import Welfare

CLOSE_ELASTICITIES = 0.1


def value_scenario(policy: Policy, fit: Fit, replicates: Sequence[Replicate] = ()) -> Incidence:
    """It has no tables if the estimate failed."""
    warnings = list(estimate_warnings(fit))
    if fit.overall == "not_converged":
        return Incidence(status=fit.overall, warnings=warnings)
    parts: dict[str, list[pd.DataFrame]] = {}
    for elasticity in policy.scenario.supply_elasticity:
        welfare = policy.welfare(fit.values, elasticity)
        tables = _tables(policy, welfare, fit.values, elasticity)
        warnings += _outcome_warnings(welfare, tables["communities"], elasticity)
        uncertainty, failures = wtp_uncertainty(policy, fit, elasticity, list(replicates))
        warnings += failure_warnings(failures, len(replicates), "wtp")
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
    tables = {name: pd.concat(pieces, ignore_index=True) for name, pieces in parts.items()}
    mean_mwtp = {amenity: float(tables["groups"][f"mwtp_{amenity}"].iloc[0]) for amenity in policy.amenities}
    return Incidence(status=fit.overall, mean_mwtp=mean_mwtp, warnings=list(dict.fromkeys(warnings)), **tables)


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
        yield grave(
            "not_converged", "wtp", "The estimate did not converge, so no welfare measure was computed from it."
        )
    elif doubtful:
        yield serious(
            "doubtful_estimates",
            "wtp",
            f"These values rest on estimates that are weak or at a bound: {listing(doubtful, 12)}.",
        )
    yield from (
        item for item in fit.warnings if item.subject in ("ranking", "hansen_j", "scale") or item.code == WRONG_SIGN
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
        yield serious("price_level", "wtp_ge", text)
    if (collapsed := table["price_after"] < 0.1 * table["price_before"]).any():
        text = f"At supply elasticity {elasticity:g}, prices fall by more than 90% in {listing(names[collapsed])}."
        yield serious("prices_collapse", "wtp_ge", text)
    for measure in welfare.wtp:
        if (median := table[f"{measure}_statistic"] == "median").any():
            text = (
                f"In {listing(names[median])}, up to {table[f'{measure}_share_uncompensable'].max():.2g} of households "
                f"have a loss that no income makes up for. Mean {measure} is infinite, so the median is shown."
            )
            yield serious("unbounded_loss", measure, text)
        if (capped := table[f"{measure}_share_all_income"] > 1e-3).any():
            text = f"In {listing(names[capped])}, {measure} reaches all of income for some households; see the median."
            yield serious("all_of_income", measure, text)
    if (unstable := table["mwtp_statistic"] == "median").any():
        text = (
            f"In {listing(names[unstable])}, mean MWTP is driven by the richest one in three million households. "
            "Wherever that is so, the median is shown."
        )
        yield minor("median_mwtp", "mwtp", text)
