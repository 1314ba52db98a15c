"""Tables, figures and findings, and how they are written to files."""
