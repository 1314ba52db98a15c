"""How well the horizontal model finds rho and mean MWTP, with the true xi and with an estimated one."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tiebout.data.published import Published
from tiebout.data.settings import Horizontal
from tiebout.data.tables import checked_tables
from tiebout.experiments.summary import area_of, holds_truth
from tiebout.horizontal.common_tastes import CommonTastes
from tiebout.horizontal.partition import Partition
from tiebout.horizontal.simulate import random_market
from tiebout.horizontal.summary import summarise as summarise_partition
from tiebout.preferences import Preferences
from tiebout.records import Record

COMMUNITIES = 60
RHOS = (-0.005, -0.013, -0.03)
DESIGNS = {"true xi": {"xi": "true_xi"}, "estimated xi": {}, "estimated xi, control function": {"endogenous": "school"}}


def replicate(number: int, seed: int, published: Published) -> Iterator[dict]:
    demand = published.numbers("kuminoff", "Table II")["2sls"].to_dict()
    preferences = Preferences(rho=RHOS[number % len(RHOS)], **demand)
    tables, true_mwtp = random_market(preferences, COMMUNITIES, np.random.default_rng([seed, number]))
    for design, keys in DESIGNS.items():
        spec = {"model": "horizontal", "subgroup": "retired", "fixed": demand} | keys
        study, area = area_of(tables, amenities=["school", "air"], specifications={"h": spec})
        settings, clean = Horizontal(**study.specifications["h"].model_dump()), checked_tables(study, dict(tables), [])
        tastes = CommonTastes(clean, area, settings, [], seed).estimate()
        partition = Partition(clean, area.incomes, tastes, settings, seed)
        result = summarise_partition(partition, partition.run_all(100))
        yield {"design": design, "quantity": "rho", "truth": preferences.rho, "uniform": tastes.facts["values"]["rho"]}
        for row, truth in zip(result.tables["bounds"].to_dict("records"), true_mwtp[:2]):
            found = {key: row[key] for key in ("lower", "uniform", "upper")}
            yield {"design": design, "quantity": f"mean MWTP, {row['amenity']}", "truth": truth} | found


def summarise(rows: pd.DataFrame, published: Published) -> Record:
    rows = rows.assign(
        error=rows["uniform"] / rows["truth"] - 1,
        inside=holds_truth(rows),
    )
    measures = {"bias_rate": ("error", "mean"), "worst_error_rate": ("error", lambda x: x.abs().max())}
    table = rows.groupby(["design", "quantity"], sort=False).agg(
        **measures, bounds_coverage=("inside", "mean"), economies=("error", "size")
    )
    note = (
        f"{COMMUNITIES} communities, with rho in turn {', '.join(map(str, RHOS))}, and default caps. Errors are "
        "relative to "
        "the truth; MWTP assumes uniform preferences in each region. Coverage is how often the bounds hold the "
        "true mean."
    )
    return Record(
        {"accuracy": table.reset_index()}, {"accuracy": {"title": "Accuracy of the horizontal model", "note": note}}
    )
