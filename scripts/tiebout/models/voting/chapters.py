"""The chapters on majority rule."""

from collections.abc import Mapping
from functools import partial
from typing import cast

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tiebout.engine.running import Finished
from tiebout.exhibits.numbers import errors_beneath, labelled, p_value
from tiebout.exhibits.pieces import Chapter, Finding, Plot, Table, stacked
from tiebout.exhibits.style import BLUE, GREY, ORANGE, panels, plain_numbers
from tiebout.exhibits.wording import GOOD_AXIS, INCOME_AXIS, TASTE_AXIS
from tiebout.models.common.estimate_tables import numbered
from tiebout.models.common.settings import Study
from tiebout.models.vertical.exhibits.estimates import MEANINGS, estimate_chapter
from tiebout.models.vertical.exhibits.welfare import welfare_chapter
from tiebout.models.vertical.results import Incidence
from tiebout.models.voting.results import VotingFit
from tiebout.preferences import Preferences
from tiebout.warnings import distinct

TEXT = (
    "Each community spends what its pivotal voter wants, given how voters think that spending moves the price of "
    "housing (Epple, Romer and Sieg). Myopic voters think that nobody moves; utility takers foresee who will; the "
    "flexible slope is estimated. A binding limit on tax rates breaks this premise."
)
SLOPE_MEANINGS = {"phi1": "intercept of the tax base that voters perceive", "phi2": "its slope in housing"}


def chapters(study: Study, finished: Finished) -> list[Chapter]:
    fits = finished.each("voting", VotingFit)
    if not fits:
        return []
    estimates = estimate_chapter("voting", "Majority rule", TEXT, fits, study, finished, MEANINGS | SLOPE_MEANINGS)
    estimates.exhibits += _exhibits(fits, numbered(study, fits))
    estimates.findings += _findings(fits)
    result = [estimates]
    for name, incidence in finished.each("revote", Incidence).items():
        chapter = welfare_chapter(name, study.scenarios[name], incidence, study.currency)
        if incidence.groups is not None and "spending_after" in incidence.groups:
            chapter.exhibits.insert(1, _revote(name, incidence.groups))
        result.append(chapter)
    return result


def _findings(fits: Mapping[str, VotingFit]) -> list[Finding]:
    """The verdict on myopia, from the valid test with the most degrees of freedom."""
    valid = stacked({key: fit.tests for key, fit in fits.items()}).dropna()
    if valid.empty:
        return []
    row = valid.loc[valid["degrees_of_freedom"].idxmax()]
    verdict = "rejected" if row["p_value"] < 0.05 else "not rejected"
    size = "< 0.001" if row["p_value"] < 0.001 else f"= {row['p_value']:.3f}"
    fit = fits[row["specification"]]
    text = f"Myopic voting is {verdict} (p {size}; specification {row['specification']})"
    if fit.status != "ok":
        text += f", but the fit's status is {fit.status}, so do not rely on the test"
    return [Finding(f"{text}.", distinct(fit.warnings))]


def _exhibits(fits: Mapping[str, VotingFit], headings: Mapping[str, str]) -> list[Table | Plot]:
    """Tables of all specifications, and figures of the first that has a frontier, or else of the first."""
    exhibits: list[Table | Plot] = []
    tests = stacked({key: fit.tests for key, fit in fits.items()})
    if len(tests):
        exhibits.append(_myopia(tests))
    name = next((name for name, fit in fits.items() if fit.frontier is not None), next(iter(fits)))
    exhibits += [_elasticities(fits, headings), _loci(name, fits[name]), _pivotal_voters(name, fits)]
    if fits[name].frontier is not None:
        exhibits.append(_frontier(name, fits[name]))
    return exhibits


def _myopia(tests: pd.DataFrame) -> Table:
    headings = {
        "specification": "Specification",
        "test": "Hypothesis",
        "statistic": "Chi-squared",
        "degrees_of_freedom": "Degrees",
        "p_value": "p",
    }
    note = (
        "Myopic voters have phi1 = 0 and phi2 = 1. Voting alone leaves their scale free, so the paper's test of "
        "phi2 = 1 depends on the mu_alpha that was fixed, and gets no p-value."
    )
    shown = labelled(tests.assign(p_value=tests["p_value"].map(p_value)), headings)
    return Table("myopia", "Are voters myopic?", tests, note, shown)


