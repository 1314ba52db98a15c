"""Monte Carlo trials of what the estimators assume away."""
