"""The chapters on hedonic MWTP functions."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tiebout.engine.running import Finished
from tiebout.exhibits.numbers import errors_beneath, labelled, money, number
from tiebout.exhibits.pieces import Chapter, Finding, Part, Plot, Table
from tiebout.exhibits.style import BLUE, panels, plain_numbers
from tiebout.models.common.estimate_tables import estimates_table
from tiebout.models.common.results import Estimated
from tiebout.models.common.settings import Study
from tiebout.models.mwtp.results import BuyersValue, DescribedFit, ImplicitPrices
from tiebout.models.mwtp.settings import Mwtp
from tiebout.warnings import distinct

TEXT = (
    "A buyer chooses the level of an amenity at which its implicit price equals the buyer's marginal "
    "willingness to pay (MWTP). The first stage finds implicit prices from sales. The second finds the MWTP function "
    "under which the observed choices are most likely (Bishop and Timmins). Rosen's regression of implicit price on "
    "the amenity is shown for comparison only: it is biased, because taste moves both."
)
MOMENTS = {"variable": "Variable", "mean": "Mean", "sd": "Std. dev.", "count": "Count"}
ESTIMATORS = {  # each one's heading, and its name in a note
    "likelihood": ("(1)\nLikelihood", "maximum likelihood"),
    "ils": ("(1)\nIndirect", "indirect least squares"),
    "rosen": ("(2)\nRosen", "Rosen's regression of implicit price on the amenity"),
}
MEANINGS = {"slope": "change in MWTP with one more unit", "sigma": "s.d. of the unobserved taste"}


def chapters(study: Study, finished: Finished) -> list[Chapter]:
    result = []
    for name, fit in finished.each("mwtp", DescribedFit).items():
        result.append(_specification(name, cast(Mwtp, study.specifications[name]), fit, study.currency))
    for name, value in finished.each("wtp_function", BuyersValue).items():
        result.append(_scenario(name, study, value))
    for example in finished.batches("examples", "implicit_prices_example", ImplicitPrices):
        result.append(_implicit_prices(example))
    return result


def _identified_by(spec: Mwtp, markets: int) -> str:
    """Two sentences on the variation that identifies the implicit prices and the slope."""
    common = [
        part
        for part in ("intercept", "buyers", "sigma")
        if part not in spec.by_market and (spec.buyers or part != "buyers")
    ]
    words = {"intercept": "mean taste", "buyers": "effect of buyers' attributes", "sigma": "spread of tastes"}
    sources = []
    if common and markets > 1:
        shared = " and the ".join(words[part] for part in common)
        sources.append(f"markets that face different gradients but share the {shared}")
    if spec.gradient != "quadratic" or spec.form != "linear":
        sources.append("the curvature of the gradient, given normal tastes")
    within = f" within each {spec.effects}" if spec.effects else ""
    return (
        f"Implicit prices come from differences{within} between otherwise similar houses. The slope is identified by "
        f"{', and by '.join(sources)}."
    )


def _slope_finding(name: str, spec: Mwtp, fit: DescribedFit, amenity: str, currency: str) -> Finding:
    prices = fit.implicit_prices
    mean_price = money(np.average(prices[amenity], weights=prices["sales"]), currency)
    text = f"In specification {name}, one more unit of {amenity} has a mean implicit price of {mean_price} a year. "
    if fit.status == "not_converged":
        text += "Its MWTP function could not be estimated."
    else:
        parameter = "slope" if len(spec.amenity) == 1 else f"slope_{amenity}"
        assert fit.parameters
        slope = fit.parameters.slope(fit.parameters.names.index(parameter))
        shape = "changes with each further unit by" if spec.form == "linear" else "has an elasticity of"
        text += f"MWTP {shape} {number(slope.value)} (95% interval {number(slope.lower)} to {number(slope.upper)})."
    return Finding(text, [item for item in fit.warnings if item.subject == "slope"])


def _specification(name: str, spec: Mwtp, fit: DescribedFit, currency: str) -> Chapter:
    prices = fit.implicit_prices
    chapter = Chapter(f"The MWTP function: {name}", f"{TEXT} {_identified_by(spec, len(prices))}")
    chapter.findings += [_slope_finding(name, spec, fit, amenity, currency) for amenity in spec.amenity]
    rosen = Estimated(
        status=fit.status, estimates=fit.rosen, parameters=fit.rosen_parameters, observations=fit.observations
    )
    fits = {spec.estimator: replace(fit, steps=None), "rosen": rosen}
    columns = {key: ESTIMATORS[key][0] for key in fits}
    methods = {key: ESTIMATORS[key][1] for key in fits}
    headings = {"market": "Market", "sales": "Sales"} | {amenity: amenity for amenity in spec.amenity}
    chapter.exhibits += [
        estimates_table(f"estimates_{name}", "The MWTP function", fits, columns, methods, MEANINGS),
        *_market_effects(name, fits, columns),
        Table(
            f"implicit_prices_{name}",
            "Mean implicit prices",
            prices,
            f"For one more unit, a year, at a rate of {spec.annual_rate:g}.",
            labelled(prices, headings),
        ),
        _forms(name, fit.forms),
        _gradient(name, spec, fit),
        Table(f"houses_{name}", "The houses", fit.houses, "", labelled(fit.houses, MOMENTS), folded=True),
        Table(f"buyers_{name}", "The buyers", fit.buyers, "", labelled(fit.buyers, MOMENTS), folded=True),
        Plot(f"amenity_{name}", "The amenity at the houses sold", partial(_histograms, fit.histograms, "")),
    ]
    if len(prices) > 1:
        trend = Plot(f"trend_{name}", "The amenity by market", partial(_trend, spec, fit.trend))
        chapter.exhibits += [trend, _buyers_by_market(name, fit.buyers_by_market)]
    if len(fit.cuts) > 1:
        shown = labelled(fit.cuts, {"cut": "Cut", "removed": "Removed", "remaining": "Remaining"})
        chapter.exhibits.append(Table(f"cuts_{name}", "Sample cuts", fit.cuts, "In the order applied.", shown))
    return chapter


def _market_effects(name: str, fits: Mapping[str, Estimated], headings: Mapping[str, str]) -> Iterator[Table]:
    """The markets' intercepts as a constant and dummies, if there is one amenity and each market has its own."""
    columns = {}
    for key, fit in fits.items():
        names = [own for own in fit.estimates["parameter"] if own.startswith("intercept_")]
        if fit.parameters is None or len(names) < 2 or "slope" not in fit.parameters.names:
            return
        loadings = np.eye(len(names))
        loadings[1:, 0] = -1
        found = fit.parameters.select(names).combined(loadings)
        labels = ["constant", *(own.removeprefix("intercept_") for own in names[1:])]
        columns[key], columns[f"{key}_se"] = (found[part].set_axis(labels) for part in ("estimate", "std_error"))
    frame = pd.DataFrame(columns)
    parts = (frame[[key + end for key in fits]].set_axis(list(headings.values()), axis=1) for end in ("", "_se"))
    note = (
        "The first market's intercept, and how far each other market's is from it. Standard errors are in parentheses."
    )
    shown = errors_beneath(*parts)
    yield Table(
        f"market_effects_{name}",
        "Each market's effect on MWTP",
        frame.reset_index(names="market"),
        note,
        shown,
        folded=True,
    )


