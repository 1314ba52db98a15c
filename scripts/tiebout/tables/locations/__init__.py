"""Where communities and sales are, and what monitors measure there."""
