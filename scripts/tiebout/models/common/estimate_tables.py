"""The tables of estimates and of a first stage, for any model."""

from collections.abc import Mapping

import pandas as pd

from tiebout.errors import listing
from tiebout.exhibits.numbers import labelled, number
from tiebout.exhibits.pieces import Table, warnings_by_specification
from tiebout.exhibits.wording import PARAMETERS
from tiebout.inference.instruments import STRONG_F, FirstStage
from tiebout.models.common.results import Estimated

MARKS = {"ok": "", "fixed": "", "weak": "\N{DAGGER}", "at_bound": "\N{DOUBLE DAGGER}", "not_converged": " FAILED"}
DEMAND_MEANINGS = {
    "nu": "income elasticity of housing",
    "eta": "price elasticity of housing",
    "beta": "scale of housing demand",
}
RHO_MEANING = "substitution of public for private goods"
LEGEND = "\N{DAGGER} weakly identified; \N{DOUBLE DAGGER} at a bound of the search."


def estimates_table(
    name: str,
    title: str,
    fits: Mapping[str, Estimated],
    note: str,
    meanings: Mapping[str, str],
    only: tuple[str, ...] = (),
) -> Table:
    """Set the specifications in `fits` side by side, each column ending with its last step's objective.

    `meanings` explains parameters in the note, and sets the order of the rows. `only`, if given, picks the rows.
    """
    present = list(dict.fromkeys(parameter for fit in fits.values() for parameter in fit.estimates["parameter"]))
    wanted = only or dict.fromkeys([*meanings, *present])
    order = [parameter for parameter in wanted if parameter in present]
    data, cells = {}, {}
    for specification, fit in fits.items():
        rows = fit.estimates.set_index("parameter").reindex(order)
        summary = _last_step(fit)
        data[specification] = pd.concat([rows["estimate"], summary])
        data[f"{specification}_se"] = rows["std_error"]
        data[f"{specification}_status"] = rows["status"]
        lines = [line for row in rows.itertuples() for line in _cell(row.estimate, row.std_error, row.status)]
        cells[specification] = pd.Series([*lines, *map(number, summary)])
    first_specification = next(iter(fits))
    frame = pd.DataFrame(data).reindex(data[first_specification].index)
    # A parameter takes two lines, the second for its standard error.
    parameter_labels = [line for parameter in order for line in (parameter, "")]
    summary_labels = frame.index[len(order) :].str.replace("_", " ")
    shown = pd.DataFrame({"": pd.Series([*parameter_labels, *summary_labels])} | cells).fillna("")
    note = f"{note} {errors_note(fits)} {_explanation(order, meanings)}"
    return Table(name, title, frame.reset_index(names="parameter"), note, shown, warnings_by_specification(fits))


def errors_note(fits: Mapping[str, Estimated]) -> str:
    """Which standard errors each specification has."""
    names: dict[str, list[str]] = {}
    for name, fit in fits.items():
        names.setdefault(fit.parameters.errors if fit.parameters else "", []).append(name)
    if len(names) == 1:
        return f"Standard errors, in parentheses, are {next(iter(names))}."
    kinds = [f"In {listing(specifications)} they are {errors}." for errors, specifications in names.items()]
    return " ".join(["Standard errors are in parentheses.", *kinds])


def _last_step(fit: Estimated) -> pd.Series:
    """The objective and degrees of freedom of a fit's last search, as far as it has them."""
    steps = pd.DataFrame() if fit.steps is None else fit.steps
    steps = steps.filter(["objective", "degrees_of_freedom"])
    return steps.iloc[-1] if len(steps) else pd.Series(dtype=float)


def _explanation(parameters: list[str], meanings: Mapping[str, str]) -> str:
    """The legend, and the meaning of each parameter that the report does not already put into words."""
    text = LEGEND
    glossary = [f"{name}: {meanings[name]}" for name in parameters if name in meanings and name not in PARAMETERS]
    if glossary:
        text += f" {'; '.join(glossary)}."
    if any(name.startswith("gamma_") for name in parameters):
        text += " The first amenity has weight one."
    return text


def _cell(estimate: float, error: float, status: object) -> tuple[str, str]:
    """The two lines that show one estimate. They are blank if the specification has no such parameter."""
    if not isinstance(status, str):
        return "", ""
    above = number(estimate, 4) + MARKS[status]
    if status == "fixed":
        return above, "fixed"
    return above, "" if pd.isna(error) else f"({number(error, 2)})"


def first_stage_table(name: str, amenity: str, instruments: list[str], stage: FirstStage) -> Table:
    """How far the instruments of specification `name` move the amenity."""
    frame = pd.DataFrame({"instrument": instruments, "coefficient": stage.coefficients, "std_error": stage.errors})
    frame = frame.assign(effective_f=stage.effective_f)
    headings = {"instrument": "Instrument", "coefficient": f"Change in {amenity}", "std_error": "Std. error"}
    interval = "Anderson and Rubin's, which allows for that" if stage.is_weak else "the usual one"
    note = (
        f"The effective F is {stage.effective_f:.1f}, which is {'below' if stage.is_weak else 'above'} the {STRONG_F} "
        f"that marks a strong instrument. So the slope's interval is {interval}. No test can show that an instrument "
        "has no other effect on prices."
    )
    return Table(f"first_stage_{name}", f"The first stage of {name}", frame, note, labelled(frame, headings))