def _forms(name: str, forms: pd.DataFrame) -> Table:
    headings = {
        "gradient": "Gradient",
        "parameter": "Parameter",
        "estimate": "Estimate",
        "price_error": "Error in prices",
        "note": "Note",
    }
    note = (
        "The slope rests on the gradient's curvature, which the form sets. The error in prices is the first "
        "stage's, as a multiple of that of the form in use."
    )
    title = "The slope under other forms of the gradient"
    return Table(f"gradient_forms_{name}", title, forms, note, labelled(forms, headings))


def _buyers_by_market(name: str, table: pd.DataFrame) -> Table:
    frame = table.drop(columns="market").assign(variable=table["market"] + ": " + table["variable"])
    return Table(f"market_buyers_{name}", "The buyers in each market", frame, "", labelled(frame, MOMENTS), folded=True)


def _gradient(name: str, spec: Mwtp, fit: DescribedFit) -> Table:
    sales = fit.implicit_prices.set_index("market")["sales"]
    estimates, errors = (
        fit.coefficients.pivot_table(column, "market", "term", sort=False) for column in ("estimate", "std_error")
    )
    shown = errors_beneath(estimates.T, errors.T, "Term")
    shown.loc[len(shown)] = ["Sales", *sales.reindex(estimates.index).map(number)]
    note = (
        f"Regressions of {'price' if spec.gradient == 'quadratic' else 'log price'}, one for each market. Standard "
        f"errors, in parentheses, are {f'clustered by {fit.clustered_by}' if fit.clustered_by else 'robust'}."
    )
    return Table(
        f"gradient_{name}",
        "The hedonic price function",
        estimates.join(errors.add_suffix("_se")).reset_index(),
        note,
        shown,
        foot=1,
        reading="A blank is a control that does not vary in that market.",
    )


