"""Private. Formulas as functions: derivatives, limits, cases and exponentials."""
