"""The welfare stage: value one scenario at a vertical model's estimates."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from tiebout.errors import ModelError, listing
from tiebout.inference.bootstrap import Replicate, failure_warnings
from tiebout.inference.estimates import half_width
from tiebout.inference.fit import Fit, worst
from tiebout.models.common.means import concentration_warnings
from tiebout.models.common.results import MeanWtp
from tiebout.models.vertical.economy.households import INCOME_GROUPS
from tiebout.models.vertical.estimation.coordinates import CURVATURE
from tiebout.models.vertical.results import Incidence
from tiebout.models.vertical.welfare.intervals import Uncertainty, measure_of, wtp_range, wtp_uncertainty
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.models.vertical.welfare.wtp import Welfare
from tiebout.numerics.arrays import Array
from tiebout.warnings import ResultWarning, distinct, warn

CLOSE_ELASTICITIES = 0.1  # a supply elasticity this near to eta barely fixes the price level
WIDE_RANGE = 0.5  # a range is wide if it reaches this share of mean WTP, on either side
_PARTIAL_COLUMNS = "^(wtp_pe|mwtp(?!_g_after))"
_GENERAL_COLUMNS = "^(wtp_ge|share_losing|share_moving|(price|g|share|mwtp_g)_after$|(price|g|rent)_change$)"


def value_scenario(
    policy: Policy,
    fit: Fit,
    replicates: Sequence[Replicate] = (),
    uncertainty: Callable[[Policy, Fit, float | None, Sequence[Replicate]], Uncertainty] = wtp_uncertainty,
) -> Incidence:
    """Value a policy in partial equilibrium, and in general equilibrium at each of its supply elasticities.

    See docs/methods/welfare.md.

    Parameters
    ----------
    fit
        The estimate. Its influence functions give standard errors, and its alternatives give the range of WTP.
    replicates
        The bootstrap's, if there are any, for percentile intervals.
    uncertainty
        Gives the errors and intervals of mean WTP.

    Returns
    -------
    Incidence
        Annual amounts for each household. It has no tables if the estimate did not converge.
    """
    warnings = list(estimate_warnings(fit))
    if fit.overall == "not_converged":
        return Incidence(status=fit.overall, warnings=warnings)

    # Partial equilibrium is found once, so that nothing in it depends on the supply elasticity.
    partial = policy.partial_welfare(fit.values)
    pe_columns = {name: table.filter(regex=_PARTIAL_COLUMNS) for name, table in _summaries(policy, partial).items()}
    pe_errors, pe_failures = uncertainty(policy, fit, None, replicates)
    pe_range = wtp_range(policy, fit)
    warnings += failure_warnings(pe_failures, len(replicates), "wtp_pe")

    top_share = partial.top_share() if policy.headline_elasticity is None else np.nan
    preferences = partial.preferences
    del partial  # among thousands of communities, its households fill much memory
    blocks: dict[str, list[pd.DataFrame]] = {}
    for elasticity in policy.scenario.supply_elasticity:
        preferences.require_price_level(elasticity)
        try:
            welfare = policy.welfare(fit.values, elasticity)
            further = policy.further_columns(fit.values, elasticity)
        except ModelError as error:
            tables = _without_equilibrium(policy, policy.partial_welfare(fit.values))
            warnings += [_no_equilibrium(policy, elasticity, error), *_mean_warnings(tables["communities"], ["wtp_pe"])]
            ge_errors, ge_failures = (
                pd.DataFrame({"wtp_ge_se": np.nan}, pe_errors.index),
                [str(error)] * len(replicates),
            )
        else:
            summaries = {name: table.assign(**pe_columns[name]) for name, table in _summaries(policy, welfare).items()}
            tables = _tables(policy, welfare, summaries, further) | {"moves": welfare.moves()}
            warnings += _price_warnings(welfare, tables["communities"], elasticity)
            warnings += _mean_warnings(tables["communities"], list(welfare.wtp))
            ge_errors, ge_failures = uncertainty(policy, fit, elasticity, replicates)
            warnings += failure_warnings(ge_failures, len(replicates), "wtp_ge", "general equilibrium intervals")
            if elasticity == policy.headline_elasticity:
                top_share = welfare.top_share("wtp_ge")
        errors = pd.concat([pe_errors, ge_errors], axis=1).assign(
            replicates=len(replicates), failed=len(ge_failures), failed_pe=len(pe_failures), **pe_range
        )
        for name, rows in (("communities", errors[: policy.market.size]), ("groups", errors[policy.market.size :])):
            tables[name] = pd.concat([tables[name], rows.reset_index(drop=True)], axis=1)

        for name, table in tables.items():
            table.insert(0, "supply_elasticity", elasticity)
            blocks.setdefault(name, []).append(table)
    tables = {name: pd.concat(pieces, ignore_index=True) for name, pieces in blocks.items()}
    tables["communities"]["moving_cost"] = 0.0

    whole_area = tables["groups"].iloc[0]
    wide_range = _range_warnings(whole_area) if policy.headline_elasticity is None else []
    mwtp = {amenity: float(whole_area[f"mwtp_{amenity}"]) for amenity in policy.amenities}
    return Incidence(
        status=worst(["weak" if wide_range else "ok", *_bearing_on_wtp(fit).values()]),
        mean_mwtp={amenity: value for amenity, value in mwtp.items() if np.isfinite(value)},
        top_share=top_share,
        mean=area_mean(policy, whole_area),
        warnings=list(dict.fromkeys([*warnings, *wide_range, *concentration_warnings(top_share)])),
        **tables,
    )


def area_mean(policy: Policy, whole_area: pd.Series) -> MeanWtp:
    """The area's headline mean WTP, with the bootstrap's interval, or failing that the delta method's."""
    measure = measure_of(policy.headline_elasticity)
    mean = whole_area[measure]
    if pd.notna(whole_area.get(f"{measure}_lower")):
        lower, upper = whole_area[[f"{measure}_lower", f"{measure}_upper"]]
    else:
        margin = half_width(whole_area[f"{measure}_se"])
        lower, upper = mean - margin, mean + margin
    households = policy.market.column("households").sum()
    return MeanWtp(float(mean), float(lower), float(upper), float(households), after_vote=measure == "wtp_ge")


