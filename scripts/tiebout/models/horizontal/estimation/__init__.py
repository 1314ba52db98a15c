"""From the tables to the partition of preference space, and its summary."""
