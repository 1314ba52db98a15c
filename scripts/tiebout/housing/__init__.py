"""Housing prices and housing demand."""
