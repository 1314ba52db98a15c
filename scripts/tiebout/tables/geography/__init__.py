"""Build communities from smaller parts, such as tracts, and from points, such as schools."""
