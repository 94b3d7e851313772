"""Private. Expressions, units and names."""
