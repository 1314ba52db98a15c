"""Every warning's code, with its severity, its remedy and its effect on a verdict.

docs/diagnostics.md says when each is given.
"""

from typing import Literal, NamedTuple

Severity = Literal["minor", "serious", "grave"]


class Kind(NamedTuple):
    """What holds for every warning that has one code.

    A grave warning makes an answer unusable. One with a `fragile` sentence makes it fragile, for that reason. One that
    is `about_data` says that the inputs may be wrong, and makes every answer from them fragile. A failed check of
    what a design assumes leads the verdict.
    """

    severity: Severity
    remedy: str = ""
    fragile: str = ""
    about_data: bool = False
    is_failed_check: bool = False


KINDS = {
    # The data, prices and housing demand.
    "odd_values": Kind("serious", "Correct the rows, or leave them out with where or missing.", about_data=True),
    "repeated_rows": Kind(
        "serious", "Keep one row for each, with keep_first, drop_repeated or where.", about_data=True
    ),
    "merged_codes": Kind("serious", "Give each house and place a code of its own.", about_data=True),
    "misplaced_sales": Kind("serious", "Place the sales by whichever column you trust.", about_data=True),
    "wrong_totals": Kind("serious", "Check which column holds each bracket.", about_data=True),
    "far_places": Kind("serious", "Correct the rows, or leave them out with where.", about_data=True),
    "households_lost": Kind("serious", "Check the crosswalk's direction, and the year of the codes.", about_data=True),
    "doubtful_join": Kind("serious", "Map the column of codes, or use rename or where.", about_data=True),
    "unknown_column": Kind("serious", "Correct the name."),
    "means_as_households": Kind("serious", "Add means: true, or quantile: 0.5 for medians.", about_data=True),
    "assumed_spread": Kind("serious", "Set spread from a national survey, and see the sensitivity."),
    "open_bracket": Kind("minor"),
    "top_coded": Kind("minor"),
    "only_a_bound": Kind("minor"),
    "censored_values": Kind("minor", "If a price rests mostly on this, try the study without that community."),
    "extrapolated_prices": Kind("serious", "Give a lower quantile too, or supply sales."),
    "few_sales": Kind("serious", "Add years of sales, or merge the community."),
    "engel_prices": Kind("serious", "Vary the elasticities under assumed, or supply sales."),
    "engel_reverses_rents": Kind("grave", "Lower nu under assumed, or supply sales."),
    "engel_mismatch": Kind("serious", "Set the same value under assumed."),
    "ranks_disagree": Kind(
        "serious",
        "Check the prices, and try logit sorting, which does not assume that everyone ranks places alike.",
        fragile="Prices and incomes rank the communities differently, which this model says they cannot.",
    ),
    "tied_prices": Kind("minor"),
    "no_rents": Kind("serious", "Supply housing or sales."),
    "rent_share": Kind("grave", "Check that both are annual, and check user_cost."),
    "unmatched_rents": Kind("minor"),
    # Any estimate.
    "not_converged": Kind("grave", "Fix a parameter, or raise starts."),
    "wrong_sign": Kind(
        "grave",
        "Check which amenities are listed as bads, and control for what goes with them.",
        fragile="Another amenity has the wrong sign, which suggests that something is omitted.",
    ),
    "at_bound": Kind("serious", "Ignore that standard error, and try another model."),
    "ridge": Kind("serious", "Fix one of the named parameters from other evidence."),
    "flat_profile": Kind("serious", "Fix that parameter from other evidence, or quote the widened error."),
    "several_optima": Kind("serious", "Fix one of the named parameters from other evidence."),
    "imprecise": Kind("serious", "Quote the interval."),
    "weak_instruments": Kind("serious", "Fix a parameter, or add instruments."),
    "singular_weights": Kind("serious", "Use fewer instruments, or weights: pooled."),
    "hansen_rejects": Kind(
        "serious", "Try other instruments, or another model.", fragile="A test of the model's fit rejects it."
    ),
    "one_cluster": Kind(
        "serious",
        "Set cluster to a finer column, or merge the market with another.",
        fragile="Its errors could not be clustered everywhere, so its interval may be too narrow.",
    ),
    "few_clusters": Kind(
        "serious",
        "Widen the area, so that the comparison rests on more places.",
        fragile="Its interval rests on too few clusters to be trusted.",
    ),
    "bootstrap_failures": Kind("serious", "Read the cause that it quotes."),
    "no_diagnostic": Kind("minor"),
    "missing_letters": Kind(
        "minor", "Install a font that has them, such as Noto Sans CJK, and run again with --forcerun exhibits."
    ),
    "unclassified": Kind("serious", "Run the study again."),
    "note": Kind("minor"),
    # The vertical models and their WTP.
    "negative_first_amenity": Kind("grave", "Add intercept: true."),
    "loose_curvature": Kind("minor", "Read the range of WTP instead."),
    "wide_range": Kind(
        "serious", "Quote the range.", fragile="Parameters that fit about as well move it by more than half."
    ),
    "concentrated_wtp": Kind("serious", "Quote the median too."),
    "follows_income": Kind("serious", "Use a measure that does not depend on who lives there."),
    "beyond_anchor": Kind(
        "serious",
        "Value a smaller change too, like those behind the slope.",
        fragile="The policy is far larger than any change behind its slope.",
    ),
    "beyond_prices": Kind("serious", "Value a smaller change too."),
    "no_vote": Kind("grave", "Make the transfer smaller, or raise supply_elasticity."),
    "needs_exact_prices": Kind("serious", "Use slope: flexible on real data."),
    "estimated_prices": Kind("grave", "Use slope: flexible."),
    "no_rent_moments": Kind("minor"),
    "voting_scale": Kind(
        "serious",
        "Estimate the voting and locational conditions together, with conditions: both.",
        fragile="Its size in money rests on a value that was fixed, not estimated.",
    ),
    "voting_alone": Kind("serious", "Use conditions: both."),
    "no_pivotal_choice": Kind("grave", "Use another slope."),
    "doubtful_estimates": Kind("serious", "Go by the interval and the range under the robustness checks."),
    "no_equilibrium": Kind("serious", "Make the change smaller, or raise supply_elasticity."),
    "price_level": Kind("serious", "Raise supply_elasticity."),
    "prices_collapse": Kind("serious", "Make the change smaller."),
    "unbounded_loss": Kind("serious", "Quote the median."),
    "all_of_income": Kind("serious", "Quote the median.", fragile="Some households would pay all of their income."),
    "simulation_error": Kind("serious", "Quote the simulation error too."),
    "median_mwtp": Kind("minor", "Use the median beside it."),
    # Research designs.
    "unbalanced": Kind(
        "serious",
        "Compare the slope with and without controls, and leave out borders that follow roads or water.",
        fragile="Houses differ across the borders in ways that can be seen, so they may in others.",
        is_failed_check=True,
    ),
    "false_borders": Kind(
        "serious",
        "Narrow the band on each side of the border.",
        fragile="Prices also jump at false borders, where the amenity does not change.",
        is_failed_check=True,
    ),
    "coarse_coordinates": Kind(
        "serious",
        "Widen the band on each side of the border, or find finer coordinates.",
        fragile="The sales' coordinates are coarse for so narrow a band.",
    ),
    "earlier_trends": Kind(
        "serious",
        "Compare places that are more alike, or date the exposure from its announcement.",
        fragile="Prices in the exposed places were already moving apart beforehand.",
        is_failed_check=True,
    ),
    "inferred_start": Kind("minor", "State each place's date with start, or use model rings."),
    "growth_as_effect": Kind(
        "serious",
        "Add month to the effects.",
        fragile="Some of it is only the growth of prices within the period of a start.",
    ),
    "doubtful_start": Kind("minor", "Give every sale of a place its whole date."),
    "shared_starts": Kind("minor", "Add a column for the places that changed, and cluster by it."),
    "tax_removed": Kind("minor"),
    "fading_change": Kind(
        "serious",
        "Find a change that lasts, or use rents, or say with lasts how many years buyers expected it to.",
        fragile="The changes behind it fade, so a lasting one may be worth many times more.",
        is_failed_check=True,
    ),
    "looks_like_rents": Kind(
        "serious",
        "If they are a year's rents, set rents: true. If they are in thousands, multiply them with derive.",
        fragile="Its prices look like rents, or are in thousands.",
    ),
    "uncounted_households": Kind(
        "serious",
        "List every dwelling of the area, with its coordinates and its community.",
        fragile="Its total may miss many households.",
    ),
    "beyond_rings": Kind(
        "serious",
        "Set within to no more than the design's near.",
        fragile="The project is taken to reach further than the design's effect does.",
    ),
    "nobody_reached": Kind("grave", "Check the policy's place, and that latitude and longitude are not swapped."),
    "two_way_effects": Kind(
        "serious",
        "State each place's date with start, and leave out the sales after an exposure has ended.",
        fragile="It compares places that switch on and off, which is biased if the effect changes with time.",
    ),
    "clustered_by_house": Kind(
        "serious",
        "Set cluster to the place within which the amenity changes together, or give conley_km.",
        fragile="Its errors take neighbouring houses as independent.",
    ),
    "unchecked_design": Kind(
        "serious",
        "Add earlier years, or a rule that moved the amenity in only some places.",
        fragile="Nothing here can test whether prices would have moved alike without the change.",
    ),
    "instruments_disagree": Kind(
        "serious",
        "Use one instrument at a time, and report each slope.",
        fragile="Its instruments give different slopes.",
        is_failed_check=True,
    ),
    "weak_first_stage": Kind(
        "serious",
        "Quote the interval and not the estimate, or find an instrument that moves the amenity more.",
        fragile="Its instruments are weak.",
    ),
    # The horizontal models.
    "no_subgroup": Kind("serious", "Name a subgroup, or fix rho at several values."),
    "xi_follows_price": Kind(
        "serious",
        "Quote the outer bounds.",
        fragile="The unobserved good mostly follows price, and so hides what the amenities are worth.",
    ),
    "unexplained_communities": Kind("serious", "Raise the caps, or add an amenity."),
    "unexplained_households": Kind("serious", "Raise the caps, or add an amenity."),
    "excluded_households": Kind("minor"),
    "capped": Kind("serious", "Quote the caps with the bounds."),
    "follows_caps": Kind("serious", "Quote the caps with the bounds."),
    "uniform_tastes": Kind("minor", "Quote the tilted values too."),
    "poor_mixing": Kind("serious", "Raise draws."),
    # Logit sorting.
    "assumed_alpha": Kind("serious", "Quote the range at half and twice that alpha, or give price an instrument."),
    "weak_price_instruments": Kind("serious", "Fix alpha instead.", fragile="Its instruments for price are weak."),
    "no_money_value": Kind(
        "serious", "Raise alpha, or use fewer types.", fragile="Some types of household have no value in money."
    ),
    "small_alpha": Kind(
        "serious",
        "Raise alpha, or use fewer types.",
        fragile="Some types of household hardly mind a higher price, so their values are very large.",
    ),
    "no_income": Kind("minor"),
    # MWTP functions.
    "one_market": Kind(
        "serious",
        "Add sales from other years or other markets.",
        fragile="With one market, it rests on the assumed shape of the price gradient.",
    ),
    "form_matters": Kind("serious", "Quote the range."),
    "noisy_gradients": Kind(
        "serious",
        "Use fewer and larger markets, or add controls that make prices less noisy.",
        fragile="The markets' price gradients are noisy, which makes the MWTP function too steep.",
    ),
    "same_gradients": Kind("serious", "Use markets that differ more."),
    "unmatched_buyers": Kind("minor"),
}
