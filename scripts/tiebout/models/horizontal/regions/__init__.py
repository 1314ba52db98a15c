"""The region of preference space that explains one household's choice, and the compiled sampler that draws from it."""
