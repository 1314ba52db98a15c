"""A folder for each paper: its own tables and figures beside ours, and its findings on real data."""
