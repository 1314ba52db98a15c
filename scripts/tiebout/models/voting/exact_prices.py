"""The utility-taking slope turns on how the gaps to a community's two neighbours differ, which noise destroys."""

from tiebout.caveats import Caveat, grave, serious
from tiebout.models.voting.settings import Voting


def exact_price_warnings(spec: Voting, price_source: str | None) -> list[Caveat]:
    if spec.slope != "utility_taking" or spec.conditions == "locational":
        return []
    text = "The utility-taking slope needs exact prices: it fails when they have errors of even 0.1%."
    if price_source == "column":
        return [serious("needs_exact_prices", "scale", f"{text} Unless yours are simulated, use slope: flexible.")]
    return [grave("estimated_prices", "scale", f"{text} These prices are estimated, so use slope: flexible.")]
