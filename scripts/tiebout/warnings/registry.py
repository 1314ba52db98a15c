"""Every warning's code, with its severity, when it is given, its remedy and its effect on a verdict."""

from typing import Literal, NamedTuple

Severity = Literal["minor", "serious", "grave"]


class Kind(NamedTuple):
    """What holds for every warning that has one code.

    A grave warning makes an answer unusable. One with a `fragile` sentence makes it fragile, for that reason. One that
    is `about_data` says that the inputs may be wrong, and makes every answer from them fragile. A failed check of
    what a design assumes leads the verdict.
    """

    severity: Severity
    when: str
    remedy: str = ""
    fragile: str = ""
    about_data: bool = False
    is_failed_check: bool = False


_DATA = {
    "odd_values": Kind(
        "serious",
        "Some values cannot be real, such as a price of 500 times the median.",
        "Correct the rows, or leave them out with where or missing.",
        about_data=True,
    ),
    "repeated_rows": Kind(
        "serious",
        "One sale, or one monitor's year, has several rows.",
        "Keep one row for each, with keep_first, drop_repeated or where.",
        about_data=True,
    ),
    "merged_codes": Kind(
        "serious",
        "Different houses or places seem to share a code.",
        "Give each house and place a code of its own.",
        about_data=True,
    ),
    "misplaced_sales": Kind(
        "serious",
        "Sales lie outside the community that they name.",
        "Place the sales by whichever column you trust.",
        about_data=True,
    ),
    "wrong_totals": Kind(
        "serious",
        "Some places' income brackets do not add up to their households.",
        "Check which column holds each bracket.",
        about_data=True,
    ),
    "far_places": Kind(
        "serious",
        "Coordinates are 0, 0, or absurdly far away.",
        "Correct the rows, or leave them out with where.",
        about_data=True,
    ),
    "households_lost": Kind(
        "serious",
        "Many households could not be placed.",
        "Check the crosswalk's direction, and the year of the codes.",
        about_data=True,
    ),
    "doubtful_join": Kind(
        "serious",
        "Names or codes may be joined wrongly.",
        "Map the column of codes, or use rename or where.",
        about_data=True,
    ),
    "unknown_column": Kind("serious", "The study names a column that no table has.", "Correct the name."),
    "means_as_households": Kind(
        "serious",
        "The incomes table has one row for each place, and sets neither means nor quantile.",
        "Add means: true, or quantile: 0.5 for medians.",
        about_data=True,
    ),
    "assumed_spread": Kind(
        "serious",
        "Incomes are means, so their spread is assumed.",
        "Set spread from a national survey, and see the sensitivity.",
    ),
    "open_bracket": Kind("minor", "A quartile lies in an open bracket, whose edge is used."),
    "top_coded": Kind("minor", "A quantile at the data's top or bottom code is left out, or a top code was inferred."),
    "only_a_bound": Kind("minor", "Only a bound is known of a community's income or rent."),
    "censored_values": Kind(
        "minor",
        "A censored regression fills in some parts' median values.",
        "If a price rests mostly on this, try the study without that community.",
    ),
    "extrapolated_prices": Kind(
        "serious",
        "An Engel-curve price rests on a bound or an extrapolated income.",
        "Give a lower quantile too, or supply sales.",
    ),
    "few_sales": Kind(
        "serious", "A price rests on under 30 sales, or 3 parts.", "Add years of sales, or merge the community."
    ),
    "engel_prices": Kind(
        "serious",
        "Prices come from the Engel curve, at assumed elasticities.",
        "Vary the elasticities under assumed, or supply sales.",
    ),
    "engel_reverses_rents": Kind(
        "grave",
        "Engel-curve prices put the communities in the opposite order to their rents.",
        "Lower nu under assumed, or supply sales.",
    ),
    "engel_mismatch": Kind(
        "serious",
        "A specification's nu or eta differs from the one behind the Engel-curve prices.",
        "Set the same value under assumed.",
    ),
    "ranks_disagree": Kind(
        "serious",
        "The rank correlation of prices with median incomes is below 0.8.",
        "Check the prices, and try logit sorting, which does not assume that everyone ranks places alike.",
        fragile="Prices and incomes rank the communities differently, which this model says they cannot.",
    ),
    "tied_prices": Kind("minor", "Equal prices are ranked by income."),
    "no_rents": Kind("serious", "Money values rest on an assumed housing share.", "Supply housing or sales."),
    "rent_share": Kind(
        "grave", "Rent is below 5% or above 80% of income.", "Check that both are annual, and check user_cost."
    ),
    "unmatched_rents": Kind("minor", "Demand leaves out rent quantiles beyond the observed incomes."),
}

