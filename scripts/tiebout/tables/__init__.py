"""Reading, checking and matching a study's tables."""
