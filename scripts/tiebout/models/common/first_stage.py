"""The table of a first stage, for any model that takes outside instruments."""

import pandas as pd

from tiebout.exhibits.numbers import labelled
from tiebout.exhibits.pieces import Table
from tiebout.inference.instruments import STRONG_F, FirstStage


def first_stage_table(name: str, amenity: str, instruments: list[str], stage: FirstStage) -> Table:
    """How far the instruments of specification `name` move the amenity."""
    frame = pd.DataFrame({"instrument": instruments, "coefficient": stage.coefficients, "std_error": stage.errors})
    frame = frame.assign(effective_f=stage.effective_f)
    headings = {"instrument": "Instrument", "coefficient": f"Change in {amenity}", "std_error": "Std. error"}
    interval = "Anderson and Rubin's, which allows for that" if stage.is_weak else "the usual one"
    note = (
        f"The effective F is {stage.effective_f:.1f}, which is {'below' if stage.is_weak else 'above'} the {STRONG_F} "
        f"that marks a strong instrument. So the slope's interval is {interval}. No test can show that an instrument "
        "has no other effect on prices."
    )
    return Table(f"first_stage_{name}", f"The first stage of {name}", frame, note, labelled(frame, headings))
