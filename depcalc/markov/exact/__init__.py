"""Private. Small chains, in symbols or in exact numbers."""