def _no_equilibrium(policy: Policy, elasticity: float, error: ModelError) -> ResultWarning:
    """The value before anyone moves needs no equilibrium, so only a transfer's headline is lost."""
    if elasticity == policy.headline_elasticity:
        return warn("no_vote", "wtp", f"No new vote could be solved for, and a transfer's value rests on one. {error}")
    text = f"At supply elasticity {elasticity:g} there are no values once prices adjust. {error}"
    return warn("no_equilibrium", "wtp_ge", text)


def _without_equilibrium(policy: Policy, partial: Welfare) -> dict[str, pd.DataFrame]:
    """The tables at an elasticity that has no equilibrium. Whatever needs new prices is missing."""
    no_columns = pd.DataFrame(index=policy.market.table.index)
    tables = _tables(policy, partial, _summaries(policy, partial), no_columns)
    return {
        name: table.assign(**dict.fromkeys(table.filter(regex=_GENERAL_COLUMNS), np.nan))
        for name, table in tables.items()
    }


def _bearing_on_wtp(fit: Fit) -> dict[str, str]:
    """The statuses that WTP inherits. With an intercept, those that curve the index are judged by its range."""
    if "intercept" not in fit.values:
        return fit.status
    return {
        name: status for name, status in fit.status.items() if name not in CURVATURE and not name.startswith("control_")
    }


def _range_warnings(whole_area: pd.Series) -> list[ResultWarning]:
    """Warn if parameters that fit about as well give a very different mean WTP."""
    mean, low, high = whole_area[["wtp_pe", "wtp_pe_fit_low", "wtp_pe_fit_high"]]
    if not (np.isfinite(mean) and max(mean - low, high - mean) > WIDE_RANGE * abs(mean) + 1e-6):
        return []
    text = f"Parameters that fit the data about as well give a mean WTP from {low:,.0f} to {high:,.0f}."
    return [warn("wide_range", "wtp", text)]


def estimate_warnings(fit: Fit) -> Iterator[ResultWarning]:
    """What a reader of welfare numbers must know about the estimates behind them."""
    unsettled = [
        name for name, status in _bearing_on_wtp(fit).items() if status in ("weak", "at_bound") and name[0] != "_"
    ]
    if fit.overall == "not_converged":
        yield warn("not_converged", "wtp", "The estimate did not converge, so no welfare measure was computed from it.")
    elif unsettled:
        text = f"These values rest on estimates that are weak or at a bound: {listing(unsettled, 12)}."
        yield warn("doubtful_estimates", "wtp", text)
    yield from distinct(
        item for item in fit.warnings if item.subject in ("ranking", "hansen_j", "scale") or item.is_grave
    )


