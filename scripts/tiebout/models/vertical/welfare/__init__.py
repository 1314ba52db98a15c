"""What a policy is worth in the vertical model."""
