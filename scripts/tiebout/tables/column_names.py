"""What a column's name alone says about its contents."""

import re

AREAS = "county|cnty|state|zone|region|district|ward|borough|tract|puma|cbsa|msa|taz"
_SURELY_A_CODE = re.compile(
    rf"(?i)(.*[_. ])?(code|fips|geoid|id|zip|zipcode)|({AREAS})[_. ]?(fp|fips|code|id|no|num|number)?\d*"
)
_PLACE = re.compile(
    rf"(?i)community|part|(.*[_ ])?({AREAS}|site|town|city|commune|municipality|zip|post|neighbou?rhood|street)"
    r"[_ ]?(code|id|name|fips)?"
)


def is_named_as_place(name: str) -> bool:
    return bool(_PLACE.fullmatch(name))


def is_named_as_code(name: str) -> bool:
    """Whether a column's name, such as county_fips or zone, leaves no doubt that it holds codes."""
    return bool(_SURELY_A_CODE.fullmatch(name))
