"""Value a scenario whose effect on prices comes from an anchor (docs/methods/anchors.md).

The model says which public good goes with each price, G(ln p). So the policy takes g[j] to G(ln p[j] + b[j] dx[j]).
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator
from scipy.special import exprel

from tiebout.errors import ModelError
from tiebout.inference.bootstrap import Replicate
from tiebout.inference.estimates import Z_95
from tiebout.inference.fit import Fit
from tiebout.models.common.anchor import Anchor
from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.economy.equilibrium import Equilibrium
from tiebout.models.vertical.estimation.coordinates import CURVATURE
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.results import Incidence
from tiebout.models.vertical.welfare.intervals import Uncertainty, mean_wtp, measure_of, wtp_uncertainty
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.models.vertical.welfare.scenario import value_scenario
from tiebout.numerics.arrays import Array
from tiebout.warnings import ResultWarning, warn

MANY_HOUSEHOLDS = 0.1  # the share beyond the observed prices at which that warning is serious
SMALL_STEP = 1e-4  # in log price, for a derivative


def goods_at(before: Equilibrium, shift: Array) -> Array:
    """G(ln p + shift), (J,). It is a rising curve through the communities, and ln G goes straight on beyond them."""
    log_prices, first = np.unique(np.log(before.prices).round(10), return_index=True)
    if len(first) < 2:
        raise ModelError("Every community has the same price, so nothing says what a higher one buys.")
    log_goods = np.log(before.goods[first])
    slopes = np.diff(log_goods) / np.diff(log_prices)
    curve = PchipInterpolator(log_prices, log_goods)

    def log_g(log_price: Array) -> Array:
        inside = log_price.clip(log_prices[0], log_prices[-1])
        return curve(inside) + (log_price - inside) * np.where(log_price > inside, slopes[-1], slopes[0])

    return before.goods * np.exp(log_g(np.log(before.prices) + shift) - log_g(np.log(before.prices)))


class AnchoredPolicy(Policy):
    """A scenario whose `shift`, (J,), is how much it raises each community's log price at the anchor's slopes.

    `multiple` names the column of the anchor's relative slopes that applies.
    """

    def __init__(
        self,
        market: Market,
        scenario: Scenario,
        anchor: Anchor,
        multiple: str = "relative",
        income_elasticity: float | None = None,
    ) -> None:
        super().__init__(market, list(anchor.slopes["amenity"]), scenario)
        self.anchor, self.multiple, self.income_elasticity = anchor, multiple, income_elasticity
        self.relative_slopes = anchor.relative_slopes.set_index("community")[multiple][market.names].to_numpy()
        at_mean_slope = self.changes.to_numpy(float) @ anchor.column("slope")[list(self.changes)].to_numpy()
        # The slope goes on changing as a place grows more expensive, though not without limit.
        self.shift = (
            at_mean_slope * self.relative_slopes * exprel(np.minimum(anchor.rates[multiple] * at_mean_slope, 1))
        )

    def on(self, market: Market) -> "AnchoredPolicy":
        """The same policy where prices, and so ranks, may differ."""
        return AnchoredPolicy(market, self.scenario, self.anchor, self.multiple, self.income_elasticity)

    def at(self, slopes: pd.Series) -> "AnchoredPolicy":
        """The same policy at other slopes, by amenity."""
        return AnchoredPolicy(
            self.market, self.scenario, self.anchor.with_slopes(slopes), "relative", self.income_elasticity
        )

    def direct_goods(self, before: Equilibrium) -> Array:
        """Each community's g, (J,), after the policy and before anyone moves."""
        return goods_at(before, self.shift)

    def goods_per_unit(self, before: Equilibrium) -> dict[str, Array | float]:
        """What one more unit of each amenity adds to each community's g, (J,)."""
        step = np.full(self.market.size, SMALL_STEP)
        per_log_price = (goods_at(before, step) - goods_at(before, -step)) / (2 * SMALL_STEP)
        slopes = self.anchor.column("slope")
        return {name: slopes[name] * self.relative_slopes * per_log_price for name in self.amenities}


