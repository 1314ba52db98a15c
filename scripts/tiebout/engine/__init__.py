"""Plan, cache and run stages as jobs. Nothing here knows any economics."""
