"""Without an intercept, the first amenity's origin is that of the public good, which must be positive."""

from collections.abc import Iterable

import pandas as pd

from tiebout.caveats import Caveat, grave
from tiebout.models.vertical.settings import Vertical


def origin_warnings(spec: Vertical, communities: pd.DataFrame, subjects: Iterable[str]) -> list[Caveat]:
    first = spec.amenities[0]
    if spec.has_intercept or not (count := int((communities[first] < 0).sum())):
        return []
    text = (
        f"The first amenity, {first}, is negative in {count} of the {len(communities)} communities, and the public "
        "good must be positive. The other weights then stand in for a constant, and can change sign. Add "
        "intercept: true to the specification."
    )
    return [grave("negative_first_amenity", subject, text) for subject in subjects]