def _summaries(policy: Policy, welfare: Welfare) -> dict[str, pd.DataFrame]:
    """`Welfare.summary` by first community, by group (the whole area first), and by income quintile."""
    by_place = {name: gain for name, gain in policy.goods_per_unit(welfare.before).items() if np.ndim(gain)}

    def summary(group: Array, size: int) -> pd.DataFrame:
        return welfare.summary(group, size).assign(**welfare.amenity_mwtp(by_place, group, size))

    groups = [summary(codes[welfare.origin], len(names)) for codes, names in policy.groupings]
    return {
        "communities": summary(welfare.origin, policy.market.size),
        "groups": pd.concat(groups, ignore_index=True),
        "incomes": summary(welfare.households.income_group, INCOME_GROUPS),
    }


def _tables(
    policy: Policy, welfare: Welfare, summaries: dict[str, pd.DataFrame], further: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """An `Incidence`'s tables at one elasticity: the summaries, with labels, prices and each amenity's MWTP."""
    communities = pd.concat([_community_outcomes(policy, welfare), summaries["communities"], further], axis=1)
    groups = _group_table(policy, summaries["groups"], further)
    incomes = summaries["incomes"]
    incomes.insert(0, "income_quintile", np.arange(1, INCOME_GROUPS + 1))

    tables = {"communities": communities, "groups": groups, "incomes": incomes}
    for table in tables.values():
        mean, median = table["mwtp_g"], table["mwtp_g_median"]
        for amenity, weight in policy.goods_per_unit(welfare.before).items():
            if not np.ndim(weight):  # one that differs by community is in the summaries already
                table[f"mwtp_{amenity}"] = weight * mean
                table[f"mwtp_{amenity}_median"] = weight * median
    return tables


def _community_outcomes(policy: Policy, welfare: Welfare) -> pd.DataFrame:
    """Each community's price and g before and after, its g before anyone moves (g_direct), and its new share."""
    market, before, after = policy.market, welfare.before, welfare.after
    columns = {"community": market.names}
    if "group" in market.table:
        columns["group"] = market.table["group"]
    columns |= {
        "price_before": before.prices,
        "price_after": after.prices,
        "g_before": before.goods,
        "g_direct": welfare.direct_goods,
        "g_after": after.goods,
        "share_after": after.shares(),
    }
    return pd.DataFrame(columns)


def _group_table(policy: Policy, summary: pd.DataFrame, further: pd.DataFrame) -> pd.DataFrame:
    """The summary by group, with the groups' names, their means of `further`, and each amenity's relative change."""
    market = policy.market

    def totals(column: Any) -> Array:
        return np.concatenate([np.bincount(codes, market.shares * column) for codes, _ in policy.groupings])

    groups = summary.assign(**{name: totals(column) / totals(1) for name, column in further.items()})
    groups.insert(0, "group", np.concatenate([names for _, names in policy.groupings]))
    for amenity in policy.changes:
        level = totals(market.column(amenity))
        groups[f"change_{amenity}"] = totals(policy.changes[amenity]) / np.where(level == 0, np.nan, np.abs(level))
    return groups


def _price_warnings(welfare: Welfare, table: pd.DataFrame, elasticity: float) -> Iterator[ResultWarning]:
    """Warn of fragile or collapsing prices, in the `table` of communities."""
    names = table["community"]
    eta = welfare.before.values["eta"]
    if elasticity - eta < CLOSE_ELASTICITIES:
        text = (
            f"The supply elasticity {elasticity:g} is close to eta = {eta:.3f}, so small errors in either move the "
            "price level, and with it general equilibrium WTP, a great deal."
        )
        yield warn("price_level", "wtp_ge", text)
    collapsed = table["price_after"] < 0.1 * table["price_before"]
    if collapsed.any():
        text = f"At supply elasticity {elasticity:g}, prices fall by more than 90% in {listing(names[collapsed])}."
        yield warn("prices_collapse", "wtp_ge", text)


def _mean_warnings(table: pd.DataFrame, measures: list[str]) -> Iterator[ResultWarning]:
    names = table["community"]
    for measure in measures:
        infinite = np.isinf(table[measure])
        if infinite.any():
            largest_share = table[f"{measure}_share_uncompensable"].max()
            text = (
                f"In {listing(names[infinite])}, up to {largest_share:.2g} of households "
                f"have a loss that no income makes up for. Mean {measure} is infinite."
            )
            yield warn("unbounded_loss", measure, text)
        capped = table[f"{measure}_share_all_income"] > 1e-3
        if capped.any():
            text = f"In {listing(names[capped])}, {measure} reaches all of income for some households."
            yield warn("all_of_income", measure, text)
    unstable = table["mwtp_g"].isna()
    if unstable.any():
        text = (
            f"In {listing(names[unstable])}, mean MWTP is driven by the richest one in three million households. "
            "Wherever that is so, the mean is left blank."
        )
        yield warn("median_mwtp", "mwtp", text)
