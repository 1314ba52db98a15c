"""The vertical sorting model: everyone ranks communities alike."""
