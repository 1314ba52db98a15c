"""The specification of majority rule."""

from collections.abc import Iterator
from typing import Literal

from tiebout.models.common.domains import Domain
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.settings import TRANSFER_NEEDS, Study
from tiebout.models.vertical.settings import Staged
from tiebout.tables.sections import Positive, Problem


class Voting(Staged):
    """The vertical model in which each community's spending is chosen by majority rule (Epple, Romer and Sieg)."""

    model: Literal["voting"]
    method_name = "Sorting with voting"
    slope: Literal["myopic", "flexible", "utility_taking"] = "flexible"
    """How voters think that spending moves prices."""
    conditions: Literal["voting", "locational", "both"] = "voting"
    """Which conditions give the moments. A flexible slope on `voting` alone needs `mu_alpha` fixed."""
    supply_elasticity: Positive = 3.0
    """The elasticity of housing supply that utility takers perceive."""

    def fill_defaults(self, study: Study) -> None:
        """Put spending first among the amenities, so that g is measured in its units."""
        self.amenities = list(dict.fromkeys(["spending", *(self.amenities or study.amenities)]))
        super().fill_defaults(study)

    @property
    def estimates_slope(self) -> bool:
        """Whether phi1 and phi2 are among the parameters."""
        return self.slope == "flexible" and self.conditions != "locational"

    def method(self) -> list[str]:
        """Short phrases that say how this specification is estimated."""
        return [*super().method(), f"with a {self.slope} slope and {self.conditions} conditions"]

    def domains(self) -> dict[str, Domain]:
        """The values that each parameter may take. phi1 and phi2 may take any."""
        return super().domains() | ({"phi1": Domain(), "phi2": Domain()} if self.estimates_slope else {})

    def problems(self, study: Study) -> Iterator[Problem]:
        yield from super().problems(study)
        if self.conditions == "voting":
            scale_is_fixed = "mu_alpha" in self.fixed or self.fixed.get("phi1") or self.fixed.get("phi2")
            if self.slope == "flexible" and not scale_is_fixed:
                text = (
                    "mu_alpha is not identified: with a flexible slope, voting gives only exp(mu_alpha) times phi1 "
                    "and phi2. Fix it, as in fixed: {mu_alpha: -2.5}, or use conditions: both."
                )
                yield Problem(("fixed",), text)
            if self.has_intercept:
                text = "an intercept and controls belong to the locational conditions. Use conditions: both."
                yield Problem(("controls" if self.controls else "intercept",), text)
            if "g1" in self.fixed:
                yield Problem(("fixed", "g1"), "the voting conditions determine g1. Remove it.")
        if self.slope == "utility_taking" and self.rank != "price":
            yield Problem(("rank",), "the utility-taking slope needs prices that ascend. Use rank: price.")

    def scenario_problems(self, scenario: Scenario) -> Iterator[Problem]:
        if self.conditions == "locational":
            text = "a new vote needs the voting conditions. Use conditions: both, or model: two_stage."
            yield Problem(("specification",), text)
            yield from super().scenario_problems(scenario)
            return
        if scenario.transfer and scenario.transfer.scale is not None:
            yield Problem(("transfer",), TRANSFER_NEEDS)
        if "spending" in scenario.change:
            text = "spending is voted on. Give a transfer instead, or use model: two_stage."
            yield Problem(("change", "spending"), text)


SPECIFICATIONS = (Voting,)
DESIGN = "voting"
EXAMPLES = ()
