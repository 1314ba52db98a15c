"""Tables of estimates and of how they were reached, for any model."""

from collections.abc import Mapping

import pandas as pd

from tiebout.records import Record
from tiebout.report.exhibits import Table, attributed, labelled, number, stacked, texts
from tiebout.report.stages import Stages

MARKS = {"ok": "", "fixed": "", "weak": "\N{DAGGER}", "at_bound": "\N{DOUBLE DAGGER}", "not_converged": " FAILED"}
MEANINGS = {
    "mu_y": "mean of log income",
    "sigma_y": "s.d. of log income",
    "lambda": "correlation of income and taste",
    "nu": "income elasticity of housing",
    "eta": "price elasticity of housing",
    "beta": "scale of housing demand",
    "mu_alpha": "mean of log taste for public goods",
    "sigma_alpha": "s.d. of log taste",
    "rho": "substitution of public for private goods",
    "rho_over_sigma_alpha": "strength of sorting by income",
    "g1": "public good in the lowest community",
    "phi1": "intercept of the tax base that voters perceive",
    "phi2": "its slope in housing",
    "slope": "change in MWTP with one more unit",
    "sigma": "s.d. of the unobserved taste",
}
LEGEND = "Standard errors are in parentheses. \N{DAGGER} weakly identified; \N{DOUBLE DAGGER} at a bound of the search."


def estimates_table(name: str, title: str, fits: Mapping[str, Record], note: str, only: tuple[str, ...] = ()) -> Table:
    """One column for each specification, ending with its last step's objective."""
    present = list(dict.fromkeys(name for fit in fits.values() for name in fit.tables["estimates"]["parameter"]))
    order = [
        parameter
        for parameter in only or [*MEANINGS, *(p for p in present if p not in MEANINGS)]
        if parameter in present
    ]
    data, cells = {}, {}
    for specification, fit in fits.items():
        rows = fit.tables["estimates"].set_index("parameter").reindex(order)
        steps = fit.tables.get("steps", pd.DataFrame()).filter(["objective", "degrees_of_freedom"])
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
    meanings = [f"{parameter}: {MEANINGS[parameter]}" for parameter in order if parameter in MEANINGS]
    meanings += ["gamma: an amenity's weight, the first having weight one"] * any(p.startswith("gamma_") for p in order)
    note = f"{note} {LEGEND} {'; '.join(meanings)}."
    return Table(name, title, frame.reset_index(names="parameter"), note, shown, attributed(fits))


def _cell(estimate: float, error: float, status: object) -> tuple[str, str]:
    if not isinstance(status, str):
        return "", ""
    below = "fixed" if status == "fixed" else "" if pd.isna(error) else f"({number(error, 2)})"
    return number(estimate, 4) + MARKS[status], below


def search_tables(fits: Mapping[str, Record]) -> list[Table]:
    steps, starts = stacked(fits, "steps", "specification"), stacked(fits, "starts", "specification")
    common = {"specification": "Specification", "step": "Step"}
    outcome = {"objective": "Objective", "gradient": "Gradient", "converged": "Converged"}
    tests = {"condition_number": "Condition", "hansen_j": "Hansen J", "hansen_p": "p", "first_stage_f": "Least F"}
    note = (
        "The gradient is the largest cosine between the residuals and a parameter's effect on them: zero at an "
        "optimum. A condition number above 100 means that some parameters are hard to tell apart. For GMM, a small p "
        "rejects the model, and a first-stage F below 10 means weak instruments."
    )
    tried = "The first start comes from the data and the rest are random. The CSV file has each start's values."
    return [
        Table("diagnostics", "Convergence and conditioning", steps, note, labelled(steps, common | outcome | tests)),
        Table(
            "starts", "Every start", starts, tried, labelled(starts, common | {"start": "Start"} | outcome), folded=True
        ),
    ]


def bootstrap_tables(fits: Mapping[str, Record], stages: Stages) -> list[Table]:
    tables = []
    for name, fit in fits.items():
        if record := stages.bootstrap(name, fit):
            frame = fit.tables["estimates"].merge(record.tables["intervals"]).query("status != 'fixed'")
            headings = {"parameter": "Parameter", "estimate": "Estimate", "std_error": "Analytic s.e."}
            headings |= {"bootstrap_se": "Bootstrap s.e.", "lower": "95% from", "upper": "to"}
            total, failed = record.tables["intervals"].loc[0, ["replicates", "failed"]]
            note = (
                f"Percentile intervals. Every stage is estimated again in each of {total} replicates; {failed} failed."
            )
            tables.append(
                Table(f"bootstrap_{name}", f"Bootstrap: {name}", frame, note, labelled(frame, headings), texts(record))
            )
    return tables
