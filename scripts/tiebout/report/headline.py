"""The files at the top of a study's results, whose columns are a fixed interface."""

import pandas as pd

from tiebout.report.stages import Stages

COLUMNS = {
    "prices": ["community", "price"],
    "estimates": ["specification", "parameter", "estimate", "std_error", "status"],
    "welfare": ["scenario", "supply_elasticity", "community", "price_before", "price_after", "wtp_pe", "wtp_ge"],
    "mwtp_bounds": ["specification", "amenity", "lower", "uniform", "upper"],
}
_SOURCES = {
    "prices": ("prices", ""),
    "estimates": ("estimates", "specification"),
    "welfare": ("communities", "scenario"),
    "mwtp_bounds": ("bounds", "specification"),
}


def headline_table(name: str, stages: Stages) -> pd.DataFrame:
    """`stages` holds just the records that go into this file."""
    table, label = _SOURCES[name]
    parts = []
    for key, record in stages.items():
        if table in record.tables:
            part = record.tables[table].assign(**({label: key.rpartition("/")[2]} if label else {}))
            if name == "estimates" and (intervals := stages.bootstrap(key.rpartition("/")[2], record)):
                part = part.merge(intervals.tables["intervals"], on="parameter")
            if name == "estimates":
                part["warning"] = [
                    " ".join(item.text for item in record.warnings if item.subject == parameter)
                    for parameter in part["parameter"]
                ]
            parts.append(part.assign(status=record.facts["status"]) if name in ("welfare", "mwtp_bounds") else part)
    frame = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return frame.reindex(columns=list(dict.fromkeys([*COLUMNS[name], *frame.columns])))
