"""Private. Formulas, steps, diagrams and results as frozen data."""
