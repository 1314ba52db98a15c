"""Users' formulas: what they may hold, and the regressors that they make."""
