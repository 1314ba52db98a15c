"""The hedonic benchmark: a regression of log price on the amenities, across communities."""
