"""The tables of estimates and of a first stage, for any model."""

from collections.abc import Iterable, Mapping

import pandas as pd

from tiebout.errors import in_words
from tiebout.exhibits.grid import AT_BOUND, FIXED, UNQUOTABLE, WEAK
from tiebout.exhibits.numbers import errors_beneath, number, with_error
from tiebout.exhibits.pieces import Table, mark_of, warnings_by_specification
from tiebout.exhibits.wording import PARAMETERS
from tiebout.inference.instruments import STRONG_F, FirstStage
from tiebout.models.common.results import Estimated
from tiebout.models.common.settings import Study

MARKS = {"weak": WEAK, "at_bound": AT_BOUND, "not_converged": UNQUOTABLE}  # by status
DEMAND_MEANINGS = {
    "nu": "income elasticity of housing",
    "eta": "price elasticity of housing",
    "beta": "scale of housing demand",
}
RHO_MEANING = "substitution of public for private goods"
SUMMARY = {
    "objective": "Objective",
    "degrees_of_freedom": "Degrees of freedom",
    "r_squared": "R-squared",
    "observations": "Observations",
}
SHORT_TITLE = 30  # characters


def estimates_table(
    name: str,
    title: str,
    fits: Mapping[str, Estimated],
    headings: Mapping[str, str],
    methods: Mapping[str, str] | str,
    meanings: Mapping[str, str],
    only: tuple[str, ...] = (),
) -> Table:
    """Set the specifications in `fits` side by side under their `headings`, above their fit and count of observations.

    `methods` names the estimator of each, or of all. `meanings` explains parameters, and sets the order of the rows.
    `only`, if given, picks the rows.
    """
    present = list(dict.fromkeys(parameter for fit in fits.values() for parameter in fit.estimates["parameter"]))
    order = [parameter for parameter in only or dict.fromkeys([*meanings, *present]) if parameter in present]
    summaries = pd.DataFrame({name: _summary(fit) for name, fit in fits.items()}, list(SUMMARY)).dropna(how="all")
    data, cells = {}, {}
    for specification, fit in fits.items():
        rows, summary = fit.estimates.set_index("parameter").reindex(order), summaries[specification]
        data[specification] = pd.concat([rows["estimate"], summary])
        data[f"{specification}_se"] = rows["std_error"]
        data[f"{specification}_status"] = rows["status"]
        lines = [
            line for parameter, row in rows.iterrows() for line in estimate_lines(row, mark_of(fit.warnings, parameter))
        ]
        cells[headings[specification]] = [*lines, *("" if pd.isna(value) else number(value) for value in summary)]
    frame = pd.DataFrame(data).reindex([*order, *summaries.index]).reset_index(names="parameter")
    labels = [*(line for parameter in order for line in (parameter, "")), *map(SUMMARY.get, summaries.index)]
    errors = {name: fit.parameters.errors for name, fit in fits.items() if fit.parameters and fit.parameters.errors}
    sentences = [
        by_column("Estimated by", dict.fromkeys(fits, methods) if isinstance(methods, str) else methods, headings),
        by_column("Standard errors, in parentheses, are", errors, headings),
    ]
    return Table(
        name,
        title,
        frame,
        " ".join(filter(None, sentences)),
        pd.DataFrame({"": labels} | cells),
        warnings_by_specification(fits),
        foot=len(summaries),
        reading=_glossary(order, meanings),
    )


def numbered(study: Study, names: Iterable[str]) -> dict[str, str]:
    """A column's heading for each specification: its number, above its title if that is short and else its name."""
    titles = {name: study.specifications[name].title for name in names}
    words = {name: title if 0 < len(title) <= SHORT_TITLE else name.replace("_", " ") for name, title in titles.items()}
    return {name: f"({number})\n{text}" for number, (name, text) in enumerate(words.items(), 1)}


def by_column(opening: str, phrases: Mapping[str, str], headings: Mapping[str, str]) -> str:
    """One sentence, which says which columns each phrase is for unless all have the same."""
    columns: dict[str, list[str]] = {}
    for name, phrase in phrases.items():
        columns.setdefault(phrase, []).append(headings[name].partition("\n")[0])
    if len(columns) > 1:
        return f"{opening} {'; '.join(f'{phrase} in {in_words(own)}' for phrase, own in columns.items())}."
    return f"{opening} {next(iter(columns))}." if any(columns) else ""


def _summary(fit: Estimated) -> pd.Series:
    """The fit of its last search or regression, and its count of observations, as far as it has them."""
    last = {} if fit.steps is None or fit.steps.empty else fit.steps.iloc[-1].to_dict()
    return (
        pd.Series(last | {"r_squared": getattr(fit, "r_squared", None), "observations": fit.observations})
        .reindex(list(SUMMARY))
        .astype(float)
    )


def _glossary(parameters: list[str], meanings: Mapping[str, str]) -> str:
    """The meaning of each parameter that the report does not already put into words."""
    entries = [f"{name}: {meanings[name]}" for name in parameters if name in meanings and name not in PARAMETERS]
    sentences = [f"{'; '.join(entries)}."] if entries else []
    if any(name.startswith("gamma_") for name in parameters):
        sentences.append("The first amenity has weight one.")
    return " ".join(sentences)


def estimate_lines(row: pd.Series, warned: str) -> tuple[str, str]:
    """An estimate with its mark, and its standard error. Both are blank if the specification has no such parameter."""
    if not isinstance(row["status"], str):
        return "", ""
    if row["status"] == "fixed":
        return number(row["estimate"]), FIXED
    above, below = with_error(row["estimate"], row["std_error"])
    return above + (warned if warned == UNQUOTABLE else MARKS.get(row["status"], warned)), below


def first_stage_table(name: str, amenity: str, instruments: list[str], stage: FirstStage) -> Table:
    """How far the instruments of specification `name` move the amenity."""
    frame = pd.DataFrame({"instrument": instruments, "coefficient": stage.coefficients, "std_error": stage.errors})
    heading = f"Change in {amenity}"
    shown = errors_beneath(
        *(pd.DataFrame({heading: frame[part].to_numpy()}, instruments) for part in frame.columns[1:])
    )
    shown.loc[len(shown)] = ["Effective F", f"{stage.effective_f:.1f}"]
    interval = "Anderson and Rubin's, which allows for that" if stage.is_weak else "the usual one"
    note = (
        "Least squares with the second stage's controls, and its kind of standard errors in parentheses. The "
        f"effective F is {'below' if stage.is_weak else 'above'} the {STRONG_F} that marks a strong instrument, so the "
        f"slope's interval is {interval}. No test can show that an instrument has no other effect on prices."
    )
    data = frame.assign(effective_f=stage.effective_f)
    return Table(f"first_stage_{name}", f"The first stage of {name}", data, note, shown, foot=1)