_ESTIMATES = {
    "not_converged": Kind(
        "grave",
        "The search did not end at an optimum: the cosine between the residuals and some parameter's effect "
        "exceeds 0.001.",
        "Fix a parameter, or raise starts.",
    ),
    "wrong_sign": Kind(
        "grave",
        "Theory rules out the sign of eta, nu, a weight or a slope.",
        "Check which amenities are listed as bads, and control for what goes with them.",
        fragile="Another amenity has the wrong sign, which suggests that something is omitted.",
    ),
    "at_bound": Kind(
        "serious",
        "A parameter ends at the edge of the values that the model allows.",
        "Ignore that standard error, and try another model.",
    ),
    "ridge": Kind(
        "serious",
        "Some parameters can offset each other: the Jacobian's condition number exceeds 100, and their errors are "
        "not small.",
        "Fix one of the named parameters from other evidence.",
    ),
    "flat_profile": Kind(
        "serious",
        "A distant value fits about as well, so the standard error is widened.",
        "Fix that parameter from other evidence, or quote the widened error.",
    ),
    "several_optima": Kind(
        "serious", "Two starts fit alike with different values.", "Fix one of the named parameters from other evidence."
    ),
    "imprecise": Kind("serious", "A standard error is over its limit of precision.", "Quote the interval."),
    "weak_instruments": Kind("serious", "A first-stage F is below 10.", "Fix a parameter, or add instruments."),
    "singular_weights": Kind(
        "serious", "The weight matrix's condition number exceeds 10,000.", "Use fewer instruments, or weights: pooled."
    ),
    "hansen_rejects": Kind(
        "serious",
        "Hansen's J has p below 0.05.",
        "Try other instruments, or another model.",
        fragile="A test of the model's fit rejects it.",
    ),
    "one_cluster": Kind(
        "serious",
        "A market of `mwtp` lies in one cluster, so its sales are taken as independent.",
        "Set cluster to a finer column, or merge the market with another.",
        fragile="Its errors could not be clustered everywhere, so its interval may be too narrow.",
    ),
    "few_clusters": Kind(
        "serious",
        "There are under 20 clusters, or a design's effective number of clusters is under 10.",
        "Widen the area, so that the comparison rests on more places.",
        fragile="Its interval rests on too few clusters to be trusted.",
    ),
    "bootstrap_failures": Kind("serious", "Over 5% of the replicates failed.", "Read the cause that it quotes."),
    "no_diagnostic": Kind("minor", "A test or an illustration could not be computed."),
    "missing_letters": Kind(
        "minor",
        "No installed font has some letters of a name in a figure.",
        "Install a font that has them, such as Noto Sans CJK, and run again with --forcerun exhibits.",
    ),
    "unclassified": Kind(
        "serious", "The warning was stored in format version 1, which had no codes.", "Run the study again."
    ),
    "note": Kind("minor", "In Python, a note on rows that were left out or adjusted."),
}

