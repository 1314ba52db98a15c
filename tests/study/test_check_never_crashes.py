"""Whatever a study's tables hold or lack, `tiebout check` ends in a list of problems and never in a traceback."""

import numpy as np
import pandas as pd
import pytest
import yaml

from tiebout.errors import InputError
from tiebout.models.mwtp import needs as mwtp_needs
from tiebout.study.checkup import check_file
from tiebout.study.families import MODELS

SEEDS = range(8 * len(MODELS))
TOWNS = [f"Town {letter}" for letter in "ABCDEFGHIJKL"]
# Each model's keys, and the tables that it needs. A model that is not listed is tried with no keys.
SORTING = ("communities", "incomes", "housing")
TRIALS = {
    "voting": ({"conditions": "both"}, SORTING),
    "mwtp": ({"amenity": "smog", "controls": "log(sqft)"}, ("sales",)),
    "panel": ({"amenity": "smog", "effects": ["community", "year"]}, ("sales",)),
    "boundary": ({"amenity": "school"}, ("sales", "communities")),
    "dual_market": ({}, (*SORTING, "households", "wages", "commutes")),
}


def crossed(**levels):
    return pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)


def sound_tables(generator):
    """One of every table, in any of its layouts, with nothing wrong."""

    def filled(frame, **typical):
        return frame.assign(**{name: size * generator.uniform(0.8, 1.2, len(frame)) for name, size in typical.items()})

    def placed(frame):
        north, east = generator.uniform(0, 0.5, (2, len(frame)))
        return frame.assign(latitude=34 + north, longitude=east - 118)

    def one_of(*layouts):
        return layouts[generator.integers(len(layouts))]

    def distribution(column, size, place):
        quantiles = crossed(**place, quantile=[0.25, 0.5, 0.75])
        brackets = crossed(**place, lower=size * np.arange(4) / 2)
        brackets["upper"] = (brackets["lower"] + size / 2).where(brackets["lower"] < 1.5 * size)
        amounts = size * 4 * quantiles["quantile"] ** 2 * generator.uniform(0.8, 1.2, len(quantiles))
        return one_of(quantiles.assign(**{column: amounts}), filled(brackets, households=100))

    towns = {"community": TOWNS}
    links = pd.DataFrame({"part": [f"P{number}" for number in range(36)], "community": TOWNS * 3})
    place = one_of(towns, towns, towns, {"part": links["part"]})
    communities = filled(crossed(**towns), households=900, school=50, smog=9, spending=2000, tax_rate=0.01, price=1)
    communities = placed(communities).assign(group=["north", "south"] * 6)
    parts = placed(filled(links, households=300, value=2e5, owners=200, sqft=1500, school=50, smog=9))
    sales = placed(filled(crossed(**place, year=[2019, 2020] * 3), price=2e5, sqft=1500, smog=9, weight=1))
    jobs = {"workplace": ["Mill", "Port"], "occupation": ["clerk"]}
    return {
        "communities": one_of(communities, communities.drop(columns="price")),
        "parts": one_of(parts, parts[["part", "community", "households"]]),
        "crosswalk": links.assign(share=1.0),
        "points": placed(filled(links.rename(columns={"part": "point"}), school=50, weight=1)),
        "incomes": one_of(distribution("income", 5e4, place), filled(crossed(**place), income=5e4, weight=1)),
        "nonwage_incomes": distribution("income", 5e3, towns),
        "housing": one_of(distribution("rent", 1e4, place), distribution("value", 2e5, place)),
        "sales": sales.assign(house=range(len(sales))),
        "housing_stock": filled(crossed(**towns, characteristic=["sqft"], lower=[0, 1500]), households=100),
        "monitors": placed(filled(crossed(year=[2019, 2020] * 2), smog=9)),
        "households": filled(crossed(**towns, **jobs, income=[1e3, 9e3]), households=50, wage=4e4),
        "wages": filled(crossed(**jobs), wage=4e4),
        "commutes": filled(crossed(**towns, workplace=jobs["workplace"]), commute=20),
    }


def damaged(frame, generator):
    """The table with one column absent, empty, of text or of zeros, in every row or in one."""
    column = generator.choice(frame.columns)
    harm = generator.choice(["absent", "absent", "", "", "some text", "0"])
    if harm == "absent":
        return frame.drop(columns=column)
    rows = np.arange(len(frame)) == 0 if generator.random() < 0.3 else np.ones(len(frame), bool)
    return frame.assign(**{column: frame[column].astype(object).mask(rows, str(harm))})


def random_study(seed, folder):
    """Write a study of one model, with most of the tables that it needs and some others, of which few are damaged."""
    generator = np.random.default_rng(seed)
    model = list(MODELS)[seed % len(MODELS)]
    keys, needed = TRIALS.get(model, ({}, SORTING))
    tables = sound_tables(generator)
    if any("part" in tables[name] for name in needed):
        needed = (*needed, "parts")
    tables = {name: frame for name, frame in tables.items() if generator.random() < (0.93 if name in needed else 0.25)}
    for name in generator.permutation(list(tables))[: generator.integers(3)]:
        tables[name] = damaged(tables[name], generator)
    data = {}
    for name, frame in tables.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
        data[name] = {"file": f"{name}.csv", "drop_unmatched": bool(generator.random() < 0.15)}
    if "points" in data:
        data["points"] = {"schools": data["points"]}
    if "incomes" in data and "weight" in tables["incomes"]:
        data["incomes"]["means"] = bool(generator.random() < 0.7)
    study = {"name": "trial", "data": data, "amenities": ["school", "smog"], "bads": ["smog"]}
    optional = {
        "specifications": (0.9, {"only": {"model": model} | keys}),
        "scenarios": (0.5, {"cleaner": {"specification": "only", "change": {"smog": {"scale": 0.9}}}}),
        "hedonic": (0.8, {"formula": "log(price) ~ log(sqft)"}),
        "exposure": (0.8 * ("monitors" in data), {"smog": {"years": str(generator.choice(["average", "matched"]))}}),
        "derive": (0.1, {"budget": "spending * households"}),
    }
    study |= {key: value for key, (chance, value) in optional.items() if generator.random() < chance}
    path = folder / "study.yaml"
    path.write_text(yaml.safe_dump(study))
    return path


def passes_check(seed, folder):
    try:
        return not check_file(random_study(seed, folder)).problems
    except InputError:
        return False
    except Exception as error:
        error.add_note(f"The seed is {seed}, and its study is in {folder}.")
        raise


@pytest.mark.slow
def test_check_never_ends_in_a_traceback(tmp_path):
    passed = [passes_check(seed, tmp_path) for seed in SEEDS]
    assert 0.05 < np.mean(passed) < 0.95  # the studies reach the last steps too


@pytest.mark.slow
def test_the_studies_expose_a_model_that_takes_its_table_for_granted(tmp_path, monkeypatch):
    guarded = mwtp_needs.specification_needs
    monkeypatch.setattr(
        mwtp_needs, "specification_needs", lambda name, spec, tables: guarded(name, spec, {"sales": tables["sales"]})
    )
    without_sales = (seed for seed in range(500) if "sales.csv" not in random_study(seed, tmp_path).read_text())
    with pytest.raises(KeyError, match="sales"):
        [passes_check(seed, tmp_path) for seed in without_sales]
