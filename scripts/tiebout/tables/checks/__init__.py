"""What each table must hold, and values that are spelled correctly and still cannot be right."""
