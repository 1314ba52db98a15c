"""Reading and checking studies and their tables."""
