"""The designs' estimators, and the checks of what each assumes."""
