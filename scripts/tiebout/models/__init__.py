"""One package for each family of models, and what they share. `protocol.py` says what a family provides."""
