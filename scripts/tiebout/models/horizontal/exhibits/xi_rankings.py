"""Whether the vertical and the horizontal models rank communities alike by their unobserved good."""

from collections.abc import Mapping

import pandas as pd

from tiebout.engine.running import Finished
from tiebout.exhibits.numbers import labelled
from tiebout.exhibits.pieces import Table, warnings_by_specification
from tiebout.models.horizontal.exhibits.figures import first_vertical_fit
from tiebout.models.horizontal.results import SharedTastes


def xi_rankings(tastes: Mapping[str, SharedTastes], finished: Finished) -> list[Table]:
    """A table of how far each specification's ranks of xi are from a vertical model's, if the study has one."""
    found = first_vertical_fit(finished)
    if found is None:
        return []
    name, fit = found
    goods = fit.goods.set_index("community")
    columns = {}
    for other, shared in tastes.items():
        pair = pd.concat([goods["g"] - goods["amenity_index"], shared.goods.set_index("community")["good_xi"]], axis=1)
        if pair.notna().all(axis=None):  # another variant may have other communities
            ranks = pair.rank()
            gaps = (ranks.iloc[:, 0] - ranks.iloc[:, 1]).abs()
            columns[other] = [gaps.mean(), gaps.max(), ranks.corr().iloc[0, 1]]
    if not columns:
        return []
    frame = pd.DataFrame({"measure": ["mean difference in rank", "greatest difference", "rank correlation"]} | columns)
    note = (
        f"Against specification {name}, whose unobserved good is g less the index of amenities. Unrelated rankings "
        f"would differ by about {len(goods) / 3:.0f} places."
    )
    shown = labelled(frame, {"measure": "Measure"} | {other: other for other in columns})
    warnings = warnings_by_specification({name: fit, **{other: tastes[other] for other in columns}})
    return [Table("xi_rankings", "The two models' rankings of xi", frame, note, shown, warnings)]
