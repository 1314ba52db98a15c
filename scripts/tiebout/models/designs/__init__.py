"""Research designs: houses across a border, changes over time, and outside instruments (docs/designs.md)."""