_VERTICAL = {
    "negative_first_amenity": Kind(
        "grave", "The first amenity has negative values, and there is no intercept.", "Add intercept: true."
    ),
    "loose_curvature": Kind(
        "minor", "Parameters that only curve the index are loosely determined.", "Read the range of WTP instead."
    ),
    "wide_range": Kind(
        "serious",
        "Parameters that fit about as well move mean WTP by over half.",
        "Quote the range.",
        fragile="Parameters that fit about as well move it by more than half.",
    ),
    "concentrated_wtp": Kind(
        "serious",
        "The 5% of households in the highest-priced places make up over 40% of mean WTP.",
        "Quote the median too.",
    ),
    "follows_income": Kind(
        "serious",
        "Residents' income accounts for over half of a changed amenity's variation.",
        "Use a measure that does not depend on who lives there.",
    ),
    "beyond_anchor": Kind(
        "serious",
        "The policy is over twice the anchor's largest change, or would double or halve a price.",
        "Value a smaller change too, like those behind the slope.",
        fragile="The policy is far larger than any change behind its slope.",
    ),
    "beyond_prices": Kind(
        "serious",
        "An anchored policy takes places beyond the highest or the lowest price. It is minor if they have at most "
        "10% of households.",
        "Value a smaller change too.",
    ),
    "no_vote": Kind(
        "grave",
        "No equilibrium with a new vote was found for a transfer.",
        "Make the transfer smaller, or raise supply_elasticity.",
    ),
    "needs_exact_prices": Kind(
        "serious",
        "The utility-taking slope is used with a column of prices, which must be exact.",
        "Use slope: flexible on real data.",
    ),
    "estimated_prices": Kind(
        "grave", "The utility-taking slope is used with estimated prices.", "Use slope: flexible."
    ),
    "no_rent_moments": Kind(
        "minor", "Joint GMM cannot match rents, because the only ones are those that built the prices."
    ),
    "voting_scale": Kind(
        "serious",
        "Money values rest on a fixed mu_alpha.",
        "Estimate the voting and locational conditions together, with conditions: both.",
        fragile="Its size in money rests on a value that was fixed, not estimated.",
    ),
    "voting_alone": Kind("serious", "Voting alone can barely tell the slope from tastes.", "Use conditions: both."),
    "no_pivotal_choice": Kind("grave", "No spending satisfies some pivotal voter.", "Use another slope."),
    "doubtful_estimates": Kind(
        "serious",
        "WTP rests on estimates that are weak or at a bound.",
        "Go by the interval and the range under the robustness checks.",
    ),
    "no_equilibrium": Kind(
        "serious",
        "No prices clear the markets, in any sorting model.",
        "Make the change smaller, or raise supply_elasticity.",
    ),
    "price_level": Kind(
        "serious",
        "The supply elasticity is within 0.1 of eta, so the level of prices is barely determined.",
        "Raise supply_elasticity.",
    ),
    "prices_collapse": Kind("serious", "Some prices fall by over 90%.", "Make the change smaller."),
    "unbounded_loss": Kind("serious", "No income makes up for some households' loss.", "Quote the median."),
    "all_of_income": Kind(
        "serious",
        "Some households would pay all of their income.",
        "Quote the median.",
        fragile="Some households would pay all of their income.",
    ),
    "simulation_error": Kind(
        "serious", "The simulation error is over 5% of mean WTP.", "Quote the simulation error too."
    ),
    "median_mwtp": Kind("minor", "The richest few drive mean MWTP, so it is left blank.", "Use the median beside it."),
}

