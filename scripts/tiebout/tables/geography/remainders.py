"""Labels that publishers give to the land that is in no community, and which must not become one."""

import pandas as pd

from tiebout.warnings import DATA, Notes, warn

# Geocorr's label, and the Census's.
_SURELY = r"(?i)[\[(]?not in (a|an|any) .*|(school district|county subdivisions?) not defined.*"
_PERHAPS = r"(?i)[\[(]?(unincorporated( areas?)?|remainder|balance|unassigned|unknown|none|n/a|9999[79]|9999999)[\])]?"


def is_remainder(community: pd.Series) -> pd.Series:
    """Whether each name surely says that its row is in no community."""
    return community.astype("str").str.fullmatch(_SURELY)


def check_for_remainders(placed: pd.DataFrame, file: str, notes: Notes) -> None:
    """Warn of each community of the `placed` pieces whose name may say the same. `file` gave the names."""
    suspect = placed[placed["community"].astype("str").str.fullmatch(_PERHAPS)]
    for name, households in suspect.groupby("community")["households"].sum().items():
        text = (
            f"'{name}' in {file} is taken as one community of {households:,.0f} households, but may stand for land "
            f'that is in none. If so, give that file where: {{community: {{exclude: ["{name}"]}}}}. If it is a '
            "community, give it another name with rename."
        )
        notes.append(warn("doubtful_join", DATA, text))
