"""Research designs: houses across a border, changes over time, and outside instruments (docs/methods/designs.md)."""
