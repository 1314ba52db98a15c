"""The horizontal models' figures, and Kuminoff's worked example."""
