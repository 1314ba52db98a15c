"""Whom a policy reaches, for a model that values it by community."""

from dataclasses import replace

from tiebout.models.common.cross_check import CrossCheck
from tiebout.models.common.reach import Reach
from tiebout.models.common.results import Valued


def reach_of_communities(value: Valued, check: CrossCheck) -> Reach | None:
    """Prices change as the model says at its first supply elasticity, or else take up the whole gain."""
    homes = check.homes
    if homes is None or value.mean is None or value.communities is None:
        return None
    mean, rows = value.mean, value.communities.drop_duplicates("community").set_index("community")
    rows = rows.reindex(homes["community"]).set_axis(homes.index)
    share = homes["reached"].where(homes["reached"] > 0, 1)
    own = (rows["wtp_ge" if mean.after_vote else "wtp_pe"] / share).where(homes["reached"] > 0, 0)
    prices_adjust = "price_after" in rows and rows["price_after"].notna().all()
    change = (rows["price_after"] / rows["price_before"] - 1) / share if prices_adjust else own / homes["rent"]
    whole = mean.households or homes["households"].sum()
    found = Reach.of(homes.assign(wtp=own, price_change=change), whole * mean.lower, whole * mean.upper)
    # Some models also give a value to households elsewhere, or none to a community that they leave out.
    wtp = whole * mean.wtp / found.households if found.households else 0.0
    is_part = homes["reached"].between(0, 1, inclusive="neither").any()
    alike = ["In a community that is reached in part, those homes are taken to be like the rest."] if is_part else []
    return replace(found, wtp=wtp, year=check.year, notes=[*check.notes, *alike], prices_adjust=prices_adjust)
