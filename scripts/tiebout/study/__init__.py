"""The study file: reading it, checking it against its tables, and planning its tasks."""
