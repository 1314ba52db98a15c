"""All of this package's compiled entry points. Importing this module fills their cache."""

from tiebout.models.horizontal.regions.edges import a_range, extremes, move_inside
from tiebout.models.horizontal.regions.mixing import mixing
from tiebout.models.horizontal.regions.sampler import sample

__all__ = ["a_range", "extremes", "mixing", "move_inside", "sample"]
