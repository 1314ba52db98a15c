"""Match the tables' rows to each other and to the communities."""
