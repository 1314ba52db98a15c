"""The stages of the research designs."""

import numpy as np

from tiebout.housing.settings import UserCost
from tiebout.models.common.cross_check import CrossCheck
from tiebout.models.common.results import Valued
from tiebout.models.common.scenario import Scenario
from tiebout.models.designs.estimation.borders import find_borders
from tiebout.models.designs.estimation.boundary_checks import fit_boundary
from tiebout.models.designs.estimation.panel import Changes, fit_panel
from tiebout.models.designs.results import Borders, BoundaryFit, DesignFit, PanelFit
from tiebout.models.designs.settings import Boundary, Panel
from tiebout.models.designs.welfare import Buyers, value_policy
from tiebout.tables.results import Inputs


def borders(inputs: Inputs, leave_out: list[list[str]]) -> Borders:
    """The borders that communities share, less those left out, and each sale's distance in metres from the nearest."""
    return find_borders(inputs.tables["shapes"], inputs.tables["sales"], leave_out)


def boundary(inputs: Inputs, borders: Borders, spec: Boundary, bads: list[str]) -> BoundaryFit:
    """The slope of log price in the amenity across borders, with its checks (docs/designs.md, "Borders")."""
    return fit_boundary(dict(inputs.tables), borders, spec, bads)


def panel(inputs: Inputs, spec: Panel, bads: list[str]) -> PanelFit:
    """The slope of log price in the amenity over time, with its checks (docs/designs.md, "Changes over time")."""
    return fit_panel(inputs.tables["sales"], spec, bads)


def boundary_wtp(
    inputs: Inputs, borders: Borders, estimate: DesignFit, spec: Boundary, scenario: Scenario, cost: UserCost
) -> Valued:
    """A scenario's WTP in money a year, for those who bought near a border."""
    rows = np.flatnonzero(borders.sales["distance"] <= spec.within)
    buyers = Buyers.of(dict(inputs.tables), rows, spec, scenario, cost)
    return value_policy(buyers, estimate, f"within {spec.within:g} m of a border")


def panel_wtp(inputs: Inputs, estimate: DesignFit, spec: Panel, scenario: Scenario, cost: UserCost) -> Valued:
    """A scenario's WTP in money a year, for those who bought where the panel could compare prices."""
    rows = Changes.of(inputs.tables["sales"], spec).sample.rows
    return value_policy(Buyers.of(dict(inputs.tables), rows, spec, scenario, cost), estimate, "that the panel uses")


def cross_check(inputs: Inputs) -> CrossCheck:
    """A design has its own checks, so this only passes on any warnings about the inputs."""
    return CrossCheck(warnings=inputs.warnings)