def _histograms(table: pd.DataFrame, prefix: str) -> Figure:
    parts = list(table.groupby("amenity", sort=False))
    figure, all_axes = panels(len(parts), height=3.2)
    for axes, (amenity, part) in zip(all_axes, parts):
        axes.stairs(100 * part["share"], [*part["from"], part["to"].iloc[-1]], fill=True, color=BLUE, alpha=0.7)
        axes.set(xlabel=f"{prefix}{amenity}", ylabel="Percent of sales")
        plain_numbers(axes.xaxis)
    return figure


def _trend(spec: Mwtp, table: pd.DataFrame) -> Figure:
    figure, all_axes = panels(len(spec.amenity), height=3.2)
    for axes, (amenity, part) in zip(all_axes, table.groupby("amenity", sort=False)):
        axes.plot(part["market"].astype(str).tolist(), part["mean"], "o-")
        axes.set(xlabel=spec.market, ylabel=f"Mean {amenity}")
        axes.set_xticks(range(0, len(part), 1 + len(part) // 10))
    return figure


def _scenario(name: str, study: Study, value: BuyersValue) -> Chapter:
    scenario = study.scenarios[name]
    chapter = Chapter(
        f"Scenario: {name}",
        f"Here {scenario.described()}, valued by specification {scenario.valued_by}. Nobody moves and prices stay.",
        part=Part.SCENARIOS,
        scenario=name,
    )
    sides = value.sides
    if sides is None:
        chapter.findings.append(Finding(f"Scenario {name} has no result.", distinct(value.warnings)))
        return chapter
    headings = {"method": "MWTP function"}
    parts = []
    for side, label in (("gain", "gain"), ("loss", "lose")):
        count = sides[f"{side}_households"].iloc[0]
        if count:
            headings |= {
                f"{side}_households": f"Buyers who {label}",
                f"{side}_mean": f"Mean {side}",
                f"{side}_sd": f"S.d. of {side}",
                f"{side}_from": f"{side.title()} from",
                f"{side}_to": f"{side.title()} to",
            }
            ours, _, flat = sides[f"{side}_mean"].abs().map(lambda amount: money(amount, study.currency))
            parts.append(f"{count:,} buyers {label} a mean of {ours} a year ({flat} if MWTP were constant)")
    chapter.findings.append(
        Finding(
            f"If {scenario.described()} (scenario {name}), {' and '.join(parts) or 'nobody is affected'}.",
            distinct(value.warnings),
        )
    )
    note = (
        "Annual. MWTP is cut off where it reaches zero. 'From' and 'to' are the mean's 95% interval, which "
        "carries the errors of the slope and of the implicit prices."
    )
    chapter.exhibits.append(
        Table(
            f"welfare_{name}",
            "Willingness to pay",
            sides,
            note,
            labelled(sides, headings),
            distinct(value.warnings),
            marked=("Mean gain", "Mean loss"),
        )
    )
    if value.changes is not None:
        chapter.exhibits.append(
            Plot(f"changes_{name}", "The changes that buyers meet", partial(_histograms, value.changes, "Change in "))
        )
    return chapter


def _implicit_prices(example: ImplicitPrices) -> Chapter:
    numbers = example.numbers
    shown = labelled(numbers, {"year": "Year", "value": "Implicit price a year"})
    table = Table("published_implicit_prices", "The implicit price of violent crime", numbers, "", shown)
    return Chapter(
        "Bishop and Timmins's Table 7",
        "From their printed coefficients and mean price, with no simulation.",
        [table],
        part=Part.CHECKS,
    )