def _elasticities(fits: Mapping[str, VotingFit], headings: Mapping[str, str]) -> Table:
    columns = {}
    for name, fit in fits.items():
        part = fit.elasticities.set_index("elasticity")
        columns[name] = part["estimate"]
        columns[f"{name}_se"] = part["std_error"]
    formulas = (
        "Price: 1/(rho - 1). Income: (nu - rho y^(1-nu))/(1 - rho), and without nu if tax rises with own housing."
    )
    frame = pd.DataFrame(columns)
    estimates, errors = (
        frame[[name + ending for name in fits]].set_axis(list(headings.values()), axis=1) for ending in ("", "_se")
    )
    note = "At median income. Standard errors, in parentheses, are by the delta method."
    shown, title = errors_beneath(estimates, errors, "Elasticity"), "Elasticities of demand for the public good"
    return Table("elasticities", title, frame.reset_index(), note, shown, reading=formulas)


def _pivotal_voters(name: str, fits: Mapping[str, VotingFit]) -> Table:
    headings = {
        "community": "Community",
        "income_quantile": "Quantile",
        "income": "Income",
        "log_alpha": "Pivotal ln alpha",
    }
    note = (
        f"Specification {name}; the CSV file has every specification. At each income, those with a stronger taste "
        "want more spending."
    )
    frame = stacked({key: fit.pivots for key, fit in fits.items()})
    shown = labelled(fits[name].pivots, headings)
    return Table("pivotal_voters", "Pivotal voters by income", frame, note, shown, folded=True)


def _loci(name: str, fit: VotingFit) -> Plot:
    """The boundaries and pivotal voters of the inner community with the widest stretch of the sorting index."""
    note = (
        f"Specification {name}. Households above the band live in costlier communities, and those below it in "
        "cheaper ones."
    )
    return Plot("pivotal_loci", "Households within and across communities", partial(_loci_figure, fit), note)


def _loci_figure(fit: VotingFit) -> Figure:
    values, goods = fit.fit.values, fit.goods
    j = int(np.argmax(np.diff(goods["upper_cutoff"][:-1]))) + 1
    log_income = values["mu_y"] + values["sigma_y"] * np.linspace(-1, 1, 50)
    income = np.exp(log_income)
    shift = Preferences.of(values).income_term(log_income)
    figure, (axes,) = panels()
    low, high = (goods["upper_cutoff"][k] + shift for k in (j - 1, j))
    axes.fill_between(income, low, high, color=BLUE, alpha=0.2, linewidth=0, label=f"Living in {goods['community'][j]}")
    axes.plot(income, low, income, high, color=BLUE, linewidth=0.9)
    locus = fit.pivots["locus"][3 * j]  # each community has a row for each of three quartiles
    axes.plot(income, locus + shift, "--", color=ORANGE, label="Its pivotal voters")
    axes.set(xlabel=f"{INCOME_AXIS} (log scale)", ylabel=TASTE_AXIS)
    plain_numbers(axes.xaxis, log=True)
    axes.legend()
    return figure


def _frontier(name: str, fit: VotingFit) -> Plot:
    note = (
        f"Specification {name}, for {fit.goods['community'][0]}, with other communities' prices and public goods held."
    )
    return Plot("frontier", "The government-services possibility frontier", partial(_frontier_figure, fit), note)


def _frontier_figure(fit: VotingFit) -> Figure:
    table = cast(pd.DataFrame, fit.frontier)
    figure, (axes,) = panels()
    axes.plot(table["g"], table["price"], color=BLUE, label="Frontier, with households moving")
    axes.plot(table["g"], table["myopic"], ":", color=GREY, label="As myopic voters see it")
    axes.plot(table["g"], table["indifferent"], "--", color=ORANGE, label="Pivotal voter's indifference curve")
    axes.plot(*table.loc[table["chosen"], ["g", "price"]].to_numpy().T, "ko", markersize=5, label="Observed")
    axes.set(xlabel=GOOD_AXIS, ylabel="Price of housing with tax, index")
    plain_numbers(axes.xaxis)
    axes.legend()
    return figure


def _revote(name: str, groups: pd.DataFrame) -> Table:
    headings = {
        "group": "Area",
        "supply_elasticity": "Supply elasticity",
        "spending_before": "Spending before",
        "spending_after": "Spending, new vote",
    }
    taxes = {"tax_before": "Tax before", "tax_after": "Tax, new vote", "tax_fixed_spending": "Tax, spending held"}
    headings |= taxes | {"wtp_ge": "WTP, new vote", "wtp_ge_fixed_spending": "WTP, spending held"}
    note = (
        "Taxes are shares of rent before tax, and balance each budget in both cases. The chapter's other tables are "
        "for the new vote."
    )
    return Table(
        f"revote_{name}",
        "A new vote, and spending held fixed",
        groups.filter(list(headings)),
        note,
        labelled(groups, headings, taxes),
    )
