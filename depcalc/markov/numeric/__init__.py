"""Private. Large chains, in floating point with a stated error."""
