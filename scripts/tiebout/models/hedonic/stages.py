"""The hedonic benchmark's stages."""

from tiebout.housing.area import Area
from tiebout.inference.fit import worst
from tiebout.models.common.settings import Scenario
from tiebout.models.hedonic.regression import regress
from tiebout.models.hedonic.results import HedonicFit, HedonicValue
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.models.hedonic.welfare import mwtp_tables, value_policy


def hedonic(area: Area, spec: HedonicBenchmark, bads: list[str]) -> HedonicFit:
    estimates, slopes, r_squared, warnings = regress(
        area.communities, area.prices.table["price"].to_numpy(), spec, bads
    )
    warnings += [item for item in area.prices.warnings if item.subject == "price"]
    warnings += [item for item in area.demand.warnings if item.subject in ("beta", "scale")]
    return HedonicFit(
        status=worst(estimates["status"]),
        estimates=estimates,
        slopes=slopes,
        r_squared=r_squared,
        warnings=warnings,
        **mwtp_tables(area, slopes),
    )


def hedonic_wtp(area: Area, estimate: HedonicFit, scenario: Scenario) -> HedonicValue:
    return value_policy(area, estimate, scenario)
