"""The vertical model itself: who lives where, at which prices and public goods."""
