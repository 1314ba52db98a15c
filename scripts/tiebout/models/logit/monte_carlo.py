"""Bias and coverage of logit sorting's interactions and of WTP by type, where its assumptions hold and where not."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tiebout.inference.estimates import half_width
from tiebout.models.common.monte_carlo import Caption, Summary, relative_accuracy, simulated_area
from tiebout.models.common.published import Published
from tiebout.models.common.scenario import Scenario
from tiebout.models.logit.mean_utility import fit_logit
from tiebout.models.logit.settings import Logit
from tiebout.models.logit.simulate import ALPHA, SLOPES, SMOG_CHANGE, logit_city, true_values
from tiebout.models.logit.tastes import fit_tastes
from tiebout.models.logit.welfare import value_policy

COMMUNITIES, HOUSEHOLDS = 80, 50_000
# The spread of the omitted niches, and the alpha that the analyst assumes.
DESIGNS = {"clean": (0.0, ALPHA), "omitted niches": (0.1, ALPHA), "alpha assumed twice too large": (0.0, 2 * ALPHA)}
CLEANER = Scenario.model_validate({"specification": "logit", "change": {"smog": {"add": SMOG_CHANGE}}})


def replicate(number: int, seed: int, published: Published) -> Iterator[dict]:
    """One city of each kind: a row for each parameter, and for the mean WTP of each group of its households."""
    for design, (niches, alpha) in DESIGNS.items():
        city = logit_city(COMMUNITIES, HOUSEHOLDS, np.random.default_rng([seed, number]), niches=niches)
        area, people = simulated_area(city.tables, types=["tenure"]), city.households
        spec = Logit(model="logit", amenities=list(SLOPES), types=["tenure"], fixed={"alpha": alpha})
        fit = fit_logit(area, fit_tastes(area, spec.shared_stage()), spec, ["smog"])
        for name, truth in true_values().items():
            found, margin = fit.fit.values[name], half_width(fit.fit.std_error(name))
            row = {"truth": truth, "estimate": found, "lower": found - margin, "upper": found + margin}
            yield {"design": design, "quantity": name} | row

        value = value_policy(area, fit, spec, CLEANER)
        by_fifth = people["wtp"].groupby(pd.qcut(people["income"], 5, labels=False)).mean()
        truths = [people["wtp"].mean(), *by_fifth, *people.groupby("tenure")["wtp"].mean()]
        names = ["everyone", *(f"fifth {n + 1} of incomes" for n in by_fifth.index), "owners", "renters"]
        rows = pd.concat([value.groups, value.incomes, value.types])[["wtp_pe", "wtp_pe_lower", "wtp_pe_upper"]]
        for name, truth, (found, lower, upper) in zip(names, truths, rows.to_numpy(), strict=True):
            row = {"truth": truth, "estimate": found, "lower": lower, "upper": upper}
            yield {"design": design, "quantity": f"WTP, {name}"} | row


def summarise(rows: pd.DataFrame, published: Published) -> Summary:
    """Tabulate the bias, as a share of the truth, and the interval's coverage."""
    table = relative_accuracy(rows, ["design", "quantity"])
    note = (
        f"Cities of {HOUSEHOLDS:,} households in {COMMUNITIES} communities, seen in 16 brackets by tenure. "
        "True WTP for less smog is the mean of each household's own. Coverage is of a 95% interval."
    )
    return Summary(tables={"accuracy": table}, captions={"accuracy": Caption("Accuracy of logit sorting", note)})