_DESIGNS = {
    "unbalanced": Kind(
        "serious",
        "A characteristic of the houses jumps at the borders.",
        "Compare the slope with and without controls, and leave out borders that follow roads or water.",
        fragile="Houses differ across the borders in ways that can be seen, so they may in others.",
        is_failed_check=True,
    ),
    "false_borders": Kind(
        "serious",
        "Prices jump at lines drawn inside the communities.",
        "Narrow the band on each side of the border.",
        fragile="Prices also jump at false borders, where the amenity does not change.",
        is_failed_check=True,
    ),
    "coarse_coordinates": Kind(
        "serious",
        "Coordinates are rounded to over a fifth of `within`.",
        "Widen the band on each side of the border, or find finer coordinates.",
        fragile="The sales' coordinates are coarse for so narrow a band.",
    ),
    "earlier_trends": Kind(
        "serious",
        "Prices moved apart before the exposure began.",
        "Compare places that are more alike, or date the exposure from its announcement.",
        fragile="Prices in the exposed places were already moving apart beforehand.",
        is_failed_check=True,
    ),
    "inferred_start": Kind(
        "minor",
        "A panel took each place's start from its sales.",
        "State each place's date with start, or use model rings.",
    ),
    "growth_as_effect": Kind(
        "serious",
        "A start falls inside a period, and month effects would move the slope.",
        "Add month to the effects.",
        fragile="Some of it is only the growth of prices within the period of a start.",
    ),
    "doubtful_start": Kind(
        "minor",
        "Starts are bare years, or only some sales of a place have one.",
        "Give every sale of a place its whole date.",
    ),
    "shared_starts": Kind(
        "minor",
        "Many clusters share a start, and may be parts of one place.",
        "Add a column for the places that changed, and cluster by it.",
    ),
    "tax_removed": Kind("minor", "The slope across borders is net of the communities' tax rates."),
    "fading_change": Kind(
        "serious",
        "The changes behind the slope do not last.",
        "Find a change that lasts, or use rents, or say with lasts how many years buyers expected it to.",
        fragile="The changes behind it fade, so a lasting one may be worth many times more.",
        is_failed_check=True,
    ),
    "looks_like_rents": Kind(
        "serious",
        "The median price is between 200 and 36,000, so the prices may be rents.",
        "If they are a year's rents, set rents: true. If they are in thousands, multiply them with derive.",
        fragile="Its prices look like rents, or are in thousands.",
    ),
    "huge_given_slope": Kind(
        "serious",
        "A given slope makes the policy raise prices by over a half, or cut them by over a third.",
        "Give the slope as a change in log price for one unit: about 0.04 for 4%.",
        fragile="The given slope changes prices by more than is likely, and may be a percentage.",
    ),
    "exact_given_slope": Kind(
        "serious",
        "A given slope has a standard error of zero.",
        "Give the published error. From a 95% interval, it is about a quarter of the width.",
        fragile="The given slope has no standard error, so its precision is unknown.",
    ),
    "uncounted_households": Kind(
        "serious",
        "Over a fifth of the households cannot be placed, or the dwellings list under half.",
        "List every dwelling of the area, with its coordinates and its community.",
        fragile="Its total may miss many households.",
    ),
    "beyond_rings": Kind(
        "serious",
        "A project reaches further than the design's `near`.",
        "Set within to no more than the design's near.",
        fragile="The project is taken to reach further than the design's effect does.",
    ),
    "nobody_reached": Kind(
        "grave",
        "No home lies in the policy's area.",
        "Check the policy's place, and that latitude and longitude are not swapped.",
    ),
    "two_way_effects": Kind(
        "serious",
        "A yes-or-no amenity goes both on and off, so there is no event study.",
        "State each place's date with start, and leave out the sales after an exposure has ended.",
        fragile="It compares places that switch on and off, which is biased if the effect changes with time.",
    ),
    "clustered_by_house": Kind(
        "serious",
        "Errors are clustered by house, though many houses share each change.",
        "Set cluster to the place within which the amenity changes together, or give conley_km.",
        fragile="Its errors take neighbouring houses as independent.",
    ),
    "unchecked_design": Kind(
        "serious",
        "A panel has neither an instrument nor earlier periods.",
        "Add earlier years, or a rule that moved the amenity in only some places.",
        fragile="Nothing here can test whether prices would have moved alike without the change.",
    ),
    "instruments_disagree": Kind(
        "serious",
        "No one slope fits every instrument, at the 5% level.",
        "Use one instrument at a time, and report each slope.",
        fragile="Its instruments give different slopes.",
        is_failed_check=True,
    ),
    "weak_first_stage": Kind(
        "serious",
        "The instruments' effective F is below 23.1.",
        "Quote the interval and not the estimate, or find an instrument that moves the amenity more.",
        fragile="Its instruments are weak.",
    ),
}

