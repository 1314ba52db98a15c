"""What the report adds for majority rule."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tiebout.preferences import Preferences
from tiebout.records import Record
from tiebout.report.exhibits import Finding, Plot, Table, labelled, number, stacked, texts
from tiebout.report.style import BLUE, GREY, ORANGE, panels, plain_numbers


def voting_findings(fits: Mapping[str, Record]) -> list[Finding]:
    valid = stacked(fits, "tests", "specification").dropna()
    if valid.empty:
        return []
    row = valid.loc[valid["degrees_of_freedom"].idxmax()]
    verdict = "rejected" if row["p_value"] < 0.05 else "not rejected"
    p_value = "< 0.001" if row["p_value"] < 0.001 else f"= {row['p_value']:.3f}"
    fit = fits[row["specification"]]
    text = f"Myopic voting is {verdict} (p {p_value}; specification {row['specification']})"
    if (status := fit.facts["status"]) != "ok":
        text += f", but the fit's status is {status}, so do not rely on the test"
    return [Finding(f"{text}.", texts(fit))]


def voting_exhibits(fits: Mapping[str, Record]) -> list[Table | Plot]:
    exhibits: list[Table | Plot] = []
    if len(tests := stacked(fits, "tests", "specification")):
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
        shown = labelled(tests.round({"p_value": 4}), headings)
        shown["p"] = shown["p"].mask((tests["p_value"] < 1e-4).to_numpy(), "< 0.0001")
        exhibits.append(Table("myopia", "Are voters myopic?", tests, note, shown))
    parts = {name: fit.tables["elasticities"].set_index("elasticity") for name, fit in fits.items()}
    frame = pd.DataFrame(
        {
            name + suffix: part[column]
            for name, part in parts.items()
            for suffix, column in (("", "estimate"), ("_se", "std_error"))
        }
    )
    shown = pd.DataFrame(
        {
            name: part["estimate"].map(number) + " (" + part["std_error"].map(lambda x: number(x, 2)) + ")"
            for name, part in parts.items()
        }
    )
    note = (
        "At median income. Price: 1/(rho - 1). Income: (nu - rho y^(1-nu))/(1 - rho), and without nu if tax rises "
        "with own housing."
    )
    exhibits.append(
        Table(
            "elasticities",
            "Elasticities of demand for the public good",
            frame.reset_index(),
            note,
            shown.reset_index(names="Elasticity"),
        )
    )

    name = next((name for name, fit in fits.items() if "frontier" in fit.tables), next(iter(fits)))
    pivots = fits[name].tables["pivots"]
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
    exhibits += [
        _loci(name, fits[name]),
        Table(
            "pivotal_voters",
            "Pivotal voters by income",
            stacked(fits, "pivots", "specification"),
            note,
            labelled(pivots, headings),
            folded=True,
        ),
    ]
    return exhibits + ([_frontier(name, fits[name])] if "frontier" in fits[name].tables else [])


def _loci(name: str, fit: Record) -> Plot:
    values, goods = fit.facts["values"], fit.tables["goods"]
    j = int(np.argmax(np.diff(goods["upper_cutoff"][:-1]))) + 1
    log_income = values["mu_y"] + values["sigma_y"] * np.linspace(-1, 1, 50)
    income, shift = np.exp(log_income), Preferences.of(values).income_term(log_income)
    figure, (axes,) = panels()
    low, high = (goods["upper_cutoff"][k] + shift for k in (j - 1, j))
    axes.fill_between(income, low, high, color=BLUE, alpha=0.2, linewidth=0, label=f"Living in {goods['community'][j]}")
    axes.plot(income, low, income, high, color=BLUE, linewidth=0.9)
    axes.plot(income, fit.tables["pivots"]["locus"][3 * j] + shift, "--", color=ORANGE, label="Its pivotal voters")
    axes.set(xlabel="Household income (log scale)", ylabel="Log taste for public goods, ln alpha")
    plain_numbers(axes.xaxis, log=True)
    axes.legend()
    note = (
        f"Specification {name}. Households above the band live in dearer communities, and those below it in "
        "cheaper ones."
    )
    return Plot("pivotal_loci", "Households within and across communities", figure, note)


def _frontier(name: str, fit: Record) -> Plot:
    table = fit.tables["frontier"]
    figure, (axes,) = panels()
    axes.plot(table["g"], table["price"], color=BLUE, label="Frontier, with households moving")
    axes.plot(table["g"], table["myopic"], ":", color=GREY, label="As myopic voters see it")
    axes.plot(table["g"], table["indifferent"], "--", color=ORANGE, label="Pivotal voter's indifference curve")
    axes.plot(*table.loc[table["chosen"], ["g", "price"]].to_numpy().T, "ko", markersize=5, label="Observed")
    axes.set(xlabel="Public good, g", ylabel="Price of housing, tax included")
    plain_numbers(axes.xaxis)
    axes.legend()
    note = (
        f"Specification {name}, for {fit.tables['goods']['community'][0]}, with other communities' prices and public "
        "goods held."
    )
    return Plot("frontier", "The government-services possibility frontier", figure, note)
