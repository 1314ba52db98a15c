"""Hedonic functions of marginal willingness to pay (Bishop and Timmins)."""
