"""Warn when a join loses a large share of the households, sales or points, and nothing explains it.

A file that covers more ground than the study is no mistake. So rows that lie outside the boundaries, that a filter
removes, or that are unmatched on only one side of a join, get only a note.
"""

import pandas as pd

from tiebout.errors import listing
from tiebout.tables.columns import at
from tiebout.tables.joining.spellings import among, code_key, filtered_out, unmatched
from tiebout.warnings import DATA, Notes, warn

LARGE_SHARE = 0.1
_MOST = 0.5  # parts on the study's edge may well lose a smaller share than this to places outside it
_ROUNDING = 0.02  # in a sum of many printed shares
_TRACT_DIGITS = 10  # the fewest in a tract's code, once it has lost its zero
VINTAGES = "The codes may be of different vintages, such as the tracts of 2010 and of 2020. Use files of one vintage."
WRONG_DIRECTION = (
    "Each share must be the fraction of the part's households that is in the community, so use the crosswalk for the "
    "other direction, or its other column of shares."
)


def warn_if_large(share: float, text: str, notes: Notes) -> None:
    if share >= LARGE_SHARE:
        notes.append(warn("households_lost", DATA, text))


def adds_up_by_community(crosswalk: pd.DataFrame) -> bool:
    """Whether the shares add up to one in nearly every community, as those for the opposite direction do."""
    shares = pd.to_numeric(crosswalk["share"], errors="coerce").groupby(crosswalk["community"])
    is_whole = (shares.sum() - 1).abs() <= _ROUNDING
    return bool(is_whole.mean() >= 0.9 and (is_whole & (shares.size() > 1)).sum() >= 2)


def check_shares(parts: pd.DataFrame, crosswalk: pd.DataFrame, notes: Notes, *, filtered: bool) -> None:
    """Warn if the shares leave out much of the parts that the crosswalk lists, unless it was `filtered`."""
    totals = parts["part"].map(crosswalk.groupby("part")["share"].sum())
    lost = (parts["households"] * (1 - totals).clip(lower=0)).sum()
    listed = parts["households"][totals.notna()].sum()
    loss = f"{lost:,.0f} of {listed:,.0f} households ({lost / listed:.0%}) are left out"
    if lost > _ROUNDING * listed and adds_up_by_community(crosswalk):
        text = f"The shares in {at(crosswalk)} add up by community and not by part, so {loss}. {WRONG_DIRECTION}"
        notes.append(warn("households_lost", DATA, text))
    elif lost > _MOST * listed and not filtered:
        text = (
            f"The shares in {at(crosswalk)} add up to far less than one for each part, so {loss}. If they live outside "
            "the study, give them rows with the community [not in a place]. Otherwise, correct the shares."
        )
        notes.append(warn("households_lost", DATA, text))


def check_vintages(parts: pd.DataFrame, other: pd.DataFrame, notes: Notes) -> None:
    """Warn if the parts, and the `other` table that places them, each have many codes that the other lacks."""
    is_absent = ~among(parts["part"], other["part"])
    if not is_absent.any():
        return
    is_known = among(other["part"], parts["part"])
    is_near = _is_renumbered(other["part"], parts["part"][is_absent])
    if "community" in other:
        is_near |= other["community"].isin(other["community"][is_known].unique())
    spare = _unexplained(other["part"][is_near], parts)
    # Only as many parts as the other table has codes for can have been lost. The rest may lie elsewhere.
    n_lost = min(len(spare), is_absent.sum())
    households = pd.to_numeric(parts.get("households", pd.Series(1, parts.index)), errors="coerce")
    lost = households[is_absent].sum()
    if lost > 0:
        lost_nearby = lost * n_lost / is_absent.sum()
        text = (
            f"{lost / households.sum():.0%} of the households in {at(parts)} are left out, because it and {at(other)} "
            f"each have codes that the other lacks. Only the first has {listing(parts['part'][is_absent], 4)}, and "
            f"only the second has {listing(spare, 4)}. {VINTAGES}"
        )
        warn_if_large(lost_nearby / (lost_nearby + households[~is_absent].sum()), text, notes)


def check_codes_of_rows(rows: pd.DataFrame, parts: pd.DataFrame, n_placed: int, notes: Notes) -> None:
    """Warn if many sales or points have the codes of tracts that are not among the parts, but resemble theirs."""
    if n_placed == len(rows):
        return
    spare = pd.Series(_unexplained(rows["part"], parts), dtype="str")
    spare = spare[_is_renumbered(spare, parts["part"])]
    n_lost = rows["part"].isin(spare).sum()
    if n_lost:
        share = n_lost / (n_lost + n_placed)
        text = (
            f"{share:.0%} of the rows of {at(rows)} in the study's area are left out, because {at(parts)} lacks their "
            f"codes. They are {listing(spare, 4)}. {VINTAGES}"
        )
        warn_if_large(share, text, notes)


def check_blank_places(rows: pd.DataFrame, columns: list[str], what: str, notes: Notes) -> None:
    """Warn if many rows have an empty cell in the `columns` that place them. Households count by their number."""
    is_blank = rows[columns].isna().any(axis=1)
    if not is_blank.any():
        return
    weights = rows["households"] if what == "households" else pd.Series(1, rows.index)
    origin = rows.attrs.get("origins", {}).get(columns[0])
    if origin:  # the columns were joined from a second file, which may cover less ground
        _, row_in_file = origin
        weights = weights * rows.index.map(row_in_file).notna()
    share = weights[is_blank].sum() / max(weights.sum(), 1)
    text = (
        f"{share:.0%} of the {what} in {at(rows)} are left out, because they have no {' or '.join(columns)}. Fill in "
        f"{at(rows, is_blank & (weights > 0), columns[0])}, or leave them out with drop_missing: [{columns[0]}]."
    )
    warn_if_large(share, text, notes)


def _unexplained(codes: pd.Series, parts: pd.DataFrame) -> list[str]:
    """The distinct codes that are not among the parts, and that no filter removed from them."""
    spare = unmatched(codes, parts["part"])
    removed = filtered_out(parts) if spare else set()
    return [code for code in spare if code_key(code) not in removed]


def _is_renumbered(codes: pd.Series, others: pd.Series) -> pd.Series:
    """Whether each is a tract's code that differs from one of `others` only in the suffix, as when a tract is split."""
    stems, other_stems = (column.str.replace(r"^.*US|\.0+$", "", regex=True).str[:-2] for column in (codes, others))
    return (codes.str.len() >= _TRACT_DIGITS) & stems.str.lstrip("0").isin(other_stems.str.lstrip("0").unique())