def value_anchored(policy: AnchoredPolicy, fit: Fit, replicates: Sequence[Replicate], index_test: bool) -> Incidence:
    """As `value_scenario`, with the anchor's error and warnings, and without those that concern only the index.

    With `index_test`, the fit's test of its instruments is of the index alone.
    """
    anchor = policy.anchor
    weights = [name for name in fit.values if name.startswith(("gamma_", "control_"))]
    kept = fit.without(*weights)
    of_index = ("negative_first_amenity", *(["hansen_rejects"] if index_test else []))
    kept = replace(kept, warnings=[item for item in kept.warnings if item.code not in of_index])
    if fit.overall != "not_converged":  # these only curve the index, and the sensitivity varies the one that matters
        kept = replace(kept, status={name: "ok" if name in CURVATURE else mark for name, mark in kept.status.items()})
    value = value_scenario(policy, kept, replicates, _uncertainty)

    cross_section, cross_section_wtp = anchor.column("cross_section"), None
    if value.mean and cross_section.notna().all():
        with suppress(ModelError):
            cross_section_wtp = float(mean_wtp(policy.at(cross_section), fit.values, None)[0])
    warnings = [*anchor.warnings_for(policy.changes), *value.warnings, *_beyond_prices(policy)]
    return replace(
        value,
        warnings=warnings,
        design_checks=anchor.design_checks,
        cross_section_wtp=cross_section_wtp,
        income_elasticity=fit.values["nu"] if policy.income_elasticity is None else policy.income_elasticity,
        greatest_change=anchor.greatest_change(policy.changes),
    )


def _uncertainty(policy: Policy, fit: Fit, elasticity: float | None, replicates: Sequence[Replicate]) -> Uncertainty:
    """The model's own error, joined with the slopes' and the curvature's. Each side of the interval is found apart."""
    assert isinstance(policy, AnchoredPolicy)
    own, failures = wtp_uncertainty(policy, fit, elasticity, replicates)
    name = measure_of(elasticity)
    centre = mean_wtp(policy, fit.values, elasticity, policy.market.names)
    margin = Z_95 * own[f"{name}_se"].to_numpy()
    ends = own.reindex(columns=[f"{name}_lower", f"{name}_upper"]).to_numpy().T

    def move(other: AnchoredPolicy) -> Array:
        return mean_wtp(other, fit.values, elasticity, policy.market.names) - centre

    shifted = AnchoredPolicy(policy.market, policy.scenario, policy.anchor, "shifted", policy.income_elasticity)
    with np.errstate(invalid="ignore"):
        below, above = np.where(np.isnan(ends), margin, np.abs(ends - centre))
        down, up = policy.anchor.margins(policy.changes, lambda slopes: move(policy.at(slopes)))
        from_curvature = Z_95 * move(shifted)
        columns = {
            "se": np.linalg.norm([margin, (up - down) / 2, from_curvature], axis=0) / Z_95,
            "lower": centre - np.linalg.norm([below, down, from_curvature], axis=0),
            "upper": centre + np.linalg.norm([above, up, from_curvature], axis=0),
        }
    return Uncertainty(pd.DataFrame(columns).add_prefix(f"{name}_"), failures)


def _beyond_prices(policy: AnchoredPolicy) -> Iterator[ResultWarning]:
    """Warn of the households whose community the policy takes outside the range of observed prices."""
    market = policy.market
    after = market.prices * np.exp(policy.shift)
    sides = {
        "better than the highest-priced": after > market.prices.max(),
        "worse than the cheapest": after < market.prices.min(),
    }
    for words, outside in sides.items():
        if outside.any():
            share = market.shares[outside].sum()
            text = (
                f"The policy makes {outside.sum()} place(s), with {share:.1%} of households, {words} community is "
                "now. No price shows what that is worth, so the last step between prices is continued."
            )
            warning = warn("beyond_prices", "wtp", text)
            yield warning if share > MANY_HOUSEHOLDS else replace(warning, severity="minor")
