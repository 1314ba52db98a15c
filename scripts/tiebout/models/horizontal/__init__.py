"""Horizontal and dual-market sorting: households weigh the goods differently, and may choose where to work."""
