"""Real tracts of 2000 around San Francisco and Sacramento, with the monitors of ozone. Nothing is simulated."""

import numpy as np

from tiebout.sources.california import ozone_monitors
from tiebout.sources.census_tracts import incomes_of, read_tracts, successors_means
from tiebout.sources.common import Built, Request

SAN_JOAQUIN = 77  # a county that the paper leaves out
SACRAMENTO = [17, 61, 67]  # El Dorado, Placer and Sacramento, the counties of its metropolitan area


def build(request: Request) -> Built:
    files = request.files
    tracts = read_tracts(files["san_francisco_tracts_2000"], 2000)
    tracts = tracts[tracts["county"] != SAN_JOAQUIN]
    parts = successors_means(tracts.index, files["san_francisco_links"], files["california_tracts_2011"]).assign(
        households=tracts["hh_00"],
        owners=tracts["ohu_00"],
        value=tracts["mhval_00"].where(tracts["mhval_00"] > 0),
        group=np.where(tracts["county"].isin(SACRAMENTO), "Sacramento", "Elsewhere"),
    )
    monitors = ozone_monitors(files["ozone_monitors"], ozone=[1999, 2000, 2001])
    monitors["ozone"] *= 1000
    return Built(tables={"tracts": parts.reset_index(), "incomes": incomes_of(tracts, 2000), "monitors": monitors})
