"""All of this package's compiled entry points. Importing this module fills their cache."""

from tiebout.models.horizontal.edges import a_range, enter, extremes
from tiebout.models.horizontal.mixing import mixing
from tiebout.models.horizontal.sampler import sample

__all__ = ["a_range", "enter", "extremes", "mixing", "sample"]
