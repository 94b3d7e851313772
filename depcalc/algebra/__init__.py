"""Private. Arithmetic and algebra on formulas, and the worksheet on which solvers write."""
