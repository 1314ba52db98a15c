"""The table of estimates, for any model."""

from collections.abc import Mapping

import pandas as pd

from tiebout.exhibits.numbers import number
from tiebout.exhibits.pieces import Table, attributed
from tiebout.exhibits.wording import PARAMETERS
from tiebout.models.common.results import Estimated

MARKS = {"ok": "", "fixed": "", "weak": "\N{DAGGER}", "at_bound": "\N{DOUBLE DAGGER}", "not_converged": " FAILED"}
DEMAND_MEANINGS = {
    "nu": "income elasticity of housing",
    "eta": "price elasticity of housing",
    "beta": "scale of housing demand",
}
RHO_MEANING = "substitution of public for private goods"
LEGEND = "Standard errors are in parentheses. \N{DAGGER} weakly identified; \N{DOUBLE DAGGER} at a bound of the search."


def estimates_table(
    name: str,
    title: str,
    fits: Mapping[str, Estimated],
    note: str,
    meanings: Mapping[str, str],
    only: tuple[str, ...] = (),
) -> Table:
    """One column for each specification, ending with its last step's objective. `meanings` also sets the order."""
    present = list(dict.fromkeys(name for fit in fits.values() for name in fit.estimates["parameter"]))
    order = [parameter for parameter in only or dict.fromkeys([*meanings, *present]) if parameter in present]
    data, cells = {}, {}
    for specification, fit in fits.items():
        rows = fit.estimates.set_index("parameter").reindex(order)
        steps = (pd.DataFrame() if fit.steps is None else fit.steps).filter(["objective", "degrees_of_freedom"])
        summary = steps.iloc[-1] if len(steps) else pd.Series(dtype=float)
        data[specification] = pd.concat([rows["estimate"], summary])
        data[f"{specification}_se"], data[f"{specification}_status"] = rows["std_error"], rows["status"]
        lines = [line for row in rows.itertuples() for line in _cell(row.estimate, row.std_error, row.status)]
        cells[specification] = pd.Series([*lines, *map(number, summary)])
    frame = pd.DataFrame(data).reindex(data[next(iter(fits))].index)
    labels = [
        *(line for parameter in order for line in (parameter, "")),
        *frame.index[len(order) :].str.replace("_", " "),
    ]
    shown = pd.DataFrame({"": pd.Series(labels)} | cells).fillna("")
    glossary = [
        f"{parameter}: {meanings[parameter]}"
        for parameter in order
        if parameter in meanings and parameter not in PARAMETERS
    ]
    note = f"{note} {LEGEND}" + (f" {'; '.join(glossary)}." if glossary else "")
    if any(parameter.startswith("gamma_") for parameter in order):
        note += " The first amenity has weight one."
    return Table(name, title, frame.reset_index(names="parameter"), note, shown, attributed(fits))


def _cell(estimate: float, error: float, status: object) -> tuple[str, str]:
    if not isinstance(status, str):
        return "", ""
    below = "fixed" if status == "fixed" else "" if pd.isna(error) else f"({number(error, 2)})"
    return number(estimate, 4) + MARKS[status], below
