"""Set any model of communities beside the benchmark, and look in the communities' prices for an omitted amenity."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from tiebout.errors import TieboutError
from tiebout.housing.area import Area
from tiebout.housing.money import unrestated
from tiebout.housing.rents import mean_rents
from tiebout.housing.settings import UserCost
from tiebout.housing.user_cost import rent_per_value
from tiebout.models.common.cross_check import MOSTLY_LOCATED, CrossCheck, check_neighbours
from tiebout.models.common.reach import households_by_community
from tiebout.models.common.scenario import Scenario
from tiebout.models.hedonic.regression import plain_fit
from tiebout.models.hedonic.sensitivity import linear_value
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.models.hedonic.welfare import changes_of
from tiebout.tables.formulas.regressors import control_table
from tiebout.tables.locations.centres import community_centres
from tiebout.tables.policy import communities_reached
from tiebout.warnings import ResultWarning, warn

MOSTLY = 0.5  # the share of an amenity's variance that goes with income, above which it is warned of


def cross_check(
    area: Area, amenities: list[str], controls: list[str], scenario: Scenario, cost: UserCost | None = None
) -> CrossCheck:
    """Check one scenario (docs/verdicts.md, "Checks for an omitted amenity"), with its specification's own terms."""
    table, summary = area.communities, area.incomes.summary
    incomes = summary[["community"]].assign(income=summary["median_income"] * np.exp(summary["log_spread"] ** 2 / 2))
    changed = list(scenario.change) or amenities[:1]  # a transfer is valued through spending, the first amenity
    result = CrossCheck(incomes=incomes, warnings=[*area.inputs.warnings, *_income_warnings(area, changed)])
    try:
        changes = changes_of(table, amenities, scenario)
        control_values = control_table(table, controls).to_numpy(float)
    except TieboutError:  # the valuation meets the same error, and reports it
        return result

    result.homes = _homes(area, scenario, cost or UserCost())
    result.year, result.notes = unrestated(dict(area.inputs.tables))
    if scenario.change and not scenario.transfer:
        with suppress(TieboutError):
            spec = HedonicBenchmark(model="hedonic", amenities=amenities, controls=controls)
            result.benchmark = linear_value(area, spec).mean_wtp(pd.DataFrame(changes, columns=amenities))
            found = plain_fit(area, spec)
            result.slopes = {name: [found.values[k], found.std_errors[k]] for k, name in enumerate(amenities)}

    centres = community_centres(dict(area.inputs.tables))
    if centres is not None and len(centres) >= MOSTLY_LOCATED * len(table):
        located = table["community"].isin(centres.index).to_numpy()
        # Gains in some places and losses in others must not cancel.
        rent_paid = table["households"].to_numpy(float) * mean_rents(area)
        sizes = np.average(np.abs(changes), axis=0, weights=rent_paid) * np.where(rent_paid @ changes < 0, -1, 1)
        result.neighbours = check_neighbours(
            centres.loc[table["community"][located]],
            np.log(area.prices.table["price"].to_numpy()[located]),
            table.loc[located, amenities],
            control_values[located],
            sizes if sizes.any() else np.eye(len(amenities))[0],
        )
    return result


def _homes(area: Area, scenario: Scenario, cost: UserCost) -> pd.DataFrame:
    table, rents = area.communities, mean_rents(area)
    changes = scenario.change | ({"_transfer": scenario.transfer} if scenario.transfer else {})
    homes = table[["community"]].assign(
        reached=communities_reached(dict(area.inputs.tables), table, changes),
        rent=rents,
        value=rents / rent_per_value(table, cost),
    )
    return homes.join(households_by_community(dict(area.inputs.tables)), on="community")


def _income_warnings(area: Area, amenities: list[str]) -> Iterator[ResultWarning]:
    """Sorting alone makes a real amenity follow income, so this is a warning and has no say in the verdict."""
    table = area.communities.set_index("community")
    log_income = pd.Series(np.log(area.incomes.summary.set_index("community")["median_income"]))
    for amenity in amenities:
        with np.errstate(invalid="ignore"):
            share = table[amenity].corr(log_income) ** 2
        if share > MOSTLY:
            text = (
                f"Residents' income accounts for {share:.0%} of the variation in {amenity} across communities. If "
                "it only reflects who lives there, this is the value of richer neighbours."
            )
            yield warn("follows_income", "wtp", text)
