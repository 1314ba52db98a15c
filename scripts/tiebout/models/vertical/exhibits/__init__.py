"""The vertical model's tables, figures and findings."""
