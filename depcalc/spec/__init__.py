"""Private. The problem file: YAML with positions, expressions, units, schemas and errors."""
