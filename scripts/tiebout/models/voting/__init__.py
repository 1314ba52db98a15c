"""Majority rule in the vertical model (Epple, Romer and Sieg)."""
