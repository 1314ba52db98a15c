"""What a policy is worth in the horizontal models."""
