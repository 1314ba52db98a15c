"""Anchors: the slopes of price that a design, the benchmark or the user gives to a sorting model."""
