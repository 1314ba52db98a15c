"""Tell a code from a quantity by its name. Planning uses this, so it imports no numerical library."""

import re

AREAS = "county|cnty|state|zone|region|district|ward|borough|tract|puma|cbsa|msa|taz"
_SURELY_A_CODE = re.compile(
    rf"(?i)(.*[_. ])?(code|fips|geoid|id|zip|zipcode)|({AREAS})[_. ]?(fp|fips|code|id|no|num|number)?\d*"
)


def is_named_as_code(name: str) -> bool:
    """Whether a column's name, such as county_fips or zone, leaves no doubt that it holds codes."""
    return bool(_SURELY_A_CODE.fullmatch(name))
