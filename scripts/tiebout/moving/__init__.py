"""General equilibrium for weighted households who pay to move. It knows no family of models."""