_HORIZONTAL = {
    "no_subgroup": Kind(
        "serious",
        "rho assumes that everyone's tastes are independent of income.",
        "Name a subgroup, or fix rho at several values.",
    ),
    "xi_follows_price": Kind(
        "serious",
        "xi needed over twice the rule-of-thumb bandwidth.",
        "Quote the outer bounds.",
        fragile="The unobserved good mostly follows price, and so hides what the amenities are worth.",
    ),
    "unexplained_communities": Kind(
        "serious", "A community is nobody's best choice.", "Raise the caps, or add an amenity."
    ),
    "unexplained_households": Kind(
        "serious", "No preferences explain some households' choices.", "Raise the caps, or add an amenity."
    ),
    "excluded_households": Kind("minor", "Locations below `min_households` are left out."),
    "capped": Kind("serious", "A cap on MWTP limits over 25% of households.", "Quote the caps with the bounds."),
    "follows_caps": Kind(
        "serious", "Doubling the caps adds over 25% to an upper bound.", "Quote the caps with the bounds."
    ),
    "uniform_tastes": Kind(
        "minor", "Values once prices adjust assume uniform preferences.", "Quote the tilted values too."
    ),
    "poor_mixing": Kind(
        "serious",
        "The draws of preferences have not settled: R-hat exceeds 1.2 for over 5% of households.",
        "Raise draws.",
    ),
}

_LOGIT = {
    "assumed_alpha": Kind(
        "serious",
        "The differences between types rest on an assumed alpha.",
        "Quote the range at half and twice that alpha, or give price an instrument.",
    ),
    "weak_price_instruments": Kind(
        "serious",
        "Price's instruments have an effective F under 23.1.",
        "Fix alpha instead.",
        fragile="Its instruments for price are weak.",
    ),
    "no_money_value": Kind(
        "serious",
        "Types that do not dislike higher prices are left out of every mean.",
        "Raise alpha, or use fewer types.",
        fragile="Some types of household have no value in money.",
    ),
    "small_alpha": Kind(
        "serious",
        "Some types have under a fifth of the mean alpha, which inflates their values.",
        "Raise alpha, or use fewer types.",
        fragile="Some types of household hardly mind a higher price, so their values are very large.",
    ),
    "no_income": Kind("minor", "Households with no income get that of the poorest 1% of the rest."),
}

_MWTP = {
    "one_market": Kind(
        "serious",
        "There is one market, so the slope rests on the price function's curvature and on normal tastes alone.",
        "Add sales from other years or other markets.",
        fragile="With one market, it rests on the assumed shape of the price gradient.",
    ),
    "form_matters": Kind(
        "serious",
        "Another form of the price function fits within 2% as well, and moves the slope by over half and by over "
        "two standard errors.",
        "Quote the range.",
    ),
    "noisy_gradients": Kind(
        "serious",
        "Sampling error is over a tenth of the differences between the markets' gradients.",
        "Use fewer and larger markets, or add controls that make prices less noisy.",
        fragile="The markets' price gradients are noisy, which makes the MWTP function too steep.",
    ),
    "same_gradients": Kind("serious", "The markets' gradients do not clearly differ.", "Use markets that differ more."),
    "unmatched_buyers": Kind("minor", "Sales that lack a buyer attribute enter only the first stage."),
}

KINDS_BY_TOPIC = {
    "The data, prices and housing demand": _DATA,
    "Any estimate": _ESTIMATES,
    "The vertical models and their WTP": _VERTICAL,
    "Research designs": _DESIGNS,
    "The horizontal models": _HORIZONTAL,
    "Logit sorting": _LOGIT,
    "MWTP functions": _MWTP,
}
KINDS = {code: kind for kinds in KINDS_BY_TOPIC.values() for code, kind in kinds.items()}
