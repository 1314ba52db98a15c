"""Build communities from smaller parts, such as tracts, and from points, such as schools (docs/geography.md).

Start at `building.Builder`. A *piece* is what one part has in one community, and its *share* is the fraction of the
part's households that live there.
"""
