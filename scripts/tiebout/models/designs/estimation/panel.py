"""The panel design (docs/designs.md, "Changes over time"):

ln price = b amenity + controls + effects for the house or place, and for the period + error
"""

from contextlib import suppress
from dataclasses import astuple, dataclass, replace

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.inference.estimates import Estimates
from tiebout.inference.instruments import (
    FirstStage,
    effective_cluster_warnings,
    instrument_warnings,
    instrumented,
    sign_warnings,
)
from tiebout.models.designs.estimation.events import Events, comparable, starting_dates
from tiebout.models.designs.estimation.sample import (
    CHECK_LEVEL,
    Sample,
    checks_table,
    codes,
    reported,
)
from tiebout.models.designs.results import PanelFit
from tiebout.models.designs.settings import Panel
from tiebout.numerics.arrays import Array
from tiebout.tables.results import Inputs
from tiebout.warnings import warn

EARLIER_TRENDS = "earlier trends"


@dataclass(frozen=True)
class Changes:
    """The N sales that a panel uses, with each one's `period` and `place`, and the `counts` at each step of choosing.

    `start` is when its exposure began, if the amenity is one that starts once. `instruments` is (N, Z), if any.
    """

    sample: Sample
    period: Array
    place: Array
    start: Array | None
    instruments: Array | None
    counts: dict[str, int]

    @classmethod
    def of(cls, sales: pd.DataFrame, spec: Panel) -> "Changes":
        """The period always has effects, whether or not they are listed."""
        spec = spec.model_copy(update={"effects": [*spec.places, spec.period]})
        sample = Sample.of(sales, sales[spec.amenity].to_numpy(float), spec, spec.cluster or spec.places[0])
        effects, period = sample.design.effects, sales[spec.period].to_numpy(float)
        if not (pd.Series(sample.amenity).groupby(effects[0]).transform("first") != sample.amenity).any():
            raise ModelError(
                f"The amenity {spec.amenity} never changes within a {spec.places[0]}, so changes say nothing about it. "
                "Use coarser effects, or model: boundary."
            )
        names = spec.instruments.get(spec.amenity)
        places = [*effects[:-1], sample.clusters]
        start = None if names else starting_dates(sample.amenity, period, places)

        counts = {"All sales": len(sales)}
        kept = np.ones(len(sales), bool)
        if start is not None:
            kept = comparable(sample.amenity, effects)
            counts["With an unexposed sale in their place and in their period"] = int(kept.sum())
        kept[kept] = sample.design.rows(kept).without_singletons()
        counts["Not alone in any effect (not singletons)"] = int(kept.sum())
        if not kept.any():
            raise ModelError(f"No {spec.places[0]} is seen twice, so there is no change to use. Use coarser effects.")
        return cls(
            sample.only(kept),
            period[kept],
            effects[0][kept],
            None if start is None else start[kept],
            sales.loc[kept, names].to_numpy(float) if names else None,
            counts,
        )

    def regress(self) -> tuple[Estimates, FirstStage | None, list[tuple]]:
        """The slope in log price for one unit, any first stage, and any effects by periods since the start."""
        sample = self.sample
        if self.instruments is not None:
            amenity = pd.DataFrame({"amenity": sample.amenity})
            return (*instrumented(sample.design, sample.log_price, amenity, self.instruments), [])
        if self.start is not None:
            mean, lags = Events(sample, self.period, self.start).effects()
            return mean, None, lags
        return sample.regress(), None, []

    def with_shifting_gradient(self) -> "Changes":
        """The same, where a place's first level of the amenity has its own price in each period (Kuminoff and Pope)."""
        order = np.argsort(self.period, kind="stable")
        first = np.empty(len(order))
        first[order] = pd.Series(self.sample.amenity[order]).groupby(self.place[order]).transform("first")
        terms = first[:, None] * (self.period[:, None] == np.unique(self.period)[1:])
        return replace(self, sample=replace(self.sample, design=self.sample.design.with_controls(terms)))


def fit_panel(inputs: Inputs, spec: Panel, bads: list[str]) -> PanelFit:
    """The slope, beside the cross-section on the same sales, with any event study or first stage."""
    changes, subject = Changes.of(inputs.tables["sales"], spec), f"slope_{spec.amenity}"
    sample = changes.sample
    warnings = sample.cluster_warnings(subject)
    fit, first_stage, lags = changes.regress()
    warnings += sign_warnings(spec.amenity, fit.slope(), bads)
    if not first_stage:
        warnings += effective_cluster_warnings(sample.design.effective_clusters(sample.amenity), subject)

    p_values, leads = {}, list[tuple]()
    trends = None if changes.start is None else Events(sample, changes.period, changes.start).earlier_trends()
    if trends:
        p_values[EARLIER_TRENDS], leads = trends
        if p_values[EARLIER_TRENDS] < CHECK_LEVEL:
            text = "Prices in the exposed places were already moving apart from the rest before the exposure began."
            warnings.append(warn("earlier_trends", subject, text))
    elif first_stage:
        warnings += instrument_warnings(spec.amenity, first_stage)
    else:
        why = (
            f"Nothing here can test whether prices would have moved alike without the changes in {spec.amenity}. "
            "That takes an outside instrument, or a yes-or-no exposure that starts once for a whole place of effects, "
            "after two or more periods."
        )
        warnings.append(warn("unchecked_design", subject, why))

    cross_section = None
    with suppress(ModelError):
        cross_section = sample.regress(replace(sample.design, effects=[codes(pd.Series(changes.period))])).slope()
    mean_amenity = sample.amenity.mean() if changes.start is None else None  # a yes-or-no amenity has no elasticity
    rows = [(since, *astuple(effect)) for since, effect in (*leads, *lags)]
    return PanelFit(
        **reported(spec.amenity, fit, mean_amenity),
        observations=len(sample.rows),
        cross_section=cross_section,
        sample=pd.DataFrame({"step": list(changes.counts), "sales": list(changes.counts.values())}),
        checks=checks_table(p_values),
        events=pd.DataFrame(rows, columns=["periods", "effect", "std_error", "lower", "upper"]) if rows else None,
        first_stage=first_stage,
        warnings=warnings,
    )
