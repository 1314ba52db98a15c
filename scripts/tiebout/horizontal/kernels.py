"""All of this package's compiled entry points. Importing this module fills their cache."""

from tiebout.horizontal.edges import a_range, search
from tiebout.horizontal.mixing import mixing
from tiebout.horizontal.sampler import sample

__all__ = ["a_range", "mixing", "sample", "search"]
