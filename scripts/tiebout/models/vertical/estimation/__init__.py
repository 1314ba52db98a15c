"""The vertical model's estimators."""
