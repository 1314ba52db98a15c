import json
import warnings

import numpy as np
import pandas as pd

import tiebout

warnings.simplefilter("ignore", UserWarning)
tables = tiebout.simulate(30, noise=0.1, seed=1).tables
tables["communities"]["spending"] = 500 * tables["communities"]["school"]
year = np.arange(4000) % 2
parks = (1 + 0.5 * np.random.default_rng(0).standard_normal(4000)) / (0.5 + year)
tables["sales"] = pd.DataFrame(
    {"year": year, "parks": parks, "price": 20 * (50 + 2 * parks + (0.2 + year) * parks**2 / 2)}
)
specifications = {
    "two_stage": {"estimator": "gmm", "fixed": {"eta": -0.3}},
    "joint": {"weights": "pooled"},
    "voting": {"conditions": "both", "amenities": ["spending", "smog"]},
    "horizontal": {"income_bins": 2, "fixed": {"rho": -0.02}},
    "mwtp": {"amenity": "parks", "market": "year", "gradient": "quadratic"},
}
found = {}
for model, keys in specifications.items():
    used = {name: table for name, table in tables.items() if (name == "sales") == (model == "mwtp")}
    fit = tiebout.estimate(used, {"model": model} | keys, amenities=["school", "smog"], bads=["smog"])
    change = {"parks" if model == "mwtp" else "smog": {"scale": 0.99}}
    policy = {"transfer": {"add": 0.01}} if model == "voting" else {"change": change}
    gains = tiebout.value(fit, **policy, supply_elasticity=2)
    assert all(isinstance(text, str) for text in fit.warnings)
    columns = {name: list(table) for name, table in (fit.tables | {"value": gains}).items()}
    found[model] = {"status": fit.status, "wtp": float(gains["wtp_pe"].median()), "columns": columns}
try:
    tiebout.estimate(tables, {"model": "none"})
except tiebout.InputError as error:
    assert isinstance(error, tiebout.TieboutError) and error.problems
print(json.dumps(found))
