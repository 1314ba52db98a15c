"""The chapters on the hedonic benchmark."""

from collections.abc import Mapping
from typing import cast

from tiebout.engine.running import Finished
from tiebout.exhibits.numbers import labelled, money
from tiebout.exhibits.pieces import Chapter, Finding, Part, Plot, Table, stacked, warnings_by_specification
from tiebout.models.common.estimate_tables import estimates_table, first_stage_table, numbered
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.settings import Study
from tiebout.models.hedonic.results import HedonicFit, HedonicValue
from tiebout.models.hedonic.settings import HedonicBenchmark

TEXT = (
    "The simplest estimate regresses the log price of housing on the amenities, across communities. A second "
    "regression gives more weight to the prices at which more rent is paid. Its slope, made steeper or flatter to "
    "suit a community's level of prices, times that community's mean rent is what a household there pays for one more "
    "unit. That is its marginal willingness to pay (MWTP). Anything that is left out, and that goes with an amenity, "
    "is counted as that amenity's value."
)
INTERVAL = {"_se": "Std. error", "_lower": "95% from", "_upper": "to"}


def chapters(study: Study, finished: Finished) -> list[Chapter]:
    fits, values = finished.each("hedonic", HedonicFit), finished.each("hedonic_wtp", HedonicValue)
    scenarios = [_scenario(name, study.scenarios[name], value, study.currency) for name, value in values.items()]
    return [_estimates(study, fits), *scenarios] if fits else []


def _headings(measure: str, label: str) -> dict[str, str]:
    return {measure: label} | {measure + ending: heading for ending, heading in INTERVAL.items()}


def _estimates(study: Study, fits: Mapping[str, HedonicFit]) -> Chapter:
    specs = {name: cast(HedonicBenchmark, study.specifications[name]) for name in fits}
    methods = {name: spec.described() for name, spec in specs.items()}
    meanings = {
        f"{kind}_{name}": f"change in log price with one more unit of {name}{weights}"
        for fit in fits.values()
        for name in fit.slopes.names
        for kind, weights in (("slope", ""), ("weighted_slope", ", weighted by the rent paid"))
    }
    means = stacked({name: fit.mean_mwtp for name, fit in fits.items()})
    places = stacked({name: fit.mwtp for name, fit in fits.items()})
    headings = {"specification": "Specification", "amenity": "Amenity"} | _headings("mwtp", "MWTP")
    by_place = {
        "specification": "Specification",
        "community": "Community",
        "rent": "Median rent",
        "mean_rent": "Mean rent",
    }
    by_place |= {column: f"MWTP, {column.removeprefix('mwtp_')}" for column in places if column not in by_place}
    annual = "A year, for one more unit, so negative for a bad."
    means_note = f"{annual} Means are over households."
    exhibits: list[Table | Plot] = [
        estimates_table(
            "estimates_hedonic", "Estimates: hedonic benchmark", fits, numbered(study, fits), methods, meanings
        ),
        Table(
            "mwtp_hedonic",
            "Mean MWTP",
            means,
            means_note,
            labelled(means, headings),
            warnings_by_specification(fits),
            marked=("MWTP",),
        ),
        Table("mwtp_hedonic_communities", "MWTP by community", places, annual, labelled(places, by_place), folded=True),
    ]
    for name, fit in fits.items():
        for amenity, instruments in specs[name].instruments.items():
            assert fit.first_stage
            exhibits.append(first_stage_table(name, amenity, instruments, fit.first_stage))
    return Chapter("The hedonic benchmark", TEXT, exhibits)


def _scenario(name: str, scenario: Scenario, value: HedonicValue, currency: str) -> Chapter:
    whole_area = value.groups.iloc[0]
    mean, lower, upper = (money(whole_area[column], currency) for column in ("wtp_pe", "wtp_pe_lower", "wtp_pe_upper"))
    finding = (
        f"If {scenario.described()} (scenario {name}), a household would pay a mean of {mean} a year (95% interval "
        f"{lower} to {upper}), by the hedonic benchmark."
    )
    note = "Annual means over households: MWTP times the change. The intervals take prices and rents as known."
    shown = labelled(value.groups, {"group": "Area"} | _headings("wtp_pe", "WTP"))
    return Chapter(
        f"Scenario: {name}",
        f"Here {scenario.described()}, valued by specification {scenario.valued_by}. Nobody moves and prices stay.",
        [Table(f"welfare_{name}", "Willingness to pay", value.groups, note, shown, value.warnings, marked=("WTP",))],
        [Finding(finding, value.warnings)],
        Part.SCENARIOS,
        scenario=name,
    )
