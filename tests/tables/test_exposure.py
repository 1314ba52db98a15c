"""Monitored amenities where there are no sales."""

import pandas as pd
import pytest

from helpers import load_tables, write_study
from tiebout.errors import InputError
from tiebout.study.loading import load_study

MONITORS = pd.DataFrame({"latitude": [40.0, 40.2], "longitude": -100.0, "smog": [1.0, 5.0]})
KEYS = {"exposure": {"smog": "nearest"}, "amenities": ["smog"], "specifications": {}}


def exposed(folder, tables):
    return load_tables(load_study(write_study(folder, tables, **KEYS)), folder)


def test_communities_average_their_parts_readings(tmp_path):
    parts = pd.DataFrame({"part": list("abcd"), "community": list("XXYY"), "households": [300, 100, 50, 50]})
    parts = parts.assign(latitude=[40.01, 40.19, 40.15, None], longitude=[-100, -100, -100, None])
    communities = exposed(tmp_path, {"parts": parts, "monitors": MONITORS}).communities
    assert communities.set_index("community")["smog"].to_dict() == {"X": 2.0, "Y": 5.0}


def test_communities_take_the_reading_at_their_own_coordinates(tmp_path):
    towns = pd.DataFrame(
        {"community": list("XYZ"), "households": 100, "latitude": [40.01, 40.19, 40.3], "longitude": -100.0}
    )
    communities = exposed(tmp_path, {"communities": towns, "monitors": MONITORS}).communities
    assert list(communities["smog"]) == [1.0, 5.0, 5.0]
    with pytest.raises(InputError, match="no column 'latitude'"):
        exposed(tmp_path, {"communities": towns.drop(columns="latitude"), "monitors": MONITORS})
