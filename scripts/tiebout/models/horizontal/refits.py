"""The tastes that households share, estimated again under other samples and assumptions."""

from dataclasses import dataclass

from tiebout.housing.area import Area
from tiebout.models.common.planning import SensitivitySettings
from tiebout.models.common.sensitivity import Alternative, Refits, omissions, other_assumptions, refit_each
from tiebout.models.horizontal.estimation.common_tastes import CommonTastes
from tiebout.models.horizontal.results import Landscape, SharedTastes
from tiebout.models.horizontal.settings import DualMarket, Horizontal


@dataclass(kw_only=True)
class TasteRefits(Refits):
    """`fits` are by the alternatives' keys."""

    fits: dict[str, Landscape]


def refits(
    area: Area, tastes: SharedTastes, spec: Horizontal | DualMarket, setting: SensitivitySettings
) -> TasteRefits:
    """The stage that estimates xi and rho again under each of the `alternatives`, starting from the estimate."""

    def refit(item: Alternative) -> Landscape:
        other_area, settings = (
            item.weighted_area(area, setting.housing),
            spec.model_copy(update=item.keys).shared_stage(),
        )
        near = tastes.landscape.preferences
        return CommonTastes(other_area, settings, setting.bads, setting.seed, near).estimate().landscape

    fits, failures = refit_each(alternatives(area, spec, setting), refit)
    return TasteRefits(fits=fits, failures=failures)


def alternatives(area: Area, spec: Horizontal | DualMarket, setting: SensitivitySettings) -> list[Alternative]:
    """Those that change the estimate."""
    return [*omissions(area.communities), *other_assumptions(area, setting.housing, spec.fixed)]
