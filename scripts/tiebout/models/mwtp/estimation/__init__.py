"""Both stages of Bishop and Timmins's estimator."""
